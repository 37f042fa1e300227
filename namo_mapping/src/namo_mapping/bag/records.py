"""A bag's messages, in the order in which they were written.

rosbags' own reader needs the index, which a recording that was cut off lacks, and holds all of it in memory.
"""

from __future__ import annotations

import bz2
import io
import struct
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO, Callable, Dict, Iterator, NamedTuple, Optional, Tuple

from namo_core.configuration.text_file import warn
from namo_core.errors import InputError

MAGIC = b"#ROSBAG"

_VERSION = MAGIC + b" V2.0\n"
_MESSAGE, _BAG_HEADER, _CHUNK, _CONNECTION = b"\x02", b"\x03", b"\x05", b"\x07"
_LARGEST = 2**30
_Fields = Dict[bytes, bytes]


class Topic(NamedTuple):
    """`name` has its leading slash. `kind` is the type, as in sensor_msgs/LaserScan."""

    name: str
    kind: str
    md5: str
    definition: str


class Record(NamedTuple):
    """`time` is when it was recorded, in nanoseconds."""

    topic: Topic
    time: int
    data: bytes

    def decode(self) -> Any:
        try:
            return _decoder(self.topic.kind, self.topic.definition)(self.data)
        except ImportError:
            raise
        except Exception as error:  # rosbags raises many kinds, by its version and the damage.
            raise InputError(f"a message on {self.topic.name} cannot be read: {error!r}") from None


class _Damaged(Exception):
    """Nothing can be read from here on."""


def read_bag(path: Path, on_progress: Callable[[int], None] = lambda read: None) -> Iterator[Record]:
    """A damaged bag is read as far as it goes, with a warning. `on_progress` is told the bytes read so far."""
    topics: Dict[bytes, Topic] = {}
    count = 0
    try:
        with open(path, "rb") as stream:
            if stream.read(len(_VERSION)) != _VERSION:
                raise InputError("is not a ROS 1 bag of version 2.0")
            try:
                for fields, data in _records(stream, on_progress):
                    if fields[b"op"] == _CONNECTION:
                        topics[fields[b"conn"]] = _topic(fields[b"topic"], _fields(data))
                    elif fields[b"op"] == _MESSAGE:
                        seconds, nanoseconds = struct.unpack("<II", fields[b"time"])
                        record = Record(topics[fields[b"conn"]], seconds * 1_000_000_000 + nanoseconds, data)
                        count += 1
                        yield record
            except (_Damaged, KeyError, struct.error) as error:
                cause = str(error) if isinstance(error, _Damaged) else "is damaged"
                if not count:
                    raise InputError(f"is not a readable bag: it {cause} before its first message") from None
                warn(path, f"{cause} after {count:,} messages; it is read that far")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def _records(stream: BinaryIO, on_progress: Callable[[int], None]) -> Iterator[Tuple[_Fields, bytes]]:
    """With those in chunks unpacked."""
    index_at = 0
    while True:
        header = _block(stream, may_end=True)
        if header is None:
            if not 0 < index_at <= stream.tell():
                raise _Damaged("is cut off")
            return
        fields = _fields(header)
        if fields[b"op"] != _CHUNK:
            if b"encryptor" in fields and fields[b"encryptor"] != b"rosbag/NoEncryptor":
                raise InputError("is encrypted; decrypt it with `rosbag decrypt`")
            if fields[b"op"] == _BAG_HEADER:
                (index_at,) = struct.unpack("<Q", fields[b"index_pos"])
            yield fields, _block(stream) or b""
            continue
        (size,) = struct.unpack("<I", stream.read(4))
        # A recorder that was killed has not filled in the size of its last chunk.
        packed = stream.read(min(size, _LARGEST) or _LARGEST * (not index_at))
        chunk = io.BytesIO(_unpack(fields[b"compression"].decode(errors="replace"), packed))
        for inner in iter(lambda chunk=chunk: _block(chunk, may_end=True), None):  # type: ignore[misc]
            yield _fields(inner), _block(chunk) or b""
        on_progress(stream.tell())


def _block(stream: BinaryIO, may_end: bool = False) -> Optional[bytes]:
    prefix = stream.read(4)
    if may_end and not prefix:
        return None
    size = int.from_bytes(prefix, "little")
    if size > _LARGEST:
        raise _Damaged("is damaged")
    data = stream.read(size)
    if len(prefix) < 4 or len(data) < size:
        raise _Damaged("is cut off")
    return data


def _fields(header: bytes) -> _Fields:
    fields, at = {}, 0
    while at < len(header):
        start, at = at + 4, at + 4 + int.from_bytes(header[at : at + 4], "little")
        name, _, value = header[start:at].partition(b"=")
        fields[name] = value
    return fields


def _topic(name: bytes, fields: _Fields) -> Topic:
    texts = (fields[key].decode(errors="replace") for key in (b"type", b"md5sum", b"message_definition"))
    return Topic("/" + name.decode(errors="replace").lstrip("/"), *texts)


def _unpack(compression: str, packed: bytes) -> bytes:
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
        raise _Damaged(f"has a {compression} chunk that is damaged") from None


@lru_cache(maxsize=64)
def _decoder(kind: str, definition: str) -> Callable[[bytes], Any]:
    """From the definition that the bag itself holds, so that NAMO's own messages need no ROS either."""
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    store, name = get_typestore(Stores.EMPTY), kind.replace("/", "/msg/")
    store.register(get_types_from_msg(_STAMPS, "builtin_interfaces/msg/Time"))
    store.register(get_types_from_msg(definition, name))
    return lambda data: store.deserialize_ros1(data, name)


_STAMPS = "int32 sec\nuint32 nanosec"
