"""Caches that are keyed by grids and poses. They are emptied for each goal, so that memory stays flat all day."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, Callable, List, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])
_CLEARERS: List[Callable[[], None]] = []


def goal_cache(maxsize: int) -> Callable[[_Function], _Function]:
    """Return a decorator like `lru_cache`, whose cache `clear_goal_caches` empties. It is for pure functions only."""

    def decorate(function: _Function) -> _Function:
        cached = lru_cache(maxsize)(function)
        _CLEARERS.append(cached.cache_clear)
        return cast(_Function, cached)

    return decorate


def clear_goal_caches() -> None:
    """Forget every cached result. Most are of poses at which no object will stand again."""
    for clear in _CLEARERS:
        clear()
