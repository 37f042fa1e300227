"""The audit log's file: rotation, a killed writer, and a disk that is full."""

import json
import resource
from contextlib import contextmanager

import pytest

from namo_core.configuration.sections import Audit
from namo_core.configuration.text_file import InputWarning
from namo_decision.audit import writer
from namo_decision.audit.entries import EntriesDropped, Forbidden
from namo_decision.audit.log import AuditLog
from namo_decision.audit.reader import read_log


def opened(path, **settings):
    return AuditLog.open(Audit(path=str(path), **settings), lambda: 7.0, "test", "map")


def forbidden_in(path):
    return [entry.object for _, entry in read_log(path) if isinstance(entry, Forbidden)]


@contextmanager
def no_room_beyond(size):
    """Make the kernel refuse, as on a full disk, the part of a write that would take a file beyond a size."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_each_entry_is_one_line_of_json_as_soon_as_it_is_logged(tmp_path):
    path = tmp_path / "new" / "audit.jsonl"
    opened(path).forbidden("two\nlines \N{SNOWMAN}")
    start, line = map(json.loads, path.read_text().splitlines())
    assert (start["event"], start["source"], start["frame"]) == ("start", "test", "map")
    assert (line["format"], line["clock_s"], line["object"]) == ("namo-audit/1", 7, "two\nlines \N{SNOWMAN}")


def test_a_full_file_is_rotated_and_the_newest_files_are_read_in_order(tmp_path):
    path = tmp_path / "audit.jsonl"
    log, names = opened(path, max_bytes=1000, backups=11), [f"b{index}" for index in range(120)]
    for name in names:
        log.forbidden(name)
    sizes = [file.stat().st_size for file in tmp_path.iterdir()]
    assert len(sizes) == 12 and max(sizes) <= 1000
    kept = forbidden_in(path)
    assert len(kept) > 70 and kept == names[-len(kept) :]


def test_a_torn_last_line_harms_neither_the_next_writer_nor_the_reader(tmp_path):
    path = tmp_path / "audit.jsonl"
    log = opened(path)
    log.forbidden("whole")
    log.forbidden("torn")
    path.write_bytes(path.read_bytes()[:-9])
    opened(path).forbidden("after")
    with pytest.warns(InputWarning, match="line 3 of audit.jsonl is cut off"):
        assert forbidden_in(path) == ["whole", "after"]
        assert [header.event for header, _ in read_log(path)].count("start") == 2


def test_entries_wait_while_the_disk_is_full_and_leave_no_part_of_a_line(tmp_path, caplog):
    path = tmp_path / "audit.jsonl"
    log = opened(path)
    before = path.read_bytes()
    with no_room_beyond(len(before) + 20):
        log.forbidden("a")
        log.forbidden("b")
        log.flush()
    assert path.read_bytes() == before and f"{path} cannot be written" in log.problem
    log.flush()
    assert forbidden_in(path) == ["a", "b"] and not log.problem
    assert ["again" in message for message in caplog.messages] == [False, True]


def test_a_log_that_cannot_be_opened_begins_once_it_can_and_says_what_is_missing(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "_MAX_WAITING", 2)
    (tmp_path / "folder").touch()
    path = tmp_path / "folder" / "audit.jsonl"
    log = opened(path)
    for name in "abc":
        log.forbidden(name)
    assert log.problem
    (tmp_path / "folder").unlink()
    log.flush()
    assert [entry for _, entry in read_log(path)] == [
        EntriesDropped(count=2),
        Forbidden(object="b"),
        Forbidden(object="c"),
    ]


def test_a_log_that_is_deleted_begins_anew(tmp_path):
    path = tmp_path / "audit.jsonl"
    log = opened(path)
    path.unlink()
    log.forbidden("a")
    assert forbidden_in(path) == ["a"]


def test_an_empty_path_keeps_no_log(tmp_path):
    AuditLog.open(Audit(path=""), lambda: 0.0, "test", "map", tmp_path).paused()
    assert not list(tmp_path.iterdir())
