"""numba decorators with one set of options."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from fxxl.numerics.kernel_cache import COMPILED_IN, KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add only: the other fast-math flags would drop the NaN checks.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """For a function that Python calls. It is compiled on first use, and kept on disk."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    compiled._cache = KernelCache(function)
    setattr(compiled, COMPILED_IN, function.__module__)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """For a function that only kernels call. It needs no bridge to Python, which is a fifth of the time to compile."""
    setattr(function, COMPILED_IN, function.__module__)
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A subroutine that is copied into each caller, so that the loop around the call can vectorise."""
    setattr(function, COMPILED_IN, function.__module__)
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))
