"""Guides recommend the object to move next (Eq. 4). `make_guide` builds the one that the settings name."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Optional

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError

if TYPE_CHECKING:
    from namo_planner.guides.base import Guide


def make_guide(settings: Settings) -> Optional[Guide]:
    """Return the guide that `settings` ask for, or None for "none". Raises `InputError` if it cannot work."""
    name = settings.resolved.guide
    if settings.wishes and name != "llm":
        raise InputError(
            f"wishes: only guide llm reads them, not {name}; without a model, give the class a cost"
        )
    if name == "none":
        return None
    if name == "llm":
        from namo_planner.guides.llm import LlmGuide

        return LlmGuide(settings)
    if name in ("geometric", "erring"):
        from namo_planner.guides.geometric import geometric_guide
        from namo_planner.guides.noisy import NoisyGuide

        return geometric_guide if name == "geometric" else NoisyGuide(geometric_guide, settings.error_rate)

    from namo_planner.guides.plugin import load_guide

    return load_guide(name)


def guide_name(guide: Guide) -> str:
    """Return what the setting `guide` calls one of NAMO's guides, or else module:name of its function or class."""
    if isinstance(guide, partial):
        return guide_name(guide.func)
    named = guide if hasattr(guide, "__qualname__") else type(guide)
    return getattr(guide, "setting_name", f"{named.__module__}:{named.__qualname__}")
