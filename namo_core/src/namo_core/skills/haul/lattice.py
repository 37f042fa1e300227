"""A lattice search for the poses to which a robot can take a hitched load."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import shapely

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import inflate, rasterize
from namo_core.kernels.dilation import dilate, disc
from namo_core.skills.haul.hitch import Hitch
from namo_core.values.geometry import Outline, Path, Point, Pose, PosePath, distance_to_segment, wrap_angle
from namo_core.values.grid import FREE, Mask

_ROOM = 0.04
"""A track keeps the load so many metres from everything where it can, since no base follows it exactly."""
_MOST_NODES = 150_000


class Lattice(NamedTuple):
    """The length of one move in metres, and the number of headings."""

    step: float
    headings: int


COARSE, FINE = Lattice(0.1, 24), Lattice(0.05, 72)


class HaulLattice:
    """The known free floor within `reach` metres of a hitched robot, prepared for the search kernels.

    `costmap` must not hold the load itself.
    """

    def __init__(self, costmap: Costmap, hitch: Hitch, reach: float) -> None:
        from namo_core.kernels import lattice  # Slow to load, and most robots never haul.

        self._kernels, self.hitch, self._costmap, grid = lattice, hitch, costmap, costmap.grid
        footprint, load = costmap.robot.footprint, hitch.item.at(hitch.offset).footprint
        radius = max(hitch.load_radius, costmap.robot.radius) if footprint else hitch.load_radius
        self._window = window = grid.window(
            grid.cell(hitch.start), reach + radius + 2 * _ROOM + grid.resolution
        )
        self._corner = np.array([window[1].start, window[0].start])
        solid, margin = costmap.snapshot.occupancy != FREE, costmap.robot.margin
        if margin:
            solid[window] = dilate(np.ascontiguousarray(solid[window]), disc(grid.span(margin)))
        for item in costmap.objects:
            if math.dist(item.pose.point, hitch.start.point) < 1.5 * (reach + radius) + item.kind.extent + 1:
                part, mask = (
                    inflate(grid, item, margin + grid.resolution)
                    if margin
                    else rasterize(grid, item.footprint)
                )
                solid[part] |= mask
        self._clearance, self._safe = (
            self._clearances(solid),
            np.ascontiguousarray(costmap.known_free[window]),
        )
        self._load_rim = self._sampled((*load, load[0]))
        self._rim = self._sampled(_round_both(footprint, load)) if footprint else self._load_rim
        self._arm, self._roomy = grid.span(radius), math.ceil(grid.span(_ROOM + margin)) + 1

    def explore(self, bound: float, lattice: Lattice = COARSE) -> SearchTree:
        """Return the tree of all tracks that cost at most `bound` metres."""
        grid = self._costmap.grid
        poses, parents, costs = self._kernels.explore(
            *(self._clearance, self._safe, self._rim, self._arm, *self._in_cells(self.hitch.start)),
            *(grid.span(lattice.step), lattice.headings, self._costmap.robot.holonomic, self._roomy),
            *(grid.span(bound), _MOST_NODES),
        )
        return SearchTree(self, poses, parents, costs * grid.resolution)

    def allows(self, track: PosePath) -> bool:
        """Return whether robot and load touch nothing along a track."""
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
        """Return, for each pose of a search, whether the load's outline is clear of some cells of the grid."""
        return self._kernels.fits(self._clearances(cells), self._load_rim, poses)

    def in_metres(self, poses: Any) -> Any:
        """Convert (n, 3) poses of a search, which count cells within the window, to the map frame."""
        grid = self._costmap.grid
        points = grid.centers((poses[:, :2] + self._corner)[:, ::-1] - 0.5)
        return np.column_stack((points, poses[:, 2] + grid.origin.yaw)).round(6)

    def _sampled(self, line: Path) -> Any:
        in_cells = shapely.linestrings(np.array(line) / self._costmap.grid.resolution)
        return shapely.get_coordinates(shapely.segmentize(in_cells, self._kernels.GRAIN))

    def _clearances(self, cells: Mask) -> Any:
        return self._kernels.clearances(np.ascontiguousarray(cells[self._window]))

    def _in_cells(self, pose: Pose) -> Pose:
        row, col = self._costmap.grid.position(pose)
        x, y = (np.array([col, row]) - self._corner).round(6).tolist()
        return Pose(x, y, round(pose.yaw - self._costmap.grid.origin.yaw, 9))


def _round_both(robot: Outline, load: Outline) -> Path:
    """Return one line that goes round the robot, straight on to its load, and round that."""
    origin = Point(0, 0)
    near = Point(*shapely.shortest_line(shapely.Point(origin), shapely.LinearRing(load)).coords[1])
    side = min(range(len(load)), key=lambda index: distance_to_segment(near, load[index - 1], load[index]))
    return (*robot, robot[0], origin, near, *load[side:], *load[:side], near)


class SearchTree(NamedTuple):
    """The nodes that a search has reached, the cheapest first. `poses` are in cells, and `costs` in metres."""

    lattice: HaulLattice
    poses: Any
    parents: Any
    costs: Any

    def to(self, node: int) -> PosePath:
        """Return the track to a node. Equal moves in a row are joined, except into turns of more than a right angle."""
        chain = [node]
        while self.parents[chain[-1]] >= 0:
            chain.append(int(self.parents[chain[-1]]))
        poses = self.lattice.in_metres(self.poses[chain[::-1]])
        moves, kept = np.diff(poses, axis=0), [0]
        for index in range(1, len(moves)):
            if (
                np.abs(moves[index] - moves[index - 1]).max() > 1e-4
                or abs(poses[index + 1, 2] - poses[kept[-1], 2]) > 1.6
            ):
                kept.append(index)
        return tuple(Pose(x, y, wrap_angle(yaw)) for x, y, yaw in poses[[*kept, -1]].tolist())
