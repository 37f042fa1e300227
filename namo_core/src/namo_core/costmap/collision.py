"""The collision checker for a robot with a footprint, and the search for its tracks through narrow places."""

from __future__ import annotations

import math
from typing import Optional, Sequence

import numpy as np
import shapely

from namo_core.costmap.base_cells import objects_on
from namo_core.costmap.headings import FINE_CELL_M
from namo_core.costmap.raster import rasterize
from namo_core.kernels import lattice
from namo_core.values.footprint import body_at, outline_at, outline_of
from namo_core.values.geometry import Path, Point, Pose, PosePath, wrap_angle
from namo_core.values.grid import OCCUPIED, UNKNOWN, Cells, Counts, Floats, Mask, Window
from namo_core.values.snapshot import Robot, Snapshot

_WANTED_CLEARANCE_M = 0.1
"""A track keeps the outline so far from everything where it can, since no base follows it exactly."""
_LATTICES = ((0.1, math.tau / 32, 1_500), (0.04, math.tau / 128, 8_000))
"""The searches that are tried: each has its step in metres, its turn, and the nodes that it spends on one place."""
_MAX_NODES = 60_000
_SAME = 1e-5
"""Positions in metres, and headings in radians, that differ by less are the same."""


class NoTrack(Exception):
    """The search has found no track. `furthest` is the pose that came nearest to the end."""

    def __init__(self, furthest: Pose) -> None:
        super().__init__(furthest)
        self.furthest = furthest


class CollisionChecker:
    """Tests the robot's outline at exact poses, within `reach` metres of the box round some points.

    Objects are drawn into cells that are finer than the map's. Unknown cells count as obstacles within
    `solid_unknown_m` of the first point, and as free beyond. If the robot's own pose is given as `standing_at`,
    whatever the map shows under the robot is left out, so that it can leave but come no nearer.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        robot: Robot,
        points: Sequence[Sequence[float]],
        reach: float = 0.0,
        solid_unknown_m: float = 0.0,
        standing_at: Optional[Pose] = None,
    ) -> None:
        self._snapshot, self._robot = snapshot, robot
        self._window = _window_round(snapshot, points, reach + robot.radius + 2 * _WANTED_CLEARANCE_M)
        parts = math.ceil(snapshot.grid.resolution / FINE_CELL_M - 1e-6)
        self._grid = grid = snapshot.grid.part(self._window, parts)
        self._parts, self._standing_at = parts, standing_at
        occupancy = snapshot.occupancy[self._window]
        solid = (occupancy == OCCUPIED) | ((occupancy == UNKNOWN) & self._within(solid_unknown_m, points[0]))
        solid = self._in_fine_cells(solid)
        for item in objects_on(snapshot.objects, grid.outline):
            window, covered = rasterize(grid, item.footprint)
            solid[window] |= covered
        self._clearance, self._anywhere = self._clearances(solid), np.ones(grid.shape, bool)
        ring = shapely.linearrings(np.array(outline_of(robot)) / grid.resolution)
        self._outline = shapely.get_coordinates(shapely.segmentize(ring, lattice.GRAIN))

    def free_part(self, track: PosePath) -> PosePath:
        """Return a track up to its last pose before a collision. It is empty if the first pose collides."""
        return self._part_within(self._clearance, track)

    def known_part(self, track: PosePath) -> PosePath:
        """Return a track up to its last pose before the outline covers unknown floor."""
        unknown = self._snapshot.occupancy[self._window] == UNKNOWN
        return self._part_within(self._clearances(self._in_fine_cells(unknown)), track)

    def allows(self, track: PosePath) -> bool:
        return self.free_part(track) == tuple(track)

    def free_run(self, start: Pose, end: Point) -> float:
        """Return how far the robot gets from a pose straight towards a point, or infinity if it gets there."""
        track = (start, Pose(*end, start.yaw))
        free = self.free_part(track)
        return math.inf if free == track else math.dist(start.point, (free or track[:1])[-1].point)

    def unknown_near(self, pose: Pose) -> Cells:
        """Return the map's unknown cells that lie within two cells of the robot at a pose."""
        grid = self._snapshot.grid
        cells = np.argwhere(self._snapshot.occupancy[self._window] == UNKNOWN) + [
            each.start for each in self._window
        ]
        body = body_at(self._robot, pose).buffer(2 * grid.resolution)
        near: Cells = cells[shapely.contains_xy(body, grid.centers(cells))]
        return near

    def find_track(self, start: Pose, path: Path, yaw: Optional[float] = None) -> PosePath:
        """Return turns on the spot and straight drives that take the robot to the end of a path. Raises `NoTrack`.

        The path only guides the search. With a `yaw`, the track ends with that heading.
        """
        grid, robot = self._grid, self._robot
        line = shapely.linestrings([start.point, *path])
        legs = max(math.ceil(line.length / robot.radius * lattice.REFERENCE_POINTS_PER_RADIUS), 1)
        points = shapely.get_coordinates(
            shapely.line_interpolate_point(line, np.linspace(0, line.length, legs + 1))
        )
        reference = grid.positions(points)[:, ::-1].round(6).copy()
        headings = np.array((start.yaw, math.nan if yaw is None else yaw)) - grid.origin.yaw
        for step, angle, max_stalled_nodes in _LATTICES:
            poses, is_found = lattice.find_track(
                *(
                    self._clearance,
                    self._anywhere,
                    self._outline,
                    grid.span(robot.radius),
                    grid.span(robot.width / 2),
                ),
                *(*headings.round(6), reference, grid.span(step), angle),
                *(math.ceil(grid.span(_WANTED_CLEARANCE_M)), robot.holonomic, max_stalled_nodes, _MAX_NODES),
            )
            if is_found:
                return _joined((start, *self._in_metres(poses[1:])))
        raise NoTrack(self._in_metres(poses)[-1])

    def _within(self, metres: float, point: Sequence[float]) -> Mask:
        """Return the cells of the window that lie within some metres of a point."""
        grid = self._snapshot.grid
        (row, col), (rows, cols) = grid.position(point), np.ogrid[self._window]
        within: Mask = np.square(rows + 0.5 - row) + np.square(cols + 0.5 - col) < grid.span(metres) ** 2
        return within

    def _in_fine_cells(self, mask: Mask) -> Mask:
        return mask.repeat(self._parts, 0).repeat(self._parts, 1)

    def _clearances(self, solid: Mask) -> Counts:
        """Return each fine cell's distance to the solid ones, after clearing those that the robot stands on."""
        if self._standing_at is not None:
            window, covered = rasterize(self._grid, outline_at(self._robot, self._standing_at))
            solid[window] &= ~covered
        clearance: Counts = lattice.clearances(solid)
        return clearance

    def _part_within(self, clearance: Counts, track: PosePath) -> PosePath:
        """Return a track up to its last pose at which the outline has some clearance."""
        legs = lattice.free_legs(
            clearance, self._outline, self._grid.span(self._robot.radius), self._in_cells(track)
        )
        kept, share = tuple(track[: math.floor(legs) + 1]), legs % 1
        if not share:
            return kept
        (x, y, yaw), end = kept[-1], track[len(kept)]
        return (
            *kept,
            Pose(x + share * (end.x - x), y + share * (end.y - y), yaw + share * wrap_angle(end.yaw - yaw)),
        )

    def _in_cells(self, poses: Sequence[Pose]) -> Floats:
        values = np.array(poses, float)
        positions = self._grid.positions(values[:, :2])[:, ::-1]
        return np.ascontiguousarray(
            np.column_stack((positions, values[:, 2] - self._grid.origin.yaw)).round(6)
        )

    def _in_metres(self, poses: Floats) -> PosePath:
        points = self._grid.centers(poses[:, 1::-1] - 0.5).round(6).tolist()
        yaws = (round(wrap_angle(yaw + self._grid.origin.yaw), 6) for yaw in poses[:, 2].tolist())
        return tuple(Pose(x, y, yaw) for (x, y), yaw in zip(points, yaws))


def _joined(track: PosePath) -> PosePath:
    """Return the same track with one leg for each straight drive, and for each turn of up to a third of a circle."""
    kept = [track[0]]
    for pose in track[1:]:
        if len(kept) > 1 and _goes_on(kept[-2], kept[-1], pose):
            kept[-1] = pose
        elif not (_same_place(kept[-1], pose) and _same_heading(kept[-1], pose)):
            kept.append(pose)
    return tuple(kept)


def _goes_on(first: Pose, middle: Pose, last: Pose) -> bool:
    """Return whether two legs in a row are one drive, or one turn of up to a third of a circle."""
    if _same_place(first, middle) and _same_place(middle, last):
        return abs(wrap_angle(middle.yaw - first.yaw) + wrap_angle(last.yaw - middle.yaw)) < math.tau / 3
    detour = math.dist(first.point, middle.point) + math.dist(middle.point, last.point)
    is_straight = detour - math.dist(first.point, last.point) < _SAME
    return is_straight and _same_heading(first, middle) and _same_heading(middle, last)


def _same_place(one: Pose, other: Pose) -> bool:
    return math.dist(one.point, other.point) < _SAME


def _same_heading(one: Pose, other: Pose) -> bool:
    return abs(wrap_angle(one.yaw - other.yaw)) < _SAME


def _window_round(snapshot: Snapshot, points: Sequence[Sequence[float]], metres: float) -> Window:
    """Return the cells of the map within some metres of the box round some points."""
    cells, reach = snapshot.grid.cells(points), math.ceil(snapshot.grid.span(metres))
    bottom, left = np.clip(cells.min(axis=0) - reach, 0, snapshot.grid.shape).tolist()
    top, right = np.clip(cells.max(axis=0) + reach + 1, 0, snapshot.grid.shape).tolist()
    return slice(bottom, top), slice(left, right)
