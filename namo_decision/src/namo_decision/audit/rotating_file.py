"""A file of lines that is only appended to, and is rotated by size."""

from __future__ import annotations

import contextlib
import os
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import BinaryIO, List


class RotatingFile:
    """Renames a full file to `NAME.1`, that one to `NAME.2`, and so on up to `backups`.

    It opens the file anew for each line, so the file may be moved or deleted at any time. A logging handler does only
    the renaming, since its own writing hides errors and leaves part of a line behind on a full disk.
    """

    def __init__(self, path: Path, max_bytes: int, backups: int) -> None:
        self.path, self._max_bytes = path, max_bytes
        self._rotate = RotatingFileHandler(path, backupCount=backups, delay=True).doRollover

    def append(self, line: str) -> None:
        """Add a whole line, or raise OSError and add nothing."""
        data = f"{line}\n".encode()
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if self.path.is_file() and self.path.stat().st_size > max(self._max_bytes - len(data), 0):
            self._rotate()
        with open(self.path, "a+b", buffering=0) as file:
            size = os.fstat(file.fileno()).st_size
            if size and os.pread(file.fileno(), 1, size - 1) != b"\n":
                data = b"\n" + data  # The last writer was killed in the middle of a line.
            _write_or_undo(file, data, size)

    def sync(self) -> None:
        """Wait until what was appended would survive a power cut, on a file system that offers that."""
        with contextlib.suppress(OSError), open(self.path, "rb") as file:
            os.fsync(file.fileno())


def _write_or_undo(file: BinaryIO, data: bytes, size_before: int) -> None:
    try:
        while data:
            data = data[file.write(data) :]
    except OSError:
        with contextlib.suppress(OSError):
            file.truncate(size_before)
        raise


def files_of(path: Path) -> List[Path]:
    """Return the files of a rotated log that exist, oldest first."""
    backups = [
        each for each in path.parent.iterdir() if each.stem == path.name and each.suffix[1:].isdecimal()
    ]
    backups.sort(key=lambda each: int(each.suffix[1:]), reverse=True)
    return [*backups, path] if path.exists() else backups
