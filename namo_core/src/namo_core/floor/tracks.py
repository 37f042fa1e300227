"""Where a robot can take a load that is hitched to it."""

from __future__ import annotations

import math
from typing import Any, Iterable, NamedTuple

import numpy as np
import shapely

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.raster import inflate, rasterize
from namo_core.kernels.dilation import dilate, disc
from namo_core.values.geometry import Point, Pose, Track, bearing, poses_between, wrap_angle
from namo_core.values.grid import FREE, Mask
from namo_core.values.objects import MapObject

_ROOM = 0.04
"""A track keeps the load so many metres from everything where it can, since no base follows it exactly."""
_MOST_NODES = 150_000


class Lattice(NamedTuple):
    step: float
    headings: int


COARSE, FINE = Lattice(0.1, 24), Lattice(0.05, 72)


class Hitch(NamedTuple):
    """An object, and its pose in the frame of the robot that holds it."""

    item: MapObject
    offset: Pose

    @classmethod
    def at(cls, item: MapObject, stand: Point) -> Hitch:
        """The robot faces the object."""
        return cls(item, Pose(*stand, bearing(stand, item.pose)).inverse.compose(item.pose))

    @property
    def start(self) -> Pose:
        return self.item.pose.compose(self.offset.inverse)

    @property
    def arm(self) -> float:
        """How far the load reaches from the robot's centre."""
        return max(math.hypot(*corner) for corner in self.item.at(self.offset).footprint)

    def load_at(self, robot: Pose) -> MapObject:
        x, y, yaw = robot.compose(self.offset)
        return self.item.at(Pose(round(x, 6), round(y, 6), round(wrap_angle(yaw), 6)))

    def shapes(self, track: Iterable[Pose]) -> Any:
        """The load's polygon at each pose."""
        x, y, yaw = np.array(list(track)).T[:, :, None]
        corners = np.array(self.item.at(self.offset).footprint) @ (1, 1j) * np.exp(1j * yaw) + x + 1j * y
        return shapely.polygons(np.stack((corners.real, corners.imag), axis=-1))

    def passing(self, track: Track, spacing: float) -> Track:
        """The track in steps in which the load moves at most `spacing` metres."""
        arm = self.arm
        return track[:1] + tuple(
            pose for leg in zip(track, track[1:]) for pose in poses_between(*leg, arm, spacing)
        )


class Yard:
    """The known free floor within `reach` metres of a hitched robot, for the kernels. `space` is without the load."""

    def __init__(self, space: FreeSpace, hitch: Hitch, reach: float) -> None:
        from namo_core.kernels import towing  # Slow to load, and most robots never haul.

        self._kernels, self.hitch, self._space, grid = towing, hitch, space, space.grid
        self._window = window = grid.window(
            grid.cell(hitch.start), reach + hitch.arm + 2 * _ROOM + grid.resolution
        )
        self._corner = np.array([window[1].start, window[0].start])
        solid, margin = space.snapshot.occupancy != FREE, space.robot.margin
        if margin:
            solid[window] = dilate(np.ascontiguousarray(solid[window]), disc(grid.span(margin)))
        for item in space.objects:
            if (
                math.dist(item.pose.point, hitch.start.point)
                < 1.5 * (reach + hitch.arm) + item.kind.extent + 1
            ):
                part, mask = (
                    inflate(grid, item, margin + grid.resolution)
                    if margin
                    else rasterize(grid, item.footprint)
                )
                solid[part] |= mask
        self._clearance, self._safe = self._clearances(solid), np.ascontiguousarray(space.safe[window])
        outline = shapely.linearrings(np.array(hitch.item.at(hitch.offset).footprint) / grid.resolution)
        self._rim = shapely.get_coordinates(shapely.segmentize(outline, towing.GRAIN))
        self._arm, self._roomy = grid.span(hitch.arm), math.ceil(grid.span(_ROOM + margin)) + 1

    def explore(self, bound: float, lattice: Lattice = COARSE) -> Tracks:
        """The tracks that cost at most `bound` metres."""
        grid = self._space.grid
        poses, parents, costs = self._kernels.explore(
            *(self._clearance, self._safe, self._rim, self._arm, *self._in_cells(self.hitch.start)),
            *(grid.span(lattice.step), lattice.headings, self._space.robot.holonomic, self._roomy),
            *(grid.span(bound), _MOST_NODES),
        )
        return Tracks(self, poses, parents, costs * grid.resolution)

    def allows(self, track: Track) -> bool:
        for index, (start, end) in enumerate(zip(track, track[1:])):
            (x, y, heading), (end_x, end_y, _) = self._in_cells(start), self._in_cells(end)
            move = (x, y, heading, end_x - x, end_y - y, wrap_angle(end.yaw - start.yaw))
            leaving = not index and start.to_local(end).x < 0
            if (
                self._kernels.move_room(self._clearance, self._safe, self._rim, self._arm, *move, 1, leaving)
                < 0
            ):
                return False
        return True

    def keeps_off(self, cells: Mask, poses: Any) -> Any:
        """For each pose of a search, whether the load's outline is off some cells of the grid."""
        return self._kernels.fits(self._clearances(cells), self._rim, poses)

    def in_metres(self, poses: Any) -> Any:
        grid = self._space.grid
        points = grid.centers((poses[:, :2] + self._corner)[:, ::-1] - 0.5)
        return np.column_stack((points, poses[:, 2] + grid.origin.yaw)).round(6)

    def _clearances(self, cells: Mask) -> Any:
        return self._kernels.clearances(np.ascontiguousarray(cells[self._window]))

    def _in_cells(self, pose: Pose) -> Pose:
        row, col = self._space.grid.position(pose)
        x, y = (np.array([col, row]) - self._corner).round(6).tolist()
        return Pose(x, y, round(pose.yaw - self._space.grid.origin.yaw, 9))


class Tracks(NamedTuple):
    """A tree of moves, the cheapest first. `poses` are the yard's own, and `costs` in metres."""

    yard: Yard
    poses: Any
    parents: Any
    costs: Any

    def to(self, node: int) -> Track:
        """Moves of one kind are joined, but for turns of more than a right angle."""
        chain = [node]
        while self.parents[chain[-1]] >= 0:
            chain.append(int(self.parents[chain[-1]]))
        poses = self.yard.in_metres(self.poses[chain[::-1]])
        moves, kept = np.diff(poses, axis=0), [0]
        for index in range(1, len(moves)):
            if (
                np.abs(moves[index] - moves[index - 1]).max() > 1e-4
                or abs(poses[index + 1, 2] - poses[kept[-1], 2]) > 1.6
            ):
                kept.append(index)
        return tuple(Pose(x, y, wrap_angle(yaw)) for x, y, yaw in poses[[*kept, -1]].tolist())
