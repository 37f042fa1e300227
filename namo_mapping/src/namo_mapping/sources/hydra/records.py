"""Finds where the nodes and edges of a payload start, without reading them.

Each value is a tag and a payload of fixed size. Only a string's length has to be known from its place.
"""

from __future__ import annotations

from typing import Any, Tuple

import numpy as np
from numba import types

from namo_core.kernels.jit import FLAG, INT, kernel

ARRAY, NIL, FALSE, TRUE, LIST_START, LIST_END = 0xDD, 0xC0, 0xC2, 0xC3, 0x00, 0x01
U8, U32, U64, I32, I64, F32, F64 = 0xCC, 0xCE, 0xCF, 0xD2, 0xD3, 0xCA, 0xCB

SIZES = np.zeros(256, np.int64)
"""The bytes that a value with each tag takes, the tag included. 0 for a byte that is no tag."""
SIZES[[NIL, FALSE, TRUE]] = 1
SIZES[[U8, 0xCD, U32, U64, 0xD0, 0xD1, I32, I64, F32, F64, ARRAY]] = 2, 3, 5, 9, 2, 3, 5, 9, 5, 9, 5

LONGEST_START = 40
"""The most bytes by which the start of a record is recognised."""

_BYTES = types.Array(types.uint8, 1, "C", readonly=True)
_COMMON = 3 * 9 + 9 + 2
"""What every node has after its metadata: a position, a time and two flags."""


@kernel()
def _count(data: Any, at: int) -> int:
    """Return the length of the array whose tag is at `at`."""
    total: Any = 0
    for byte in range(4, 0, -1):
        total = total * 256 + np.int64(data[at + byte])
    return total


@kernel()
def _type_at(data: Any, at: int, nodes: bool) -> int:
    """Return the offset of the type index if a record starts at `at`, and else 0. No attribute looks like a start."""
    if at + LONGEST_START > len(data) or data[at] != ARRAY or _count(data, at) != (4 if nodes else 3):
        return 0
    if data[at + 5] != U64 or data[at + 14] != U64:
        return 0
    at += 23
    if nodes:
        if data[at] != NIL and data[at] != I64:
            return 0
        at += SIZES[data[at]]
    return at + 1 if data[at] == U8 and data[at + 2] == ARRAY else 0


@kernel(_BYTES, INT, FLAG, _BYTES)
def find_records(data: Any, at: int, nodes: bool, named: Any) -> Tuple[Any, int]:
    """Return where each record of a list starts, and where the walk stopped, which is at LIST_END if all is well.

    `at` is the offset of the first record, and `named` says which node types have a name.
    """
    starts = np.empty(len(data) // 30 + 1, np.int64)
    found = 0
    while at < len(data):
        index = _type_at(data, at, nodes) if data[at] == ARRAY else 0
        if index:
            starts[found] = at
            found += 1
            at = index + 6 + _count(data, index + 1)
            if nodes and data[index] < len(named) and named[data[index]]:
                at += _COMMON
                at = at + 5 + _count(data, at) if at + 5 <= len(data) else len(data)
        elif found and SIZES[data[at]]:
            at += SIZES[data[at]]
        else:
            break
    return starts[:found], at
