"""Placements on a packed floor: between other objects, where the robot could not drive anyway."""

from __future__ import annotations

import math
from itertools import islice
from typing import Iterator, NamedTuple, Optional

import numpy as np
import shapely
from numpy.typing import NDArray

from namo_core.costmap.raster import inflate, rasterize_all
from namo_core.kernels.dilation import clear_near, disc
from namo_core.skills.planning import Step, rounded
from namo_core.values.geometry import Point, Pose
from namo_core.values.goal_caches import goal_cache
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.grid import FREE, Cells, Grid, Mask
from namo_core.values.objects import ObjectClass
from namo_planner.simulated_map import SimulatedMove

# A candidate is a cell in which the robot lets go, and a yaw of the object.
_YAWS = np.arange(-12, 12) * (math.tau / 24)
_POINTS_PER_RADIUS = 3
"""Release cells, and the probes along an outline, lie a third of the robot's radius apart."""
_GAP_IN_RADII = 1 / 6
"""The gap that is kept from other objects, in robot radii."""
_RINGS_IN_RADII = (0.5, 0.9)
"""At these distances round the object, probes measure how much drivable floor it would take up."""
_COST_OF_OPEN_FLOOR = 4.0
"""The cost, in metres of driving, of a placement with drivable floor all round it."""

# Release cells are filtered in batches, the nearest first. The cheapest of each batch are then tested exactly.
_BATCH = 100
_EXACT_TESTS_PER_BATCH = 8
_EXACT_TESTS = 40

Offsets = NDArray[np.int64]
"""Offsets from the robot's cell in the flattened grid, in the shape (yaws, points)."""


class _Probes(NamedTuple):
    """The cells that stand for a held object in the filter."""

    outline: Offsets
    approach_corridor: Offsets
    rings: Offsets


def place_in_clutter(move: SimulatedMove, keep_open: Cells, next_stop: Point) -> Optional[Step]:
    """Return a short carry that takes up little drivable floor, or None.

    It leaves the cells `keep_open` free, and the robot able to get back to them. `next_stop` is where it goes next.
    """
    move = move.with_skill(LIFT)
    if not move.grasps:
        return None
    here, grasp_points = move.costmap.snapshot.pose.point, move.item.grasp_points
    grasp = min(move.grasps, key=lambda grasp: round(math.dist(grasp_points[grasp.index], here), 6))
    for pose in islice(_candidates(move, grasp, keep_open, next_stop), _EXACT_TESTS):
        step = move.step_to(pose, grasp)
        if (
            step is not None
            and not len(move.costmap.inflated_footprint(step.item).indices_in(keep_open))
            and move.can_return(step)
        ):
            return step
    return None


def _candidates(move: SimulatedMove, grasp: Grasp, keep_open: Cells, next_stop: Point) -> Iterator[Pose]:
    """Yield the poses of the object that pass the filter, roughly in order of cost."""
    costmap, item = move.costmap, move.item
    grid, radius = costmap.grid, costmap.robot.radius
    free_floor = _free_floor(move)
    allowed_floor = free_floor.copy()
    clear_near(allowed_floor, keep_open, disc(grid.span(radius)))
    spacing = max(round(grid.span(radius / _POINTS_PER_RADIUS)), 1)
    cells = np.argwhere(costmap.reachable[::spacing, ::spacing]) * spacing
    points, probes = grid.centers(cells), _probes(grid, item.kind, grasp, radius)
    carry = np.hypot(*(points - item.grasp_points[grasp.index]).T)
    travel = (carry + np.hypot(*(points - next_stop).T)).round(6)
    nearest = np.argsort(travel, kind="stable")
    grasp_x, grasp_y = item.kind.grasps[grasp.index]

    for batch in np.split(nearest, range(_BATCH, len(nearest), _BATCH)):
        flat = cells[batch] @ (grid.cols, 1)
        fits = allowed_floor.take(flat[:, None, None] + probes.outline, mode="clip").all(axis=2)
        index, turn = np.nonzero(fits)
        in_reach = free_floor.take(flat[index, None] + probes.approach_corridor[turn], mode="clip").all(
            axis=1
        )
        index, turn = index[in_reach], turn[in_reach]
        open_share = costmap.free_or_unknown.take(flat[index, None] + probes.rings[turn], mode="clip").mean(
            axis=1
        )
        cost = (travel[batch[index]] + _COST_OF_OPEN_FLOOR * open_share).round(6)
        for each in np.argsort(cost, kind="stable")[:_EXACT_TESTS_PER_BATCH]:
            x, y = points[batch[index[each]]].tolist()
            held = Pose(x, y, float(_YAWS[turn[each]]))
            yield rounded(*held.to_world((-grasp_x, -grasp_y)), held.yaw)


def _free_floor(move: SimulatedMove) -> Mask:
    """Return the known free cells that are clear of the other objects and of the polygons to keep clear."""
    costmap = move.costmap
    floor = (costmap.snapshot.occupancy == FREE) & ~rasterize_all(costmap.grid, move.keep_clear)
    for other in costmap.objects:
        window, mask = inflate(costmap.grid, other, _GAP_IN_RADII * costmap.robot.radius)
        floor[window] &= ~mask
    return floor


@goal_cache(maxsize=64)
def _probes(grid: Grid, kind: ObjectClass, grasp: Grasp, radius: float) -> _Probes:
    body = shapely.Polygon(np.subtract(kind.outline, kind.grasps[grasp.index]))
    line_to_body = shapely.shortest_line(shapely.Point(0, 0), body)

    def offsets(*lines: shapely.Geometry) -> Offsets:
        local = shapely.get_coordinates(shapely.segmentize(lines, radius / _POINTS_PER_RADIUS)) @ (1, 1j)
        turned = local * np.exp(1j * _YAWS)[:, None]
        points = np.stack((turned.real, turned.imag), axis=-1) + grid.center((0, 0))
        return (grid.cells(points) @ (grid.cols, 1)).reshape(turned.shape)

    rings = (body.buffer(share * radius, 2).exterior for share in _RINGS_IN_RADII)
    return _Probes(offsets(body.exterior), offsets(line_to_body), offsets(*rings))
