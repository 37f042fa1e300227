"""The decorator that compiles kernels with numba, and the types of their arguments."""

from __future__ import annotations

from typing import Any, Callable

import numba
from numba import types

INT = types.int64
REAL = types.float64
FLAG = types.boolean


def _input(dtype: Any, dimensions: int) -> Any:
    """Return the type of a contiguous array that a kernel only reads."""
    return types.Array(dtype, dimensions, "C", readonly=True)


MASK = _input(types.boolean, 2)
OCCUPANCY = _input(types.int8, 2)
COUNTS = _input(types.uint8, 2)
LABELS = _input(types.int32, 2)
HEADINGS = _input(types.uint64, 2)
CELLS = _input(types.int64, 2)
POSITIONS = _input(types.float64, 2)
FLAGS = _input(types.boolean, 1)
INTS = _input(types.int64, 1)
REALS = _input(types.float64, 1)


def written(dtype: str) -> Any:
    """Return the type of a layer that a kernel changes in place."""
    return types.Array(getattr(types, dtype), 2, "C")


def kernel(*argument_types: Any) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function on import, for these argument types alone, so that no later call waits for the compiler.

    Without argument types the function is a helper, compiled into the kernels that call it. numba's cache
    notices changes only in a kernel's own file, so a helper stays in the file of its callers.
    """

    def compile_(function: Callable[..., Any]) -> Any:
        if not argument_types:
            return numba.njit(inline="always")(function)
        try:
            return numba.njit(argument_types, cache=True, nogil=True)(function)
        except (RuntimeError, OSError):  # Nowhere to write the cache: slower to start, but the same code.
            return numba.njit(argument_types, nogil=True)(function)

    return compile_
