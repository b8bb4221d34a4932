import mpmath as mp
import numpy as np

from fxxl.numerics import special
from fxxl.numerics.jit import kernel

RANDOM = np.random.default_rng(1)


def worst(function, exact, points):
    with mp.workdps(40):
        return max(abs(function(*point) / exact(*map(mp.mpf, point)) - 1) for point in points)


def test_exp():
    assert worst(kernel(special.exp), mp.exp, RANDOM.uniform(-700, 700, (500, 1))) < 6e-16
    assert kernel(special.exp)(-800.0) == 0


def test_log_ratio_keeps_its_accuracy_near_one():
    far = np.exp(RANDOM.uniform(-60, 60, (300, 2)))
    near = 1.3 + RANDOM.normal(size=(300, 2)) * 1e-9
    assert worst(kernel(special.log_ratio), lambda a, b: mp.log(a / b), [*far, *near]) < 8e-16


def test_mills_ratio():
    points = np.exp(RANDOM.uniform(-6, 5, (500, 1)))
    assert worst(kernel(special.mills_ratio), lambda x: mp.ncdf(-x) / mp.npdf(x), points) < 1e-15
