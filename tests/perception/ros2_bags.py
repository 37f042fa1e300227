"""Small ROS 2 bags, from the messages of `bags`. rosbags for Python 3.8 cannot write these layouts."""

import contextlib
import sqlite3
import struct

import yaml
import zstandard
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from perception import bags
from support import ROOT

STORE = get_typestore(Stores.ROS2_HUMBLE)
for _name in ("Object", "ObjectClass", "ObjectArray"):
    _text = (ROOT / "namo_msgs" / "msg" / f"{_name}.msg").read_text()
    STORE.register(get_types_from_msg(_text, f"namo_msgs/msg/{_name}"))


def serialised(messages):
    """Return rows of a time in nanoseconds, a topic, a type, its ROS 2 definition and the CDR data."""
    rows = []
    for time, topic, message in messages:
        kind = message.__msgtype__
        data = STORE.ros1_to_cdr(bags.STORE.serialize_ros1(message, kind), kind)
        rows.append(
            (round(time * 1e9), topic, kind, STORE.generate_msgdef(kind, ros_version=2)[0], bytes(data))
        )
    return rows


def _topics(rows):
    """Return each topic's id, type and definition, by its name."""
    topics = {}
    for _, topic, kind, definition, _ in rows:
        topics.setdefault(topic, (len(topics) + 1, kind, definition))
    return topics


def fill_database(database, rows, definitions=True):
    database.executescript(
        "CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);"
        "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);"
        "CREATE INDEX timestamp_idx ON messages (timestamp ASC);"
        + "CREATE TABLE message_definitions(topic_type TEXT, encoded_message_definition TEXT);"
        * definitions
    )
    topics = _topics(rows)
    for topic, (number, kind, definition) in topics.items():
        database.execute("INSERT INTO topics VALUES (?, ?, ?, 'cdr')", (number, topic, kind))
        if definitions:
            database.execute("INSERT INTO message_definitions VALUES (?, ?)", (kind, definition))
    for time, topic, _, _, data in rows:
        database.execute("INSERT INTO messages VALUES (NULL, ?, ?, ?)", (topics[topic][0], time, data))
    database.commit()


def write_sqlite(path, rows, definitions=True):
    with contextlib.closing(sqlite3.connect(path)) as database:
        fill_database(database, rows, definitions)
    return path


def _record(opcode, *parts):
    body = b"".join(parts)
    return struct.pack("<BQ", opcode, len(body)) + body


def _texts(*texts):
    return b"".join(struct.pack("<I", len(text.encode())) + text.encode() for text in texts)


def write_mcap(path, rows, per_chunk=5):
    """Write a file with zstd chunks of `per_chunk` messages, or with no chunks if that is 0. It has no index."""
    magic, topics, declared = b"\x89MCAP0\r\n", _topics(rows), set()
    parts = [magic, _record(0x01, _texts("ros2", "test"))]
    for start in range(0, len(rows), per_chunk or 1):
        group, body = rows[start : start + (per_chunk or 1)], b""
        for time, topic, kind, definition, data in group:
            number = struct.pack("<H", topics[topic][0])
            if topic not in declared:
                body += _record(0x03, number, _texts(kind, "ros2msg", definition))
                body += _record(0x04, number, number, _texts(topic, "cdr", ""))
                declared.add(topic)
            body += _record(0x05, number, struct.pack("<IQQ", 0, time, time), data)
        if per_chunk:
            times, packed = [row[0] for row in group], zstandard.compress(body)
            head = struct.pack("<QQQI", min(times), max(times), len(body), 0)
            body = _record(0x06, head, _texts("zstd"), struct.pack("<Q", len(packed)), packed)
        parts.append(body)
    path.write_bytes(b"".join([*parts, _record(0x0F, bytes(4)), _record(0x02, bytes(20)), magic]))
    return path


def write(folder, suffix, *files, compression=None, **options):
    """Write a bag's folder, with a file for each list of rows. `compression` is "file" or "message"."""
    folder.mkdir()
    names = []
    for number, rows in enumerate(files):
        if compression == "message":
            rows = [(*row[:-1], zstandard.compress(row[-1])) for row in rows]
        file = {".db3": write_sqlite, ".mcap": write_mcap}[suffix](
            folder / f"part_{number}{suffix}", rows, **options
        )
        if compression == "file":
            file.write_bytes(zstandard.compress(file.read_bytes()))
            file = file.rename(f"{file}.zstd")
        names.append(file.name)
    metadata = {"rosbag2_bagfile_information": {"version": 9, "relative_file_paths": names}}
    (folder / "metadata.yaml").write_text(yaml.safe_dump(metadata))
    return folder
