"""YAML as a tree of dicts, lists and text.

Scalars stay text, because only the schema knows whether `no`, `007` or `2e-2` is a name or a number. The
tree is built from the parser's events, so that a limit holds before anything past it is allocated.
"""

from __future__ import annotations

import re
from typing import Any, Dict, Iterator, List, Optional, Sequence, Tuple, Union

import yaml

from namo_core.configuration.size_limits import MAX_DEPTH, MAX_VALUES
from namo_core.errors import InputError

Key = Tuple[Union[str, int], ...]

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_WHOLE_PART = re.compile(r"[-+]?\d+")
_DECIMALS = re.compile(r"\d+([eE][-+]?\d+)?")


def key_name(key: Sequence[Union[str, int]]) -> str:
    """Return the place of a value as messages show it, such as `objects[2].pose`."""
    parts = (f"[{part}]" if isinstance(part, int) else f".{shown(part)}" for part in key)
    return "".join(parts)[1:] if key and isinstance(key[0], str) else "the top level" + "".join(parts)


def shown(text: str) -> str:
    """Return text from a file in a form that fits into a one-line message."""
    return (text if text.isprintable() else repr(text))[:80]


def parse_yaml(text: str) -> Any:
    """Return a YAML document as dicts, lists and text. Raises InputError with the line of a syntax error."""
    # What is pasted from a web page has these where it shows spaces.
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    try:
        return _Builder(yaml.parse(text, Loader=_Loader)).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_fault(error, text.split("\n")) from None
    except yaml.reader.ReaderError as error:
        letter = chr(error.character)
        line = text.partition(letter)[0].count("\n") + 1
        raise InputError(f"line {line}: not valid YAML: it holds the control character {letter!r}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None


def _syntax_fault(error: yaml.MarkedYAMLError, lines: List[str]) -> InputError:
    """Return an error that names the line at fault. The parser itself often notices a mistake only lines later."""
    context = error.context or ""
    cause, mark = f"{error.problem or ''} {context}".strip(), error.problem_mark or error.context_mark
    line = mark.line if mark else 0
    opened = error.context_mark.line if error.context_mark else line
    if "simple key" in context:
        cause, line = "a key needs a colon and a plain space after it", opened
    elif "flow" in context and opened != line:
        cause += f" whose bracket opens in line {opened + 1}"
    content = "".join(lines[line : line + 1])
    if "\t" in content:
        cause += " (indent with spaces, not tabs)"
    elif content:
        cause += f", in {content.strip()[:60]!r}"
    return InputError(f"line {line + 1}: not valid YAML: {cause}")


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: Dict[str, Tuple[Any, int]] = {}
        self._values = 0

    def document(self) -> Any:
        starts = (event for event in self._events if isinstance(event, yaml.DocumentStartEvent))
        trees = (self._value(next(self._events), ()) for _ in starts)
        tree = next(trees, None)
        if any(other is not None for other in trees):
            raise InputError("holds several YAML documents; keep one")
        return tree

    def _value(self, event: Any, key: Key) -> Any:
        if len(key) > MAX_DEPTH:
            raise _fault(event, key[:3], f"is nested deeper than the limit of {MAX_DEPTH} levels")
        before, value, size = self._values, None, 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _fault(event, key, f"*{event.anchor} names no anchor above it")
            value, size = self._anchors[event.anchor]
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(key)
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(key)
        elif event.style or event.value not in _NULLS:
            value, size = event.value, 1 + len(event.value) // 16
        self._values += size
        if self._values > MAX_VALUES:
            raise _fault(event, key, f"the file is past the limit of {MAX_VALUES:,} values, aliases included")
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _sequence(self, key: Key) -> List[Any]:
        items: List[Any] = []
        last, suspect, spaced = None, None, False
        for event in self._events:
            if isinstance(event, yaml.SequenceEndEvent):
                break
            items.append(self._value(event, (*key, len(items))))
            if last is not None and not _touch(last, event):
                spaced = True
            elif last is not None:
                suspect = suspect or _decimal_comma(last, event, key)
            last = event
        # [1,2,3] is three numbers, but in [1,5, 2] the space says that one comma is not like the other.
        if suspect and spaced:
            raise suspect
        return items

    def _mapping(self, key: Key) -> Dict[str, Any]:
        entries: Dict[str, Any] = {}
        last = None
        for event in self._events:
            if isinstance(event, yaml.MappingEndEvent):
                break
            if not isinstance(event, yaml.ScalarEvent):
                raise _fault(event, key, "a key must be plain text")
            if last is not None and _touch(last, event):
                suspect = _decimal_comma(last, event, (*key, next(reversed(entries))))
                if suspect:
                    raise suspect
            if event.value in entries:
                raise _fault(event, (*key, event.value), "the key is repeated; keep one")
            last = next(self._events)
            entries[event.value] = self._value(last, (*key, event.value))
        merged = entries.pop("<<", [])
        for base in merged if isinstance(merged, list) else [merged]:
            if not isinstance(base, dict):
                raise _fault(last, (*key, "<<"), "only a mapping can be merged")
            entries = {**base, **entries}
        return entries


def _touch(left: Any, right: Any) -> bool:
    """Return whether only a comma, without a space, separates two values."""
    return bool(right.start_mark.index - left.end_mark.index == 1)


def _decimal_comma(left: Any, right: Any, key: Key) -> Optional[InputError]:
    """Return an error if two values that touch could be one number with a decimal comma."""
    a, b = (e.value if isinstance(e, yaml.ScalarEvent) and not e.style else "" for e in (left, right))
    if not (_WHOLE_PART.fullmatch(a) and _DECIMALS.fullmatch(b)):
        return None
    return _fault(left, key, f"{a},{b} looks like a decimal comma; write {a}.{b}, or {a}, {b} for two values")


def _fault(event: Any, key: Key, cause: str) -> InputError:
    return InputError(f"{key_name(key)}: {cause} (line {event.start_mark.line + 1})")
