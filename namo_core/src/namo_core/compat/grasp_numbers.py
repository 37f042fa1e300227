"""The released messages have one number for a grasp: its index, plus 1000 for a push or 2000 for a haul."""

from __future__ import annotations

from namo_core.errors import InputError
from namo_core.values.grasp import HAUL, LIFT, PUSH, Grasp
from namo_core.values.objects import ObjectClass

_FIRST_NUMBER = {LIFT: 0, PUSH: 1000, HAUL: 2000}


def grasp_number(grasp: Grasp) -> int:
    """Return the number of a grasp. Raises InputError for a skill that those messages cannot express."""
    if grasp.skill not in _FIRST_NUMBER:
        raise InputError(f"this message has no number for a grasp of the skill {grasp.skill!r}")
    return _FIRST_NUMBER[grasp.skill] + grasp.index


def grasp_from_number(number: int) -> Grasp:
    skill = HAUL if number >= _FIRST_NUMBER[HAUL] else PUSH if number >= _FIRST_NUMBER[PUSH] else LIFT
    return Grasp(skill, number - _FIRST_NUMBER[skill])


def held_grasp(kind: ObjectClass, index: int) -> Grasp:
    """Return the grasp that a `Load` or a `GraspGoal` means. These name no skill, so the object's class decides."""
    return Grasp(HAUL if HAUL in kind.skills and LIFT not in kind.skills else LIFT, index)
