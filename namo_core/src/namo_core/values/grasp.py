"""A grasp: one way in which the robot can begin to move an object."""

from __future__ import annotations

from typing import AbstractSet, List, NamedTuple, Tuple

LIFT, PUSH, HAUL = BUILT_IN_SKILLS = ("lift", "push", "haul")

known_skill_names: List[str] = list(BUILT_IN_SKILLS)
"""The names that files and parameters may list under `skills`. `register_skill` adds to them."""


class Grasp(NamedTuple):
    """The name of a skill, and which of that skill's start poses at an object is meant.

    For lifting and hauling, `index` counts the grasp points of the object's class. For pushing it counts its sides.
    """

    skill: str
    index: int  # type: ignore[assignment]  # It hides tuple.index, which nobody needs here.


GraspSet = AbstractSet[Tuple[str, Grasp]]
"""Pairs of an object's id and one of its grasps."""
