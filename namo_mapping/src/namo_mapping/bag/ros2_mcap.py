"""The chunks of a ROS 2 bag's MCAP file.

rosbags parses them, one stretch of the file at a time. Asked for the whole file, it refuses one that is cut off,
and its last version for Python 3.8 leaves out a chunk that begins at time 0, as a simulation's first does.
"""

from __future__ import annotations

import struct
from functools import partial
from pathlib import Path
from typing import Any, Iterator, NamedTuple

from namo_mapping.bag.chunks import CHUNK_BYTES, Chunk, Damaged
from namo_mapping.bag.messages import Record, Topic

MAGIC = b"\x89MCAP0\r\n"

_OPCODE_AND_LENGTH = struct.Struct("<BQ")
_FOOTER, _CHUNK, _DATA_END = 0x02, 0x06, 0x0F


class _Connection(NamedTuple):
    """The fields by which rosbags selects a channel, and the channel as our topic."""

    id: int
    topic: str
    msgtype: str
    ours: Topic


def mcap_chunks(path: Path) -> Iterator[Chunk]:
    """Yield a file's chunks. Read each before taking the next, since it may declare a later chunk's topics."""
    from rosbags.rosbag2 import storage_mcap

    # Before rosbags 0.11, the class had the second name.
    reader = (getattr(storage_mcap, "McapReader", None) or vars(storage_mcap)["MCAPFile"])(path)
    start = end = len(MAGIC)
    file_size, opcode = path.stat().st_size, None
    with open(path, "rb") as stream:
        while opcode not in (_DATA_END, _FOOTER) and end + _OPCODE_AND_LENGTH.size <= file_size:
            stream.seek(end)
            opcode, length = _OPCODE_AND_LENGTH.unpack(stream.read(_OPCODE_AND_LENGTH.size))
            if not opcode or stream.tell() + length > file_size:
                opcode = None
                break
            end = stream.tell() + length
            if opcode == _CHUNK or end - start >= CHUNK_BYTES:
                yield Chunk(partial(_read, reader, start, end), end - start)
                start = end
    yield Chunk(partial(_read, reader, start, end), end - start)
    if opcode not in (_DATA_END, _FOOTER):
        raise Damaged("is cut off")


def _read(reader: Any, start: int, end: int) -> Iterator[Record]:
    """Yield the messages between two offsets in the file. `reader` remembers the channels that it has met."""
    with open(reader.path, "rb") as stream:
        reader.bio = stream
        reader.data_start = start
        reader.data_end = end
        try:
            reader.meta_scan()
            definitions = {schema.name: schema.data for schema in reader.schemas.values()}
            connections = [
                _connection(channel, definitions.get(channel.schema, ""))
                for channel in reader.channels.values()
            ]
            for connection, time, data in reader.messages_scan(connections, start=-1):
                yield Record(connection.ours, time, data)
        except Exception as error:  # rosbags raises many kinds, by its version and the damage.
            raise Damaged(f"is damaged ({error!r})") from None


def _connection(channel: Any, definition: str) -> _Connection:
    topic = Topic.from_ros2(channel.topic, channel.schema, definition, channel.message_encoding)
    return _Connection(channel.id, channel.topic, channel.schema, topic)
