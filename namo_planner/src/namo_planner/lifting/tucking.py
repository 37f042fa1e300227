"""Placements on a packed floor: between other objects, where the robot could not drive anyway."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, NamedTuple, Optional

import numpy as np
import shapely

from namo_core.costmap.raster import inflate, rasterize_all
from namo_core.kernels.dilation import clear_near, disc
from namo_core.skills.planning import Step, rounded
from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import Grasp
from namo_core.values.grid import FREE, Cells, Grid, Mask
from namo_core.values.objects import ObjectClass
from namo_planner.worlds import Handling

_YAWS = np.arange(-12, 12) * (math.tau / 24)
_BATCH = 100
_CHECKS = 40
_SPACE_PRICE = 4.0
"""What it counts for, in metres, if an object's whole zone is taken from the open floor."""


class _Probes(NamedTuple):
    """Points of a held object, for each yaw, as offsets from the robot's cell in the flattened grid."""

    body: Any
    strip: Any
    zone: Any


def tuck(handling: Handling, lanes: Cells, next_stop: Point) -> Optional[Step]:
    """A short carry that leaves the `lanes` open, and the way back to them."""
    costmap, item = handling.costmap, handling.item
    grid, radius = costmap.grid, costmap.robot.radius
    floor = _floor(handling)
    room = floor.copy()
    clear_near(room, lanes, disc(grid.span(radius)))
    spacing = max(round(grid.span(radius / 3)), 1)
    stands = np.argwhere(costmap.reachable[::spacing, ::spacing]) * spacing
    points, checks = grid.centers(stands), 0
    here = costmap.snapshot.pose.point
    grasp = min(handling.grasps, key=lambda grasp: round(math.dist(item.grasp_points[grasp.index], here), 6))
    probes = _probes(grid, item.kind, grasp, radius)
    travel = (
        np.hypot(*(points - item.grasp_points[grasp.index]).T) + np.hypot(*(points - next_stop).T)
    ).round(6)
    nearest = np.argsort(travel, kind="stable")
    for batch in np.split(nearest, range(_BATCH, len(nearest), _BATCH)):
        flat = stands[batch] @ (grid.cols, 1)
        index, turn = room.take(flat[:, None, None] + probes.body, mode="clip").all(axis=2).nonzero()
        clear = floor.take(flat[index, None] + probes.strip[turn], mode="clip").all(axis=1)
        index, turn = index[clear], turn[clear]
        taken = costmap.free_or_unknown.take(flat[index, None] + probes.zone[turn], mode="clip").mean(axis=1)
        for each in np.argsort((travel[batch[index]] + _SPACE_PRICE * taken).round(6), kind="stable")[:8]:
            held = Pose(*Point(*points[batch[index[each]]].tolist()), float(_YAWS[turn[each]]))
            x, y = item.kind.grasps[grasp.index]
            pose = rounded(*held.to_world((-x, -y)), held.yaw)
            step = handling.put(pose, (grasp,))
            if (
                step
                and not len(costmap.inflated_footprint(step.item).indices_in(lanes))
                and handling.can_return(step)
            ):
                return step
            checks += 1
            if checks == _CHECKS:
                return None
    return None


def _floor(handling: Handling) -> Mask:
    """Where an object may stand."""
    costmap = handling.costmap
    floor = (costmap.snapshot.occupancy == FREE) > rasterize_all(
        costmap.grid, handling.world.problem.task.keep_clear
    )
    for other in costmap.objects:
        window, mask = inflate(costmap.grid, other, costmap.robot.radius / 6)
        floor[window] &= ~mask
    return floor


@lru_cache(maxsize=64)
def _probes(grid: Grid, kind: ObjectClass, grasp: Grasp, radius: float) -> _Probes:
    body = shapely.Polygon(np.subtract(kind.outline, kind.grasps[grasp.index]))
    reach = shapely.shortest_line(shapely.Point(0, 0), body)

    def offsets(*outlines: Any) -> Any:
        local = shapely.get_coordinates(shapely.segmentize(outlines, radius / 3)) @ (1, 1j)
        turned = local * np.exp(1j * _YAWS)[:, None]
        points = np.stack((turned.real, turned.imag), axis=-1) + grid.center((0, 0))
        return (grid.cells(points) @ (grid.cols, 1)).reshape(turned.shape)

    rings = (body.buffer(share * radius, 2).exterior for share in (0.5, 0.9))
    return _Probes(offsets(body.exterior), offsets(reach), offsets(*rings))
