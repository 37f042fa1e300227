"""The chunks of a ROS 2 bag's SQLite file.

rosbags' own reader refuses a file that is cut off, and ignores the write-ahead log that a killed recorder leaves.
Its last version for Python 3.8 opens neither a file without its folder nor a bag from Jazzy or later.
"""

from __future__ import annotations

import contextlib
import sqlite3
from functools import partial
from pathlib import Path
from typing import Dict, Iterator

from namo_mapping.bag.chunks import CHUNK_BYTES, Chunk, Damaged
from namo_mapping.bag.messages import Record, Topic

MAGIC = b"SQLite format 3\0"


def sqlite_chunks(path: Path) -> Iterator[Chunk]:
    """Yield a file's messages as chunks of consecutive rows."""
    with _opened(path) as database:
        topics, first, size = _topics(database), 0, 0
        try:
            for row, length in database.execute(
                "SELECT id, ifnull(length(data), 0) FROM messages ORDER BY id"
            ):
                size += length
                if size >= CHUNK_BYTES:
                    yield Chunk(partial(_read, path, topics, first, row), size)
                    first, size = row + 1, 0
        except sqlite3.DatabaseError:
            pass  # Reading the last chunk meets the same damage, after the rows that come before it.
    yield Chunk(partial(_read, path, topics, first, 2**63 - 1), size)


def _read(path: Path, topics: Dict[int, Topic], first: int, last: int) -> Iterator[Record]:
    """Yield the messages in the rows from `first` to `last`."""
    query = "SELECT topic_id, timestamp, data FROM messages WHERE id BETWEEN ? AND ? ORDER BY id"
    with _opened(path) as database:
        for topic, time, data in database.execute(query, (first, last)):
            if topic not in topics or not isinstance(time, int) or not isinstance(data, bytes):
                raise Damaged("is damaged")
            yield Record(topics[topic], time, data)


def _topics(database: sqlite3.Connection) -> Dict[int, Topic]:
    """Return the topics by their ids. Only bags from Iron and later have a table of definitions."""
    definitions = {}
    if database.execute("PRAGMA table_info(message_definitions)").fetchall():
        query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
        definitions = dict(database.execute(query))
    rows = database.execute("SELECT id, name, type, serialization_format FROM topics")
    return {
        number: Topic.from_ros2(str(name), str(kind), definitions.get(kind, ""), serialization)
        for number, name, kind, serialization in rows
    }


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    """Open a database for reading, and turn SQLite's errors into Damaged."""
    # An immutable database needs no lock files beside it, but its write-ahead log would be ignored.
    mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
    try:
        with contextlib.closing(sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)) as database:
            # Without this, SQLite refuses a file that is shorter than its header says. Nothing is written.
            database.execute("PRAGMA writable_schema = ON")
            yield database
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        raise Damaged(f"is cut off or damaged ({error})") from None
