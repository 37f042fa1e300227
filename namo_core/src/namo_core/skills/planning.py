"""The values with which a planner and a skill describe a relocation to each other."""

from __future__ import annotations

from random import Random
from typing import Any, Dict, NamedTuple, Sequence, Tuple, TypeVar

from namo_core.costmap.costmap import Costmap
from namo_core.values.geometry import Outline, Point, Pose, PosePath
from namo_core.values.grasp import Grasp
from namo_core.values.grid import Cell
from namo_core.values.objects import MapObject

T = TypeVar("T")


class MoveContext:
    """One object that is about to be moved, on one map.

    `before` is the costmap with the object where it stands, and `costmap` is the same one without it.
    `grasps` are those that the robot can use, each with the cell in which it stands for it.
    No object may end in a `keep_clear` polygon. A skill may keep the results of its searches on `before` in `cache`.
    """

    def __init__(
        self,
        before: Costmap,
        costmap: Costmap,
        item: MapObject,
        grasps: Dict[Grasp, Cell],
        keep_clear: Tuple[Outline, ...],
        cache: Dict[Any, Any],
    ) -> None:
        self.before, self.costmap = before, costmap
        self.item, self.grasps = item, grasps
        self.keep_clear, self.cache = keep_clear, cache


class Step(NamedTuple):
    """A feasible relocation, without its paths."""

    item: MapObject
    """The object at its new place."""
    grasp: Grasp
    base_cell: Cell
    """Where the robot begins."""
    release: Point
    """Where the robot ends."""
    track: PosePath = ()
    """The robot's poses on the way, for a skill that cannot find them again from the placement."""


class Sampling(NamedTuple):
    """The parameters of Eq. 5: with probability `p_loc`, a placement lies within `r` metres of the object.

    With `shuffle_grasps`, the steps to one placement come in a random order.
    """

    p_loc: float
    r: float
    shuffle_grasps: bool = True


def uniform(items: Sequence[T], rng: Random) -> T:
    """Return a random item. Of Random's methods, only `random` gives the same numbers in every Python version."""
    return items[int(rng.random() * len(items))]


def rounded(x: float, y: float, yaw: float) -> Pose:
    """Return a rounded pose. Rounding hides the last bit of sine and cosine, which differs between machines."""
    return Pose(round(x, 4), round(y, 4), round(yaw, 4))
