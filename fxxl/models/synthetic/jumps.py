"""MFJ's jumps: normal in size, and Poisson with the intensity omega + beta·(the last) + alpha·(the last count)."""

import math

import numpy as np

from fxxl.errors import NumberError
from fxxl.models.forecast.historical import decayed_sums
from fxxl.models.synthetic.fourier import Complexes
from fxxl.models.synthetic.process import Fitted, Process, fit_process, limits_of
from fxxl.numerics.blocks import Floats
from fxxl.numerics.jit import kernel

LABELS = ("omega", "beta", "alpha", "mean", "deviation")

_FEWEST = 5
_LIMITS = limits_of(
    ("the jumps' alpha is zero", (0, 0, 1), 0.0),
    ("the jumps' beta is zero", (0, 1, 0), 0.0),
    ("the jumps' persistence is 1", (0, -1, -1), -0.995),
)


def long_run_intensity(theta: Floats) -> float:
    return float(theta[0] / (1 - theta[1] - theta[2]))


def intensities(theta: Floats, first: float, jumps: Floats) -> Floats:
    """Before each step, and after the last."""
    return decayed_sums(np.append(first, theta[0] + theta[2] * (jumps != 0)), theta[1])


def compensated(theta: Floats, first: float, jumps: Floats) -> Floats:
    """What the jumps add to each return. They earn no premium."""
    return jumps - math.expm1(theta[3] + theta[4] ** 2 / 2) * intensities(theta, first, jumps)[:-1]


@kernel
def log_moments(theta: Floats, intensity: float, steps: int, phis: Complexes) -> Complexes:
    omega, beta, alpha, mean, deviation = theta
    drifts, sizes = phis * math.expm1(mean + 0.5 * deviation**2), phis * mean + 0.5 * (phis * deviation) ** 2
    a, d = np.zeros_like(phis), np.zeros_like(phis)
    for _ in range(steps):
        a, d = a + omega * d, beta * d - drifts + np.exp(alpha * d + sizes) - 1.0
    return a + d * intensity


def fit_jumps(jumps: Floats) -> Fitted:
    """`jumps` has each step's jump, or zero. The intensity is constant unless clustering passes a 5% test."""
    sizes, counts = jumps[jumps != 0], (jumps != 0).astype(np.float64)
    if len(sizes) < _FEWEST:
        raise NumberError(f"The bars have {len(sizes)} jumps, and a fit needs {_FEWEST}. Select more, or choose arv.")
    rate, shape = float(counts.mean()), [sizes.mean(), sizes.std(ddof=1)]

    def path(x: Floats) -> Floats:
        theta = np.array([rate * math.exp(x[0]) * (1 - x[1] - x[2]), x[1], x[2], *shape])
        return np.append(theta, intensities(theta, long_run_intensity(theta), jumps))

    def logliks(x: Floats) -> Floats:
        expected = path(x)[5:-1]
        return counts * np.log(expected) - expected

    steady = np.array([rate, 0.0, 0.0, *shape])
    errors = np.zeros((3, 6))
    errors[0, [0, 5]] = math.sqrt(rate / len(jumps))
    found = Fitted(Process(steady, rate, errors), float(logliks(np.zeros(3)).sum()), [])
    starts = [(0.0, 0.1, 0.2), (0.0, 0.85, 0.05)]
    try:
        clustered = fit_process("jumps", logliks, starts, _LIMITS, lambda x: path(x)[[0, 1, 2, 3, 4, -1]])
        found = clustered if clustered.loglik > found.loglik + 3.0 else found
    except NumberError:
        found.warnings.append("The jumps' clustering did not converge, so their intensity is constant.")
    of_sizes = np.eye(6)[3:5] * shape[1] / np.sqrt([[len(sizes)], [2 * len(sizes)]])
    return found._replace(
        process=Process(found.process.theta, found.process.state, np.vstack([found.process.errors, of_sizes]))
    )
