"""The released messages tell object classes by name alone, so a measured size and "stuck" travel in that name.

A carton that was measured is `carton@420x380x400`, in millimetres, and one that is stuck is `carton (stuck)`.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Mapping, Optional

from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.sizes import with_size

_SIZED = re.compile(r"(.+)@([1-9]\d{0,5})x([1-9]\d{0,5})x([1-9]\d{0,5})", re.DOTALL)


def name_with_size(kind: ObjectClass) -> str:
    """Return the name of a class, followed by its measured size if it has one."""
    if kind.measured_size is None:
        return kind.name
    return kind.name + "@" + "x".join(str(round(1000 * metres)) for metres in kind.measured_size)


def class_in_message(item: MapObject) -> ObjectClass:
    """Return an object's class as a message shows it. A stuck object gets a class of its own, which is not movable."""
    name = name_with_size(item.kind) + (" (stuck)" if item.stuck else "")
    if name == item.kind.name:
        return item.kind
    return replace(item.kind, name=name, movable=item.movable, measured_size=None)


def class_named(name: str, classes: Mapping[str, ObjectClass]) -> Optional[ObjectClass]:
    """Return the class that a name from `name_with_size` stands for, or None if it is not among `classes`."""
    match = None if name in classes else _SIZED.fullmatch(name)
    if match and match[1] in classes and classes[match[1]].ranges:
        length, width, height = (int(millimetres) / 1000 for millimetres in match.groups()[1:])
        return with_size(classes[match[1]], (length, width, height))
    return classes.get(name)
