"""Checks that the names in a robot's configuration reach the nodes as they were typed.

roslaunch needs every key to be text, and makes a ROS name of it. It then sends keys and values as XML.
"""

from __future__ import annotations

import re
from typing import Any, Dict, Iterator, NamedTuple, Optional, Set, Tuple

import yaml

from namo_core.errors import InputError

_TYPES = {
    "int": "a number",
    "float": "a number",
    "bool": "a boolean",
    "null": "an empty value",
    "timestamp": "a date",
    "binary": "binary data",
}
_TABLES_BY_CLASS = (("classes",), ("camera", "hues"), ("camera", "labels"), ("hydra", "labels"))
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
"""The characters that XML refuses, and the carriage return, which it turns into a line feed."""


class NameFault(NamedTuple):
    """A name that the parameter server refuses or changes, and the top-level key under which it stands."""

    section: str
    message: str


class _NotText(NamedTuple):
    """A scalar as it was typed, and what YAML makes of it."""

    spelling: str
    meaning: str


class _SpellingLoader(yaml.SafeLoader):
    """Loads every scalar that is not text as a _NotText, so that a message can say `on` and not True."""

    def construct_object(self, node: Any, deep: bool = False) -> Any:
        meaning = _TYPES.get(node.tag.rpartition(":")[2])
        return _NotText(node.value, meaning) if meaning else super().construct_object(node, deep)


class Names:
    """The keys and the class names in the text of a configuration, which must be valid YAML."""

    def __init__(self, text: str) -> None:
        document = yaml.load(text, _SpellingLoader)
        self._sections: Dict[Any, Any] = document if isinstance(document, dict) else {}

    def check_text(self, skipped: Tuple[str, ...] = ()) -> None:
        """Raise InputError for a key or a class name that YAML does not read as text, outside `skipped` sections."""
        sections = {key: value for key, value in self._sections.items() if key not in skipped}
        for path, key in _keys(sections, (), set()):
            if isinstance(key, _NotText):
                raise InputError(f"{'/'.join((*path, key.spelling))}: {_needs_quotes(key)}")
        if "" in self._table(("classes",)):
            raise InputError(
                "classes: a name is empty; give the class a name, as in `box: {size: [0.3, 0.2]}`"
            )
        for where, name in self._class_names():
            if isinstance(name, _NotText) and name.spelling:
                raise InputError(f"{where}: {_needs_quotes(name)}")
            if not name or not isinstance(name, str):
                raise InputError(f"{where}: is missing or is not text; give the class's name, such as box")

    def faults_on_server(self) -> Iterator[NameFault]:
        """Yield a fault for each name that is text, but would not come back from the parameter server as it is."""
        keys = (("/".join(path), key) for path, key in _keys(self._sections, (), set()))
        for where, name in (*keys, *self._class_names()):
            if isinstance(name, str) and _NOT_IN_XML.search(name):
                message = f"{name!r} holds a control character, which ROS cannot send; remove it"
                yield NameFault(where.partition("/")[0], f"{where or 'the top level'}: {message}")
        for path in _TABLES_BY_CLASS:
            for name in self._table(path):
                cause = _why_no_key(name)
                if cause:
                    cure = "rename the class everywhere, with letters, digits and underscores"
                    if path == ("classes",):
                        cure += ", or write `classes` as a list of entries that each have a `name`"
                    yield NameFault(
                        path[0],
                        f"{'/'.join(path)}: {name!r} cannot be a ROS parameter's key: {cause}; {cure}",
                    )

    def _table(self, path: Tuple[str, ...]) -> Dict[Any, Any]:
        """Return the mapping under some nested keys, or an empty one."""
        table = self._sections
        for key in path:
            table = table[key] if isinstance(table.get(key), dict) else {}
        return table

    def _class_names(self) -> Iterator[Tuple[str, Any]]:
        """Yield the place and the value of each class name that is not a key: in a list of classes, or of tags."""
        classes, tags = self._sections.get("classes"), self._table(("camera",)).get("tags")
        for index, entry in enumerate(classes if isinstance(classes, list) else ()):
            yield f"classes/{index}/name", entry.get("name") if isinstance(entry, dict) else None
        for index, tag in enumerate(tags if isinstance(tags, list) else ()):
            if isinstance(tag, dict) and "class" in tag:
                yield f"camera/tags/{index}/class", tag["class"]


def _keys(value: Any, path: Tuple[str, ...], seen: Set[int]) -> Iterator[Tuple[Tuple[str, ...], Any]]:
    """Yield every key at any depth, after the path to its mapping. What an alias repeats is visited once."""
    if not isinstance(value, (dict, list)) or id(value) in seen:
        return
    seen.add(id(value))
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(value, dict):
            yield path, key
        yield from _keys(inner, (*path, str(key)), seen)


def _needs_quotes(name: _NotText) -> str:
    """Return the message for a name that YAML does not read as text."""
    return f'YAML reads {name.spelling} as {name.meaning}, but a name must be text; write "{name.spelling}" in quotes'


def _why_no_key(name: str) -> Optional[str]:
    """Return why a name cannot be one key of a ROS parameter, or None. Spaces, hyphens and a last slash do no harm."""
    if not name:
        return "it is empty"
    if name.startswith("~"):
        return "ROS takes a leading ~ for a private name"
    if name.startswith("/") or "/" in name.rstrip("/"):
        return "ROS takes a slash for a namespace"
    return None
