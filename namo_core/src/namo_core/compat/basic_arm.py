"""The basic arm interface (`grasp`, `release` and `state`) names no skill, and gives a failure only as text."""

from __future__ import annotations

from dataclasses import replace
from typing import Sequence

from namo_core.errors import BaseBlocked, NamoError, StepFailed, Stuck
from namo_core.values.grasp import HAUL, LIFT
from namo_core.values.objects import ObjectClass

_STUCK, _BASE_BLOCKED = "stuck", "move_base"


def with_one_holding_skill(kind: ObjectClass, robot_skills: Sequence[str]) -> ObjectClass:
    """Return a class that is lifted or hauled, but not both. It keeps `lift` if the robot can lift."""
    if LIFT not in kind.skills or HAUL not in kind.skills:
        return kind
    dropped = HAUL if LIFT in robot_skills else LIFT
    return replace(kind, skills=tuple(name for name in kind.skills if name != dropped))


def error_from_text(text: str) -> StepFailed:
    """Return the error that the first word of an aborted goal's status text stands for."""
    if text.startswith(_STUCK):
        return Stuck(text)
    return BaseBlocked(text) if text.startswith(_BASE_BLOCKED) else StepFailed(text)


def text_of_error(error: NamoError) -> str:
    """Return the status text for an error. That of a stuck object begins with "stuck"."""
    text = str(error)
    return f"{_STUCK}: {text}" if isinstance(error, Stuck) and not text.startswith(_STUCK) else text
