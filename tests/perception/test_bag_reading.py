"""Reading a bag's messages: their order, the formats of ROS 1 and ROS 2, and files that are cut off."""

import contextlib
import inspect
import shutil
import sqlite3
import tracemalloc

import numpy as np
import pytest
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from namo_core.configuration.text_file import InputWarning
from namo_core.errors import InputError
from namo_mapping.bag import chunks
from namo_mapping.bag.records import Record, Topic, read_bag
from perception import bags, ros2_bags

FORMATS = [".bag", ".db3", ".mcap"]
SEPARATOR = "=" * 80 + "\n"


def numbered(times, padding=500):
    """Return messages that begin with their place in the file."""
    noise = np.random.default_rng(0).bytes(padding // 2).hex()
    return [
        (time, f"/topic{number % 3}", bags.build("std_msgs/String", f"{number} {noise}"))
        for number, time in enumerate(times)
    ]


def numbers(path):
    return [int(record.decode().data.split()[0]) for record in read_bag(path)]


def write(path, messages):
    if path.suffix == ".bag":
        return bags.write(path, messages, chunk_bytes=3000)
    writer = ros2_bags.write_sqlite if path.suffix == ".db3" else ros2_bags.write_mcap
    return writer(path, ros2_bags.serialised(messages))


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("cache_bytes", [0, 2**20])
def test_messages_come_by_time_and_then_by_their_place_in_the_file(
    tmp_path, monkeypatch, suffix, cache_bytes
):
    monkeypatch.setattr(chunks, "_CACHE_BYTES", cache_bytes)
    times = [0] * 6 + np.random.default_rng(1).integers(0, 40, 200).tolist()
    bag = write(tmp_path / f"a{suffix}", numbered(times, padding=12_000))
    assert numbers(bag) == np.argsort(times, kind="stable").tolist()


@pytest.mark.parametrize("suffix", FORMATS)
def test_memory_stays_bounded_when_every_chunk_overlaps_the_others(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(chunks, "_CACHE_BYTES", 2**20)
    times = [0 if number % 2 else number for number in range(300)]
    bag = write(tmp_path / f"a{suffix}", numbered(times, padding=100_000))
    next(read_bag(bag))  # The libraries are imported before the measurement.
    tracemalloc.start()
    try:
        assert sum(len(record.data) for record in read_bag(bag)) > 30e6
        assert tracemalloc.get_traced_memory()[1] < 8e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_that_is_cut_off_is_read_in_order_as_far_as_it_goes(tmp_path, suffix):
    bag = write(tmp_path / f"a{suffix}", numbered(range(300, 0, -1)))
    bag.write_bytes(bag.read_bytes()[: bag.stat().st_size * 2 // 3])
    with pytest.warns(InputWarning, match="is cut off") as caught:
        read = numbers(bag)
    assert len(read) > 150 and read == list(range(len(read)))[::-1]
    assert len(caught) == 1 and f"after {len(read)} messages" in str(caught[0].message)


def test_the_open_chunk_of_a_killed_ros1_recorder_is_read(tmp_path):
    data = bytearray(bags.write(tmp_path / "a.bag", numbered([3, 2, 1])).read_bytes())
    index_pos = data.index(b"index_pos=") + len(b"index_pos=")
    data[index_pos : index_pos + 8] = bytes(8)
    size_at = data.index(b"size=", 4096) + len(b"size=") + 4
    end = size_at + 4 + int.from_bytes(data[size_at : size_at + 4], "little")
    data[size_at : size_at + 4] = bytes(4)
    (tmp_path / "a.bag").write_bytes(data[:end])
    with pytest.warns(InputWarning, match="is cut off after 3 messages"):
        assert numbers(tmp_path / "a.bag") == [2, 1, 0]


def test_the_write_ahead_log_of_a_killed_ros2_recorder_is_read(tmp_path):
    (tmp_path / "live").mkdir()
    with contextlib.closing(sqlite3.connect(tmp_path / "live" / "a.db3")) as database:
        database.execute("PRAGMA journal_mode = WAL")
        ros2_bags.fill_database(database, ros2_bags.serialised(numbered([1, 2, 3])))
        shutil.copytree(tmp_path / "live", tmp_path / "killed")
    assert numbers(tmp_path / "killed") == [0, 1, 2]


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.filterwarnings("ignore::namo_core.configuration.text_file.InputWarning")
def test_damage_anywhere_gives_messages_or_an_input_error(tmp_path, suffix):
    bag, rng = write(tmp_path / f"a{suffix}", numbered(range(30), padding=20)), np.random.default_rng(0)
    data = bag.read_bytes()
    for _ in range(150):
        damaged = np.frombuffer(data, np.uint8).copy()
        damaged[rng.choice(np.flatnonzero(damaged), 3)] = rng.integers(0, 256, 3)
        bag.write_bytes(damaged.tobytes())
        with contextlib.suppress(InputError):
            for record in read_bag(bag):
                record.decode()


@pytest.mark.parametrize("suffix", FORMATS[1:])
@pytest.mark.parametrize("compression", [None, "file", "message"])
def test_the_files_of_a_split_bag_are_merged_by_time(tmp_path, suffix, compression):
    rows = ros2_bags.serialised(numbered(range(20)))
    bag = ros2_bags.write(tmp_path / "run #1?", suffix, rows[1::2], rows[::2], compression=compression)
    before, progress = sorted(bag.iterdir()), []
    assert numbers(bag) == list(range(20)) and sorted(bag.iterdir()) == before
    assert numbers(before[-1]) == list(range(0, 20, 2))
    (bag / "metadata.yaml").unlink()
    assert len(list(read_bag(bag, progress.append))) == 20
    assert progress == sorted(progress) and 0 < progress[-1] <= sum(
        file.stat().st_size for file in before[1:]
    )


def test_a_missing_or_empty_file_of_a_split_bag_gives_a_warning(tmp_path):
    rows = ros2_bags.serialised(numbered(range(3)))
    bag = ros2_bags.write(tmp_path / "run", ".mcap", rows[:1], rows[1:2], rows[2:], per_chunk=0)
    (bag / "part_0.mcap").unlink()
    (bag / "part_2.mcap").write_bytes(b"")
    with pytest.warns(InputWarning) as caught:
        assert numbers(bag) == [1]
    assert "lacks part_0.mcap" in str(caught[0].message) and "part_2.mcap: is cut off" in str(
        caught[1].message
    )


def test_a_bag_from_the_writer_of_rosbags_is_read(tmp_path):
    version = {"version": 9} if "version" in inspect.signature(Writer).parameters else {}
    with Writer(tmp_path / "run", **version) as writer:
        connection = writer.add_connection("/topic", "std_msgs/msg/String", typestore=ros2_bags.STORE)
        for time, *_, data in ros2_bags.serialised(numbered([2, 1])):
            writer.write(connection, time, data)
    assert numbers(tmp_path / "run") == [1, 0]


def test_a_definition_may_be_in_idl():
    definition = (
        f"{SEPARATOR}IDL: my/msg/Count\nmodule my {{ module msg {{ struct Count {{ int32 n; }}; }}; }};\n"
    )
    topic = Topic.from_ros2("/count", "my/msg/Count", definition, "cdr")
    assert Record(topic, 0, b"\0\1\0\0\7\0\0\0").decode().n == 7


def test_a_maps_update_needs_no_definition():
    data = b"\0\1\0\0" + np.array([5, 0, 1, 0, 2, 3, 1, 1, 1], "<i4").tobytes() + b"\x64"
    update = Record(Topic.from_ros2("/u", "map_msgs/msg/OccupancyGridUpdate", "", "cdr"), 0, data).decode()
    assert (update.header.seq, update.header.stamp.sec, update.x, update.y, *update.data) == (0, 5, 2, 3, 100)


def detections(label, nested):
    """Return a record of a Detection3DArray, cut down to its results. Foxy's hypothesis is not `nested`."""
    name, results = "vision_msgs/msg/Detection3DArray", "string id\nfloat64 score\n"
    if nested:
        results = (
            f"Hypothesis hypothesis\n{SEPARATOR}MSG: vision_msgs/Hypothesis\nstring class_id\nfloat64 score\n"
        )
    definition = (
        f"Detection3D[] detections\n{SEPARATOR}MSG: vision_msgs/Detection3D\nResult[] results\n"
        f"{SEPARATOR}MSG: vision_msgs/Result\n{results}"
    )
    store = get_typestore(Stores.EMPTY)
    store.register(get_types_from_msg(definition, name))
    types = {key.rpartition("/")[2]: kind for key, kind in store.types.items()}
    result = types["Result"](types["Hypothesis"](label, 0.9)) if nested else types["Result"](label, 0.9)
    data = store.serialize_cdr(types["Detection3DArray"]([types["Detection3D"]([result])]), name)
    return Record(Topic.from_ros2("/found", name, definition, "cdr"), 0, bytes(data))


@pytest.mark.parametrize("nested", [False, True])
def test_a_ros2_detection_has_the_numeric_id_of_ros1(nested):
    result = detections("3", nested).decode().detections[0].results[0]
    assert (result.id, result.score) == (3, 0.9)
    with pytest.raises(InputError, match="class id 'box' is not a number"):
        detections("box", nested).decode()
