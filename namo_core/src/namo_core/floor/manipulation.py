"""Which objects the robot can move, in which way, and from where."""

from __future__ import annotations

from typing import AbstractSet, Dict, List, Tuple

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.hauling import Hauling
from namo_core.floor.lifting import Lifting
from namo_core.floor.pushing import Pushing
from namo_core.floor.stands import stand
from namo_core.floor.ways import Way
from namo_core.values.actions import GRASPS_PER_WAY
from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import Cell, Mask
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot

Avoid = AbstractSet[Tuple[str, int]]
"""The (object id, grasp) pairs that are not to be used."""

LIFTING, PUSHING, HAULING = Lifting(), Pushing(), Hauling()
_WAYS: Tuple[Way, ...] = (LIFTING, PUSHING, HAULING)
"""In the order of their grasps' numbers."""


def way_of(grasp: int) -> Way:
    return _WAYS[grasp // GRASPS_PER_WAY]


def ways_of(item: MapObject, robot: Robot) -> List[Way]:
    """Those that the object's class and the robot both have."""
    kind = item.kind
    return [way for way in _WAYS if kind.movable and way.name in kind.ways and way.name in robot.ways]


def starts_of(item: MapObject, robot: Robot) -> Dict[int, Point]:
    """Where the robot may stand to begin moving an object, by grasp."""
    return {grasp: point for way in ways_of(item, robot) for grasp, point in way.starts(item, robot).items()}


def usable_grasps(
    space: FreeSpace, item: MapObject, reached: Mask, avoid: Avoid = frozenset(), optimistic: bool = False
) -> Dict[int, Cell]:
    """The grasps of a movable object that can be used from `reached`, each with its stand."""
    usable = {}
    for grasp, point in starts_of(item, space.robot).items():
        cell = None if (item.id, grasp) in avoid else stand(space.grid, point, reached)
        if (
            cell is not None
            and way_of(grasp).has_floor(space, item, grasp, cell, optimistic)
            and not way_of(grasp).blockers(space, item, grasp, cell)
        ):
            usable[grasp] = cell
    return usable


def emptied(space: FreeSpace, avoid: Avoid = frozenset(), optimistic: bool = False) -> FreeSpace:
    """The map with the recursively manipulable objects taken away.

    The recursion runs on known space. If `optimistic` it runs through unknown space too: an object that
    is left even then can never be moved, whatever is still unseen.
    """
    while True:
        reached = space.flood(space.open) if optimistic else space.reachable
        left = [item for item in space.objects if not usable_grasps(space, item, reached, avoid, optimistic)]
        if len(left) == len(space.objects):
            return space
        space = space.with_objects(left, Pose(*space.lead_in[-1]))
