"""Which objects the robot can move, in which way, and from where."""

from __future__ import annotations

from typing import AbstractSet, Dict, Sequence, Tuple

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.lifting import Lifting
from namo_core.floor.stands import stand
from namo_core.floor.ways import Way
from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import Cell, Mask
from namo_core.values.objects import MapObject

Avoid = AbstractSet[Tuple[str, int]]
"""The (object id, grasp) pairs that are not to be used."""

_LIFTING = Lifting()


def way_of(item: MapObject) -> Way:
    """The one place that chooses how an object is moved."""
    return _LIFTING


def starts_of(item: MapObject) -> Sequence[Point]:
    """Where the robot may stand to begin moving an object; nowhere if it is not movable."""
    return way_of(item).starts(item) if item.kind.movable else ()


def usable_grasps(
    space: FreeSpace, item: MapObject, reached: Mask, avoid: Avoid = frozenset(), optimistic: bool = False
) -> Dict[int, Cell]:
    """The grasps of a movable object that can be used from `reached`, each with its stand."""
    usable, way = {}, way_of(item)
    for grasp, point in enumerate(starts_of(item)):
        cell = None if (item.id, grasp) in avoid else stand(space.grid, point, reached)
        if (
            cell is not None
            and way.has_floor(space, item, cell, optimistic)
            and not way.blockers(space, item, cell)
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
