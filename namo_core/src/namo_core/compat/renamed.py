"""Earlier names of fields and keys: `ways` for `skills`, and `carry` for `manipulation`."""

from __future__ import annotations

import functools
from operator import attrgetter
from typing import Any, Callable, Mapping, TypeVar

C = TypeVar("C", bound=type)

SKILLS_KEYS = ("skills", "ways")
"""The key under which a file lists skills, and its earlier name."""


def formerly(old: str, new: str) -> Callable[[C], C]:
    """Return a class decorator that keeps a dataclass's field `new` usable as the keyword and attribute `old`."""

    def decorate(cls: Any) -> Any:
        init = cls.__init__

        @functools.wraps(init)
        def init_with_old_name(self: Any, *args: Any, **keywords: Any) -> None:
            if old in keywords:
                keywords[new] = keywords.pop(old)
            init(self, *args, **keywords)

        cls.__init__ = init_with_old_name
        setattr(cls, old, property(attrgetter(new)))
        return cls

    return decorate


def current_key(key: Any) -> Any:
    """Return today's name of a key in a scenario file."""
    return "skills" if key in SKILLS_KEYS else key


def with_skills_key(section: Any) -> Any:
    """Return a section of the ROS parameters with its key `ways` renamed to `skills`.

    If it has both, `ways` wins: the parameter server merges a user's older file with our own, which says `skills`.
    """
    if not isinstance(section, Mapping) or "ways" not in section:
        return section
    return {**{key: value for key, value in section.items() if key != "ways"}, "skills": section["ways"]}
