"""Warnings about object classes that are valid, but cannot be moved as their author probably expects."""

from __future__ import annotations

from typing import Iterable, Iterator

import shapely

from namo_core.values.grasp import LIFT, PUSH
from namo_core.values.objects import ObjectClass
from namo_core.values.snapshot import Robot


def advice_on(classes: Iterable[ObjectClass], robot: Robot) -> Iterator[str]:
    """Yield a sentence for each such class, which says what is wrong and how to put it right."""
    for kind in (kind for kind in classes if kind.movable):
        name, shared = f"class {kind.name!r}", [each for each in kind.skills if each in robot.skills]
        if not shared:
            yield (
                f"{name} is never moved: its skills are [{', '.join(kind.skills)}] and the robot's "
                f"[{', '.join(robot.skills)}]; give them one in common, or write `movable: false`"
            )
        elif not kind.grasps and PUSH not in shared:
            yield f"{name} is never moved: it has no grasps; give it `grasps`, `skills: [push]` or `movable: false`"
        elif kind.grasps and LIFT in shared:
            yield from _advice_on_lifting(name, kind, robot)


def _advice_on_lifting(name: str, kind: ObjectClass, robot: Robot) -> Iterator[str]:
    """Yield a sentence if a class is too wide or too heavy for the robot to lift and stow."""
    across = 2 * float(shapely.minimum_bounding_radius(shapely.Polygon(kind.outline)))
    faults = []
    if across > 2 * robot.radius:
        faults.append(f"is {across:.2f} m across, and the robot's disc {2 * robot.radius:g} m")
    if kind.mass > robot.payload:
        faults.append(f"weighs {kind.mass:g} kg, and the robot's `payload` is {robot.payload:g} kg")
    if faults:
        yield (
            f"{name} is planned as lifted and stowed, but it {'; and it '.join(faults)}; "
            "give it `skills: [push]` or `skills: [haul]`, or `movable: false`"
        )
