"""The chunks of a ROS 1 bag.

rosbags' own reader needs the index, which a recording that was cut off lacks, and holds all of it in memory.
"""

from __future__ import annotations

import bz2
import io
import struct
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, Dict, Iterator, Tuple

from namo_core.errors import InputError
from namo_mapping.bag.chunks import Chunk, Damaged
from namo_mapping.bag.messages import Record, Topic

MAGIC = b"#ROSBAG"

_VERSION = MAGIC + b" V2.0\n"
_MESSAGE, _BAG_HEADER, _CHUNK, _CONNECTION = b"\x02", b"\x03", b"\x05", b"\x07"
_LARGEST = 2**30
_Fields = Dict[bytes, bytes]


def ros1_chunks(path: Path) -> Iterator[Chunk]:
    """Yield a bag's chunks. Read each before taking the next, since it may declare a later chunk's topics."""
    topics: Dict[bytes, Topic] = {}
    index_at, end = 0, path.stat().st_size
    with open(path, "rb") as stream:
        if stream.read(len(_VERSION)) != _VERSION:
            raise InputError("is not a ROS 1 bag of version 2.0")
        while stream.tell() < end:
            start = stream.tell()
            fields = _fields(_block(stream))
            size = _length(stream)
            if fields.get(b"encryptor", b"rosbag/NoEncryptor") != b"rosbag/NoEncryptor":
                raise InputError("is encrypted; decrypt it with `rosbag decrypt`")
            if b"op" not in fields:
                raise Damaged("is damaged")
            if fields[b"op"] == _BAG_HEADER:
                index_at = int.from_bytes(fields.get(b"index_pos", b""), "little")
            if fields[b"op"] == _CHUNK and not size and not index_at:
                # A recorder that was killed has not filled in its last chunk's size.
                size = end - stream.tell()
            stream.seek(size, io.SEEK_CUR)
            if fields[b"op"] in (_CHUNK, _CONNECTION, _MESSAGE):
                yield Chunk(partial(_read, path, start, size, topics), min(stream.tell(), end) - start)
        if stream.tell() > end or not 0 < index_at <= end:
            raise Damaged("is cut off")


def _read(path: Path, start: int, size: int, topics: Dict[bytes, Topic]) -> Iterator[Record]:
    """Yield the messages in the record at `start`, which has `size` bytes of data. Add new topics to `topics`."""
    try:
        for fields, data in _unpacked(path, start, size):
            if fields[b"op"] == _CONNECTION and fields[b"conn"] not in topics:
                topics[fields[b"conn"]] = _topic(fields[b"topic"], _fields(data))
            elif fields[b"op"] == _MESSAGE:
                seconds, nanoseconds = struct.unpack("<II", fields[b"time"])
                yield Record(topics[fields[b"conn"]], seconds * 1_000_000_000 + nanoseconds, data)
    except (KeyError, struct.error):
        raise Damaged("is damaged") from None


def _unpacked(path: Path, start: int, size: int) -> Iterator[Tuple[_Fields, bytes]]:
    """Yield the header and data of the record at `start` or, if it is a chunk, those of each record in it."""
    with open(path, "rb") as stream:
        stream.seek(start)
        fields = _fields(_block(stream))
        if fields[b"op"] != _CHUNK:
            yield fields, _block(stream)
            return
        _length(stream)
        data = _decompress(fields[b"compression"].decode(errors="replace"), stream.read(min(size, _LARGEST)))
    chunk = io.BytesIO(data)
    while chunk.tell() < len(data):
        yield _fields(_block(chunk)), _block(chunk)


def _length(stream: BinaryIO) -> int:
    prefix = stream.read(4)
    if len(prefix) < 4:
        raise Damaged("is cut off")
    return int.from_bytes(prefix, "little")


def _block(stream: BinaryIO) -> bytes:
    """Read a length, and return that many bytes."""
    size = _length(stream)
    if size > _LARGEST:
        raise Damaged("is damaged")
    data = stream.read(size)
    if len(data) < size:
        raise Damaged("is cut off")
    return data


def _fields(header: bytes) -> _Fields:
    """Return the `name=value` pairs of a record's header."""
    fields, at = {}, 0
    while at < len(header):
        start = at + 4
        at = at + 4 + int.from_bytes(header[at : at + 4], "little")
        name, _, value = header[start:at].partition(b"=")
        fields[name] = value
    return fields


def _topic(name: bytes, fields: _Fields) -> Topic:
    texts = (fields[key].decode(errors="replace") for key in (b"type", b"md5sum", b"message_definition"))
    return Topic("/" + name.decode(errors="replace").lstrip("/"), *texts)


def _decompress(compression: str, packed: bytes) -> bytes:
    if compression == "none":
        return packed
    if compression == "bz2":
        unpacker: Any = bz2.BZ2Decompressor()
    elif compression == "lz4":
        import lz4.frame

        unpacker = lz4.frame.LZ4FrameDecompressor()
    else:
        raise InputError(f"is compressed with {compression!r}; only bz2 and lz4 can be read")
    try:
        return bytes(unpacker.decompress(packed, _LARGEST))
    except (OSError, RuntimeError, ValueError):
        raise Damaged(f"has a {compression} chunk that is damaged") from None
