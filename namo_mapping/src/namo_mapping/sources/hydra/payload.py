"""Decodes the `layer_contents` of a DsgUpdate, as Spark-DSG 1.0.6 writes it."""

from __future__ import annotations

import struct
from typing import Any, List, Optional, Sequence, Tuple

import numpy as np

from namo_core.errors import InputError
from namo_mapping.sources.hydra.graph import ObjectNode, SceneGraph, object_node
from namo_mapping.sources.hydra.records import (
    ARRAY,
    F32,
    F64,
    FALSE,
    I32,
    I64,
    LIST_END,
    LIST_START,
    LONGEST_START,
    NIL,
    SIZES,
    TRUE,
    U8,
    U32,
    U64,
    find_records,
)

VERSION = (1, 0, 6)

_FORMATS = {U8: "<B", U32: "<I", U64: "<Q", I32: "<i", I64: "<q", F32: "<f", F64: "<d"}
_UNNAMED = ("NodeAttributes", "AgentNodeAttributes")
_OBJECT = "ObjectNodeAttributes"


class PayloadReader:
    """Reads tagged values in turn. `part` names what is being read, for the errors."""

    def __init__(self, data: Any, at: int = 0) -> None:
        self.data = data
        self.at = at
        self.part = "header"

    def fault(self, at: Optional[int] = None) -> InputError:
        """Return the error for the value at the offset `at`, by default the current one."""
        at = self.at if at is None else at
        if at >= len(self.data):
            return InputError(
                f"the scene graph is truncated: its {len(self.data):,} bytes end in the {self.part}"
            )
        version = ".".join(map(str, VERSION))
        return InputError(
            f"the scene graph is damaged, or not from Spark-DSG {version}: "
            f"unexpected byte {self.data[at]:#04x} at {at:,}, in the {self.part}"
        )

    def take(self, size: int) -> int:
        """Move on by `size` bytes, and return the offset at which they start."""
        if self.at + size > len(self.data):
            raise self.fault(len(self.data))
        self.at += size
        return self.at - size

    def tag(self, *allowed: int) -> int:
        """Read a tag, which must be one of `allowed`."""
        tag = self.data[self.take(1)]
        if tag not in allowed:
            raise self.fault(self.at - 1)
        return int(tag)

    def number(self, tag: int) -> Any:
        self.tag(tag)
        return struct.unpack_from(_FORMATS[tag], self.data, self.take(int(SIZES[tag]) - 1))[0]

    def numbers(self, tag: int, count: int) -> List[Any]:
        return [self.number(tag) for _ in range(count)]

    def flag(self) -> bool:
        return self.tag(TRUE, FALSE) == TRUE

    def length(self) -> int:
        self.tag(ARRAY)
        return int(struct.unpack_from("<I", self.data, self.take(4))[0])

    def text(self) -> str:
        start = self.take(self.length())
        return bytes(self.data[start : self.at]).decode(errors="replace")

    def table(self, tags: Sequence[int]) -> Any:
        """Read an array whose elements are each a run of values with these tags, and return it as rows of bytes."""
        offsets = np.cumsum([0, *SIZES[list(tags)]])
        count, size = self.length(), int(offsets[-1])
        start = self.take(count * size)
        rows = np.frombuffer(self.data, np.uint8, count * size, start).reshape(count, size)
        for tag, offset in zip(tags, offsets):
            wrong = rows[:, offset] != tag
            if wrong.any():
                raise self.fault(start + int(wrong.argmax()) * size + int(offset))
        return rows

    def header(self) -> Tuple[List[str], Any]:
        """Read the header. Return the types of node, and which of them have a name."""
        self.table([U64])
        node_types = [self.text() for _ in range(self.length())]
        for _ in range(self.length()):
            self.text()
        self.text()
        return node_types, np.array([name not in _UNNAMED for name in node_types], np.uint8)

    def records(self, nodes: bool, named: Any) -> Any:
        """Skip a list of nodes or edges, and return the offset of each."""
        self.tag(LIST_START)
        starts, self.at = find_records(np.frombuffer(self.data, np.uint8), self.at, nodes, named)
        if 0 < len(self.data) - self.at < LONGEST_START and self.data[self.at] != LIST_END:
            raise self.fault(len(self.data))
        self.tag(LIST_END)
        return starts


def decode(payload: Any, start: int = 0) -> SceneGraph:
    """Return the graph in a payload. Raises InputError, with the cause, for anything but a whole graph."""
    reader = PayloadReader(payload, start)
    node_types, named = reader.header()
    reader.part = "nodes"
    starts = reader.records(True, named)
    reader.records(True, named)
    reader.part = "edges"
    reader.records(False, named)
    kinds = np.frombuffer(payload, np.uint8)[starts + 25]
    objects = starts[kinds == node_types.index(_OBJECT)] if _OBJECT in node_types else ()
    nodes = tuple(_object(PayloadReader(payload, int(at))) for at in objects)
    reader.part = "mesh"
    graph = _with_mesh(reader, nodes) if reader.flag() else SceneGraph(nodes)
    if reader.at != len(payload):
        raise reader.fault()
    return graph


def _object(reader: PayloadReader) -> ObjectNode:
    """Read one object node."""
    reader.part = "object nodes"
    reader.length()
    _, number = reader.numbers(U64, 2)
    reader.tag(NIL)
    reader.number(U8)
    reader.text()
    position = reader.numbers(F64, 3)
    reader.number(U64)
    reader.flag()
    reader.flag()
    reader.text()
    reader.numbers(U8, 4)
    reader.length()
    has_box = reader.number(I32) != 0
    dimensions, center = reader.numbers(F32, 3), reader.numbers(F32, 3)
    reader.length()
    reader.numbers(I64, 2)
    rotation = np.reshape(reader.numbers(F32, 9), (3, 3))
    return object_node(number, reader.number(U32), center if has_box else position, dimensions, rotation)


def _with_mesh(reader: PayloadReader, nodes: Any) -> SceneGraph:
    """Read the mesh, and return the graph of it and the nodes."""
    for _ in range(4):
        reader.flag()
    points = reader.table([F32] * 3)
    reader.table([U8] * 4)
    reader.table([U64])
    labels = reader.table([U32])
    reader.table([U64])
    reader.table([ARRAY, U64, U64, U64])
    if len(labels) != len(points):
        return SceneGraph(nodes)
    value = np.dtype([("tag", "u1"), ("value", "<f4")])
    return SceneGraph(nodes, points.view(value)["value"].copy(), labels[:, 1:].copy().view("<u4").ravel())
