"""Finds a witness: a plan that moves only the boxes of the cheapest route, and so proves that they are enough.

It is found on a coarse lattice with a safety margin, and with none of the planner's code, so a house does not change
when the planner does.
"""

from __future__ import annotations

import math
from typing import Iterable, List, NamedTuple, Optional, Sequence, Tuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import Mask
from namo_sim.generate.shapes import BOX, BOX_SIZE, GRASP_DISTANCE, HEIGHT, ROBOT_RADIUS, WIDTH, Rect

_STEP = 0.1
_X, _Y = np.meshgrid(*(np.arange(round(side / _STEP) + 1) * _STEP for side in (WIDTH, HEIGHT)), indexing="ij")

# Between two neighbouring nodes this far from everything, the robot keeps over 5 cm to spare.
_DRIVING_CLEARANCE = ROBOT_RADIUS + 0.055
# A box is put down this far from everything, so the robot has room beside it and a clear strip to it.
_PLACEMENT_CLEARANCE = GRASP_DISTANCE + _DRIVING_CLEARANCE
_TO_LANDMARK = 1.55

_Field = NDArray[np.float64]


class Step(NamedTuple):
    """One relocation: carry the box that stands at `box` by `grasp`, so that it stands at `to`."""

    box: Pose
    grasp: int
    to: Pose


class Lattice:
    """A coarse grid of nodes that tells where the robot can be, for any set of boxes."""

    def __init__(self, fixed: Iterable[Rect], loose: Iterable[Pose]) -> None:
        self._clearance = np.full(_X.shape, np.inf)
        for x0, y0, x1, y1 in fixed:
            _add_obstacle(self._clearance, Pose((x0 + x1) / 2, (y0 + y1) / 2), (x1 - x0, y1 - y0))
        self._clearance = self.clearance(loose)

    def clearance(self, boxes: Iterable[Pose]) -> _Field:
        """Return the distance from each node to the nearest obstacle. It is exact up to `_PLACEMENT_CLEARANCE`."""
        field = self._clearance.copy()
        for pose in boxes:
            _add_obstacle(field, pose, BOX_SIZE)
        return field

    def connects(self, points: Sequence[Point], boxes: Iterable[Pose] = ()) -> bool:
        """Return whether the robot can drive from the first point to all the others."""
        reached = _reachable(self.clearance(boxes), points[0])
        return all(reached[_node(point)] for point in points)


def find_witness(
    lattice: Lattice,
    boxes: Sequence[Pose],
    to_move: Sequence[Pose],
    trip: Tuple[Point, Point],
    landmarks: Sequence[Point],
    may_cross: bool = False,
) -> Optional[List[Step]]:
    """Return steps that move each of `to_move` once, away from all `landmarks`, or None if that opens no route.

    `trip` is the start and the goal. A box stays on the near side of its doorway, unless it `may_cross` and there is
    no room.
    """
    here, goal = trip
    standing = list(boxes)
    out_of_the_way = np.logical_and.reduce(
        [(_X - x) ** 2 + (_Y - y) ** 2 > _TO_LANDMARK**2 for x, y in landmarks]
    )
    steps = []
    for box in to_move:
        reached = _reachable(lattice.clearance(standing), here)
        grasps = [index for index, local in enumerate(BOX.grasps) if reached[_node(box.to_world(local))]]
        standing.remove(box)
        clearance = lattice.clearance(standing)
        roomy = out_of_the_way & (clearance > _PLACEMENT_CLEARANCE)
        if may_cross and not (reached & roomy).any():
            reached = _reachable(clearance, here)
        places = np.argwhere(reached & roomy)
        if not grasps or not len(places):
            return None
        x, y = places[np.argmin(((places - _node(box)) ** 2).sum(axis=1))] * _STEP
        step = Step(box, grasps[0], Pose(float(x), float(y)))
        steps.append(step)
        standing.append(step.to)
        here = step.to.to_world(BOX.grasps[step.grasp])
    return steps if lattice.connects((here, goal), standing) else None


def _node(point: Sequence[float]) -> Tuple[int, int]:
    return math.floor(point[0] / _STEP + 0.501), math.floor(point[1] / _STEP + 0.501)


def _reachable(clearance: _Field, start: Point) -> Mask:
    labels, _ = ndimage.label(clearance > _DRIVING_CLEARANCE)
    return (labels == labels[_node(start)]) & (labels > 0)


def _add_obstacle(clearance: _Field, pose: Pose, size: Tuple[float, float]) -> None:
    """Lower `clearance` around a rectangle."""
    cos, sin = math.cos(pose.yaw), math.sin(pose.yaw)
    reach = (abs(cos) * size[0] + abs(sin) * size[1], abs(sin) * size[0] + abs(cos) * size[1])
    near = tuple(
        slice(
            max(int((center - side / 2 - _PLACEMENT_CLEARANCE) / _STEP), 0),
            int((center + side / 2 + _PLACEMENT_CLEARANCE) / _STEP) + 2,
        )
        for center, side in zip(pose, reach)
    )
    dx, dy = _X[near] - pose.x, _Y[near] - pose.y
    along = np.maximum(np.abs(cos * dx + sin * dy) - size[0] / 2, 0)
    across = np.maximum(np.abs(cos * dy - sin * dx) - size[1] / 2, 0)
    np.minimum(clearance[near], np.hypot(along, across), out=clearance[near])
