"""Reading an audit log, with its rotated files."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Iterator, List, NamedTuple, Optional

import pydantic

from namo_core.configuration.text_file import warn
from namo_core.errors import InputError
from namo_decision.audit.entries import ENTRIES, FORMAT, Entry, Header
from namo_decision.audit.rotating_file import files_of

_MOST_WARNINGS = 5


class Line(NamedTuple):
    header: Header
    entry: Entry


def read_log(path: Path) -> Iterator[Line]:
    """Yield the lines of a log, oldest first, leaving out unknown events. Raises InputError if there is no log.

    A bad line is skipped too, with an `InputWarning` once the whole log has been read.
    """
    faults: List[str] = []
    has_good_line = False
    try:
        for file in files_of(path) or [path]:
            with open(file, "rb") as stream:
                for number, text in enumerate(stream, start=1):
                    try:
                        line = _parse(text)
                    except InputError as error:
                        faults.append(f"line {number} of {file.name} {error}")
                        continue
                    if line is not None:
                        has_good_line = True
                        yield line
    except OSError as error:
        raise InputError(f"{error.filename or path}: cannot be read: {error.strerror or error}") from None
    if not has_good_line:
        raise InputError(f"{path}: has no entry of an audit log: {faults[0] if faults else 'it is empty'}")
    for fault in faults[:_MOST_WARNINGS]:
        warn(path, f"{fault}; it is skipped")
    if len(faults) > _MOST_WARNINGS:
        warn(path, f"{len(faults):,} lines are skipped in all")


def _parse(text: bytes) -> Optional[Line]:
    """Return a line, or None if it is blank or its event is unknown. Raises InputError."""
    if not text.strip():
        return None
    try:
        keys = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError("is cut off, or is not JSON") from None
    if not isinstance(keys, dict) or keys.get("format") != FORMAT:
        raise InputError(f"is not in the format {FORMAT}")
    kind = ENTRIES.get(str(keys.get("event")))
    try:
        return Line(Header.model_validate(keys), kind.model_validate(keys)) if kind else None
    except pydantic.ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"has a bad key {fault['loc'][0]!r}: {fault['msg'].lower()}") from None
