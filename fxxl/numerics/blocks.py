"""Runs element-wise kernels over broadcast arrays, in blocks and on several threads.

A kernel copies BLOCK elements of each input into one scratch array and works there. The compiler
can then see that inputs and outputs do not overlap, which it needs in order to vectorise.
"""

import math
import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fxxl.errors import InputError
from fxxl.numerics.jit import inline

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

BLOCK = 144  # not a power of two, or the lanes would compete for the same cache sets
_LEAST_PER_THREAD = 50_000


def lanes(first: int, count: int) -> range:
    """Offsets of consecutive lanes in a scratch array. The inputs take the first ones."""
    return range(first * BLOCK, (first + count) * BLOCK, BLOCK)


@inline
def load(scratch: Floats, inputs: tuple[Floats, ...], start: int, count: int) -> None:
    """Copy a block of each input to its lane of `scratch`; an input of length one is repeated."""
    for lane in range(len(inputs)):
        source = inputs[lane]
        target = scratch[lane * BLOCK :]
        if len(source) == 1:
            for i in range(count):
                target[i] = source[0]
        else:
            part = source[start:]
            for i in range(count):
                target[i] = part[i]


@inline
def store(scratch: Floats, lane: int, output: Floats, start: int, count: int) -> int:
    """Copy a lane out. Gives the number of NaNs, which is how kernels mark a failure."""
    source = scratch[lane:]
    target = output[start:]
    failures = 0
    for i in range(count):
        target[i] = source[i]
        failures += source[i] != source[i]
    return failures


@inline
def pick(values: Floats, index: int) -> float:
    """For kernels that branch too much to vectorise, and so take one element at a time."""
    return values[index if len(values) > 1 else 0]


def thread_count() -> int:
    setting = os.environ.get("FXXL_THREADS") or os.environ.get("NUMBA_NUM_THREADS") or ""
    return max(1, int(setting)) if setting.isdigit() else os.cpu_count() or 1


def run(
    block_kernel: Callable[..., int],
    arguments: Sequence[ArrayLike],
    *options: Any,
    outputs: int = 1,
    cost: int = 1,
    explain: Callable[..., object] | None = None,
) -> Floats:
    """Call `block_kernel(inputs, results, start, stop, *options)` over the broadcast arguments.

    Gives an array of shape (outputs, *broadcast shape). `explain` is called with the arguments of
    the first element that failed, to raise the reason; without it failures stay NaN. `cost` is the
    work of an element, in vanilla prices.
    """
    try:
        arrays = [np.asarray(argument, dtype=np.float64) for argument in arguments]
        shape = np.broadcast(*arrays).shape
    except (TypeError, ValueError) as error:
        raise InputError(f"Arguments must be numbers, or arrays that broadcast together: {error}") from None
    size = math.prod(shape)
    inputs = tuple(_flat(array, shape) for array in arrays)
    results = np.empty((outputs, size))
    shares = min(size, size * cost // _LEAST_PER_THREAD)
    threads = min(thread_count(), shares) if shares > 1 else 1
    if threads == 1:
        failures = block_kernel(inputs, results, 0, size, *options)
    else:
        from concurrent.futures import ThreadPoolExecutor

        edges = [size * part // threads for part in range(threads + 1)]
        with ThreadPoolExecutor(threads) as pool:
            parts = pool.map(lambda a, b: block_kernel(inputs, results, a, b, *options), edges, edges[1:])
            failures = sum(parts)
    if failures and explain:
        first = int(np.isnan(results).any(axis=0).argmax())
        try:
            explain(*(float(values[first % len(values)]) for values in inputs))
        except ValueError as error:
            place = ", ".join(str(index) for index in np.unravel_index(first, shape))
            raise type(error)(f"Element [{place}]: {error}" if shape else str(error)) from None
    return results.reshape(outputs, *shape)


def _flat(array: Floats, shape: tuple[int, ...]) -> Floats:
    """Contiguous and read-only whatever came in, so that each kernel is compiled once."""
    whole = array if array.size == 1 or array.shape == shape else np.broadcast_to(array, shape)
    flat = np.require(whole, requirements=["C", "A"]).reshape(-1)
    flat.flags.writeable = False
    return flat


def all_floats(*values: object) -> bool:
    """Whether a call can skip the arrays, which cost more than the sum for a single cell."""
    return all(type(value) is float for value in values)
