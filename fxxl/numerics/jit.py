"""numba decorators with one set of options and a disk cache that cannot go stale."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

from fxxl.resources import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add only: the other fast-math flags would drop the NaN checks.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy", "nogil": True}


@cache
def _fingerprint(module_name: str) -> str:
    """Hash of a module and of those it takes kernels from: numba watches only a kernel's own file."""
    module = sys.modules[module_name]
    used = {value.py_func.__module__ for value in vars(module).values() if is_jitted(value)}
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes() + Path(__file__).read_bytes())
    for name in sorted(used - {module_name}):
        digest.update(_fingerprint(name).encode())
    return digest.hexdigest()[:12]


def kernel(function: Function) -> Function:
    """Compile on first use and keep the result on disk."""
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / "kernels" / _fingerprint(function.__module__))
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no writable folder: compile in every process instead
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def inline(function: Function) -> Function:
    """Compile into each calling kernel, so that the loop around the call can vectorise."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))
