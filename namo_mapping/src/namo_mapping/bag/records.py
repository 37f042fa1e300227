"""A ROS 1 or ROS 2 bag's messages, in the order of the times at which they were recorded."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Callable, Iterator, List, Tuple

from namo_core.configuration.text_file import warn
from namo_core.errors import InputError
from namo_mapping.bag.chunks import Chunk, Damaged, IndexEntry, in_time_order, index_chunks
from namo_mapping.bag.files import bag_files, file_chunks
from namo_mapping.bag.messages import Record, Topic
from namo_mapping.bag.ros1 import MAGIC

__all__ = ["MAGIC", "Record", "Topic", "read_bag"]


def read_bag(path: Path, on_progress: Callable[[int], None] = lambda read: None) -> Iterator[Record]:
    """Yield a bag's messages in time order, as `rosbag play` sends them.

    `path` is a ROS 1 bag, a ROS 2 bag's folder, or one file of that folder. A damaged file is read as far as it
    goes, with a warning. The bag is read twice, first to find the order, and `on_progress` is told half the bytes
    read so far. Errors leave it to the caller to name the bag.
    """
    read = 0

    def on_read(chunk: Chunk) -> None:
        nonlocal read
        read += chunk.size
        on_progress(read // 2)

    try:
        with contextlib.ExitStack() as cleanup:
            yield from in_time_order(_index_bag(path, cleanup, on_read), on_read)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    except Damaged:
        raise InputError("changed while it was being read; wait until the recording has ended") from None


def _index_bag(
    path: Path, cleanup: contextlib.ExitStack, on_read: Callable[[Chunk], None]
) -> List[IndexEntry]:
    """Index all of a bag's files. Warn of those that are damaged, or raise InputError if that leaves no message."""
    index: List[IndexEntry] = []
    faults: List[Tuple[Path, Damaged, int]] = []
    for file in bag_files(path):
        entries, damage = index_chunks(file_chunks(file, cleanup), on_read)
        index += entries
        if damage:
            faults.append((file, damage, sum(entry.readable for entry in entries)))
    for file, damage, count in faults:
        if not index:
            subject = "it" if file == path else file.name
            raise InputError(f"is not a readable bag: {subject} {damage} before its first message")
        warn(file, f"{damage} after {count:,} messages; it is read that far")
    return index
