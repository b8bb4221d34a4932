"""Steps of the Anderson-Björck method, for kernels that keep a root between two points.

They are steps rather than a solver because numba cannot cache a kernel that takes a function.
"""

from fxxl.numerics.jit import inline


@inline
def secant(a: float, at_a: float, b: float, at_b: float) -> float:
    return b - at_b * (b - a) / (at_b - at_a)


@inline
def keep_bracket(a: float, at_a: float, b: float, at_b: float, at_new: float) -> tuple[float, float]:
    """The end to pair with a new point. One that stays has its value shrunk, so that it soon goes."""
    if at_new * at_b < 0.0:
        return b, at_b
    shrink = 1.0 - at_new / at_b
    return a, at_a * (shrink if shrink > 0.0 else 0.5)
