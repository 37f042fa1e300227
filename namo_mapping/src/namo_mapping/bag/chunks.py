"""Putting a bag's messages in time order, with only a few chunks in memory.

The order is found from the messages themselves, because a recording that was cut off has no index.
"""

from __future__ import annotations

import heapq
from itertools import islice
from typing import Callable, Dict, Iterable, Iterator, List, NamedTuple, Optional, Sequence, Tuple

from namo_mapping.bag.messages import Record

CHUNK_BYTES = 2**20
"""The size of a chunk, where the file format does not set one."""

_CACHE_BYTES = 128 * 2**20
"""The memory for chunks that overlap in time. Beyond it, a chunk is dropped and read again when it is due."""
_RECORD_BYTES = 200
"""What Python needs for a record, beside its data."""


class Damaged(Exception):
    """Nothing more can be read from a file. The text completes a sentence, as "is cut off" does."""


class Chunk(NamedTuple):
    """A stretch of a bag's file that can be read on its own, any number of times.

    `read` yields its messages in file order, and may raise Damaged. `size` is its length in the file, in bytes.
    """

    read: Callable[[], Iterator[Record]]
    size: int


class IndexEntry(NamedTuple):
    """A chunk, the time of its earliest message, and the number of its messages that can be read."""

    chunk: Chunk
    start: int
    readable: int


class _Cached(NamedTuple):
    """The messages of a chunk that are still to come, the latest first, and the bytes that the chunk took."""

    records: List[Record]
    size: int


def index_chunks(
    chunks: Iterable[Chunk], on_read: Callable[[Chunk], None]
) -> Tuple[List[IndexEntry], Optional[Damaged]]:
    """Read a file's chunks once. Return an entry for each that has messages, and the damage that ended the file."""
    index = []
    try:
        for chunk in chunks:
            times = []
            try:
                for record in chunk.read():
                    times.append(record.time)
            finally:  # The messages before the damage are kept.
                if times:
                    index.append(IndexEntry(chunk, min(times), len(times)))
            on_read(chunk)
    except Damaged as damage:
        return index, damage
    return index, None


def in_time_order(index: Sequence[IndexEntry], on_read: Callable[[Chunk], None]) -> Iterator[Record]:
    """Yield the messages of all chunks by time. Those with the same time keep their order in the file."""
    # For each chunk, the heap has the time of its next message, its number, and how many messages it has left.
    heap = [(entry.start, number, entry.readable) for number, entry in enumerate(index)]
    heapq.heapify(heap)
    cache: Dict[int, _Cached] = {}
    while heap:
        _, number, left = heapq.heappop(heap)
        if number not in cache:
            _make_room(cache)
            cache[number] = _load(index[number], left)
        records = cache[number].records
        yield records.pop()
        if records:
            heapq.heappush(heap, (records[-1].time, number, len(records)))
        else:
            del cache[number]
            on_read(index[number].chunk)


def _load(entry: IndexEntry, left: int) -> _Cached:
    """Read the last `left` messages of a chunk, by time."""
    records = sorted(islice(entry.chunk.read(), entry.readable), key=lambda record: record.time)
    if len(records) < entry.readable:
        raise Damaged("has become shorter")
    records = records[::-1][:left]
    return _Cached(records, sum(len(record.data) + _RECORD_BYTES for record in records))


def _make_room(cache: Dict[int, _Cached]) -> None:
    """Drop the chunks that are due last, until the rest fit into the cache."""
    while sum(cached.size for cached in cache.values()) > _CACHE_BYTES:
        del cache[max(cache, key=lambda number: cache[number].records[-1].time)]
