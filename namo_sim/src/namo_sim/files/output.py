"""Writes output files atomically: a file is either complete or left as it was."""

from __future__ import annotations

import contextlib
import os
import uuid
from pathlib import Path
from typing import Sequence, Union

from namo_core.configuration.text_file import FilePath
from namo_core.errors import InputError


def write_whole(path: FilePath, content: Union[str, bytes]) -> None:
    """Replace a file in one step, making its folder if needed. Text is written as UTF-8."""
    data = content.encode("utf-8") if isinstance(content, str) else content
    try:
        if _is_stream(path):
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def check_writable(path: FilePath) -> None:
    """Raise InputError if `write_whole` would fail, so that no work is done in vain. It changes nothing."""
    try:
        if _is_stream(path):
            return
        target = Path(os.path.realpath(path))
        if target.is_dir() or os.fspath(path).endswith(os.sep):
            raise InputError(f"{path}: cannot be written: it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: cannot be written: it is read-only")
        probe = _draft_in(next(folder for folder in target.parents if folder.exists()))
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def suffix_of(path: FilePath, allowed: Sequence[str]) -> str:
    """Return the suffix of a file's name. Raises InputError if it is not among those allowed."""
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        raise InputError(f"{path}: the name must end in {' or '.join(allowed)}")
    return suffix


def _is_stream(path: FilePath) -> bool:
    """Return whether a path is a device or a pipe, which must be written to and never replaced."""
    return Path(path).is_char_device() or Path(path).is_fifo()


def _draft_in(folder: Path) -> Path:
    return folder / f".namo-{uuid.uuid4().hex}.tmp"


def _replace(target: Path, data: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = _draft_in(target.parent)
    try:
        with open(draft, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode & 0o777)
        os.replace(draft, target)
    finally:
        with contextlib.suppress(FileNotFoundError):
            draft.unlink()
