"""Pieces of equation solvers, for kernels.

The Anderson-Björck method, which keeps a root between two points, comes as steps because numba cannot cache
a kernel that takes a function.
"""

from fxxl.numerics.blocks import Floats
from fxxl.numerics.jit import inline, subroutine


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


@subroutine
def solve_in_place(matrix: Floats, vector: Floats) -> None:
    """Gauss-Jordan elimination. numpy's solver would make the first cell wait for scipy's LAPACK."""
    size = len(vector)
    for pivot in range(size):
        for row in range(size):
            if row != pivot:
                factor = matrix[row, pivot] / matrix[pivot, pivot]
                vector[row] -= factor * vector[pivot]
                for column in range(size):
                    matrix[row, column] -= factor * matrix[pivot, column]
    for row in range(size):
        vector[row] /= matrix[row, row]
