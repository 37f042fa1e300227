"""The costmap of a robot that is not round."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Iterable, Optional, Sequence, Tuple

import numpy as np

from namo_core.costmap.collision import CollisionChecker
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.headings import WallHeadings, headings_near, object_headings, wall_headings
from namo_core.costmap.incremental_search import Graph
from namo_core.costmap.raster import Patch
from namo_core.costmap.route_fitting import RouteFitter
from namo_core.kernels.dilation import disc
from namo_core.kernels.headings import EVERY_HEADING, flood_headings, passable_cells
from namo_core.values.geometry import Path, Point, Pose
from namo_core.values.grid import Cell, Cells, Headings, Ints, Mask
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot, Snapshot

_START_STEPS = 2
"""A search may begin with the headings that lie less than so many steps from the robot's."""


class FootprintCostmap(Costmap):
    """A costmap that knows at which headings the robot fits into each cell.

    A mask holds the cells in which it fits at some heading. Floods and routes also follow the headings from cell to
    cell, so they pass a door lengthwise, and stop at a corner that is too tight to turn in. They keep clear of each
    object that their mask leaves out.

    What is inherited stays about the outer disc: `inflated_footprint` and `inflation_count` say where the robot could
    touch an object, and `roomy` where it is free at every heading. Unknown cells are kept out of the inner disc only.
    """

    def __init__(self, snapshot: Snapshot, robot: Robot, previous: Optional[Costmap] = None) -> None:
        super().__init__(snapshot, robot, previous)
        same = previous if isinstance(previous, FootprintCostmap) and self._can_reuse(previous) else None
        self._last_inner: Optional[Costmap] = same._last_inner if same else None
        if same and same.snapshot.occupancy is snapshot.occupancy:
            self._walls: WallHeadings = same._walls
        else:
            self._walls = wall_headings(
                snapshot.occupancy, robot, self.grid.resolution, same._walls if same else None
            )

    @property
    def inflation_radius(self) -> float:
        """The outer disc's radius and half a cell, since a route need not run through the centres of its cells."""
        return self.robot.radius + self.grid.resolution / 2

    @property
    def inner(self) -> Costmap:
        last = self._last_inner
        if last is None or last.snapshot is not self.snapshot:
            last = self._last_inner = Costmap(
                self.snapshot, self.robot.as_disc(self.robot.inner_radius), last
            )
        return last

    @cached_property
    def _unknown_disc(self) -> Ints:
        return disc(self.grid.span(self.robot.inner_radius))

    # Masks.

    @property
    def static_free(self) -> Mask:
        return self._walls.any_free

    @cached_property
    def static_known_free(self) -> Mask:
        return self.static_free & self.inner.static_known_free

    def blocked_by(self, item: MapObject) -> Patch:
        window, free = object_headings(self.grid, item, self.robot)
        return Patch(window, free == 0)

    def without_objects(self, mask: Mask) -> Mask:
        return self._where_any_fits(mask, self._headings, self.objects)

    def static_free_without(self, obstacles: Iterable[MapObject]) -> Mask:
        obstacles = tuple(obstacles)
        return self._where_any_fits(self.static_free, self._headings_among(obstacles), obstacles)

    def count_narrow(self, cells: Cells) -> int:
        return int(np.count_nonzero(~self.has_room(cells)))

    def roomy(self, free: Mask) -> Mask:
        roomy = free & self._static.walls.mask
        for window, mask in map(self.inflated_footprint, self._left_out_of(free)):
            roomy[window] &= ~mask
        return roomy

    def _where_any_fits(self, mask: Mask, headings: Headings, objects: Sequence[MapObject]) -> Mask:
        mask = mask.copy()
        for item in objects:
            window = object_headings(self.grid, item, self.robot).window
            mask[window] &= headings[window] != 0
        return mask

    # Headings.

    @cached_property
    def _headings(self) -> Headings:
        """The headings at which the robot is clear of the walls and of all objects."""
        return self._headings_among(self.objects)

    def _headings_among(self, objects: Sequence[MapObject]) -> Headings:
        headings = self._walls.free.copy() if objects else self._walls.free
        for item in objects:
            window, free = object_headings(self.grid, item, self.robot)
            headings[window] &= free
        return headings

    def _left_out_of(self, free: Mask) -> Sequence[MapObject]:
        """Return the objects that a mask does not let the robot pass through."""
        patches = zip(self.objects, map(self.blocked_by, self.objects))
        return [item for item, (window, blocked) in patches if not (free[window] & blocked).any()]

    def _headings_over(self, free: Mask) -> Headings:
        solid = self._left_out_of(free)
        return self._headings if len(solid) == len(self.objects) else self._headings_among(solid)

    @property
    def _start_headings(self) -> np.uint64:
        return headings_near(self.grid, self.snapshot.pose.yaw, _START_STEPS)

    @cached_property
    def _reached(self) -> Tuple[Mask, Headings]:
        cells, headings = flood_headings(self._headings, self.known_free, *self.start, self._start_headings)
        return cells, headings

    def admits(self, cell: Cell, yaw: float, beside: Optional[MapObject] = None) -> bool:
        headings = self._headings[cell]
        if headings != EVERY_HEADING and self.reachable[cell]:
            headings = self._reached[1][cell]
        if beside is not None:
            headings &= object_headings(self.grid, beside, self.robot).at(cell)
        return bool(headings & headings_near(self.grid, yaw))

    def can_back_out(self, pose: Pose) -> bool:
        """Return whether the robot has room to turn at a pose, or to drive backwards by its radius."""
        here, behind = self.grid.cell(pose.point), self.grid.cell(pose.to_world((-self.robot.radius, 0)))
        if self.robot.holonomic or self._headings[here] == EVERY_HEADING:
            return True
        return self.grid.contains(behind) and bool(
            self._headings[behind] & headings_near(self.grid, pose.yaw)
        )

    # Floods and routes.

    @cached_property
    def reachable(self) -> Mask:
        return self._reached[0]

    def flood(self, free: Mask) -> Mask:
        reached: Mask = flood_headings(self._headings_over(free), free, *self.start, self._start_headings)[0]
        return reached

    def flood_from(self, free: Mask, cell: Cell) -> Mask:
        reached: Mask = flood_headings(self._headings_over(free), free, *cell, EVERY_HEADING)[0]
        return reached

    def reaches(self, free: Mask, cell: Cell) -> bool:
        # The flood from the far side cannot tell whether the robot has the heading that it needs.
        return super().reaches(free, cell) and bool(self.flood(free)[cell])

    def fit_route(self, graph: Graph, corners: Cells, ends: Cells) -> Cells:
        fitter = RouteFitter(
            graph, self.roomy(graph.free), self._headings_over(graph.free), self._start_headings, ends
        )
        return fitter.fit(corners, self.grid.span(self.robot.radius))

    # Driving.

    def first_blocked(self, cells: Cells) -> Tuple[int, Optional[Cell]]:
        blocked = (self._headings[tuple(cells.T)] == 0).nonzero()[0]
        return self._first_near_unknown(cells[: blocked[0]] if len(blocked) else cells)

    def can_follow(self, free: Mask, cells: Cells) -> bool:
        if not super().can_follow(free, cells):
            return False
        return bool(passable_cells(self._headings_over(free), cells, self._start_headings) == len(cells))

    def can_pass(self, cells: Cells, first: int, last: int) -> bool:
        """Return whether the robot can drive that stretch, between the nearest cells with room to turn."""
        room = np.flatnonzero(self.has_room(cells))
        start, end = room[room < first].max(initial=0), room[room > last].min(initial=len(cells) - 1)
        headings = EVERY_HEADING if start else self._start_headings
        return bool(passable_cells(self._headings, cells[start : end + 1], headings) > end - start)

    def free_run(self, start: Pose, end: Point) -> float:
        checker = CollisionChecker(self.snapshot, self.robot, (start.point, end), solid_unknown_m=math.inf)
        return checker.free_run(start, end)

    @cached_property
    def robot_is_free(self) -> bool:
        cell = self.grid.cell(self.snapshot.pose.point)
        if not (self.grid.contains(cell) and self._headings[cell] & self._start_headings):
            return False
        return self.first_blocked(np.array([cell]))[0] == 1

    @cached_property
    def escape_path(self) -> Path:
        """The step to the nearest cell in which the robot is free with its present heading, within half its width."""
        here = self.snapshot.pose.point
        if self.robot_is_free:
            return (here,)
        window = self.grid.window(self.grid.cell(here), self.robot.width / 2)
        fits = self.known_free[window] & (self._headings[window] & self._start_headings != 0)
        points = self.grid.centers(np.argwhere(fits) + (window[0].start, window[1].start))
        if not len(points):
            return (here,)
        return here, Point(*points[np.hypot(*(points - here).T).round(9).argmin()].tolist())
