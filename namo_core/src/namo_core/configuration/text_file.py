"""Reads text files in whatever encoding an editor saved them, and words the messages about what is wrong in them."""

from __future__ import annotations

import codecs
import contextlib
import difflib
import os
import warnings
from typing import Iterable, Iterator, Union

from namo_core.errors import InputError

FilePath = Union[str, "os.PathLike[str]"]

MAX_FILE_BYTES = 16 * 2**20

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class InputWarning(UserWarning):
    """A file can be used, but may not mean what its author thinks."""


def warn(source: object, message: str) -> None:
    """Issue an InputWarning that begins with the name of a file or a key."""
    warnings.warn(f"{source}: {message}", InputWarning, stacklevel=2)


@contextlib.contextmanager
def blaming(source: object) -> Iterator[None]:
    """Put the name of a file or a key in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def choices_hint(word: str, choices: Iterable[str]) -> str:
    """Return a hint for a misspelt word: the likeliest right spelling, or else the valid choices."""
    known = list(choices)
    close = difflib.get_close_matches(word.lower(), known, n=1)
    if close:
        return f"did you mean {close[0]!r}?"
    return "the choices are " + ", ".join(known[:20]) if known else "there are none"


def read_bytes(path: FilePath, limit: int = MAX_FILE_BYTES) -> bytes:
    """Return a file's bytes, or raise InputError. The message does not name the file; use `blaming` for that."""
    try:
        with open(path, "rb") as stream:
            data = stream.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limit:
        raise InputError(f"is larger than the limit of {limit // 2**20} MiB")
    return data


def read_text(path: FilePath, limit: int = MAX_FILE_BYTES) -> str:
    """Return a file's text with plain line ends, or raise InputError. The message does not name the file."""
    data = read_bytes(path, limit)
    encoding = _encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError("is not text in UTF-8, UTF-16 or Windows-1252") from None
    if "\0" in text:
        raise InputError("is not a text file")
    if encoding == "cp1252":
        warn(path, "is not UTF-8, so it is read as Windows-1252; if names look wrong, save it as UTF-8")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(data: bytes) -> str:
    """Return the name of the encoding that a file's bytes are most likely in."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "utf-8" if data.startswith(codecs.BOM_UTF8) else "cp1252"
    return "utf-8"
