"""A user's own guide, named as package.module:name."""

from __future__ import annotations

from typing import TYPE_CHECKING

from namo_core.configuration.plugins import load_plugin, names_plugin
from namo_core.errors import InputError

if TYPE_CHECKING:
    from namo_planner.guides.base import Guide


def load_guide(spec: str) -> Guide:
    """Return the function or callable object that `spec` names. A class is instantiated with no arguments."""
    if not names_plugin(spec):
        raise InputError(f"guide: {spec!r} is not one of geometric, llm, erring, none, package.module:name")
    guide = load_plugin("guide", spec)
    if not callable(guide):
        raise InputError(f"guide: {spec} is not a function that takes a Question")
    return guide
