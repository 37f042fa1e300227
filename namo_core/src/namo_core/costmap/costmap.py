"""The costmap: the cells of a snapshot in which the robot's centre may be."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Iterable, NamedTuple, Optional, Sequence, Set, Tuple

import numpy as np

from namo_core.costmap.bounds import CellBounds, reach_of
from namo_core.costmap.escape import find_escape
from namo_core.costmap.incremental_search import Graph
from namo_core.costmap.raster import Patch, inflate
from namo_core.kernels.changes import any_lost, changed_box
from namo_core.kernels.dilation import clear_near_gains, disc, first_near
from namo_core.kernels.flood import flood
from namo_core.kernels.tracing import trace
from namo_core.values.geometry import Path, Point, Pose
from namo_core.values.grid import OCCUPIED, UNKNOWN, Cell, Cells, Counts, Ints, Mask, Occupancy, Window
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot, Snapshot


class _Clearance(NamedTuple):
    """The cells in which the robot's disc covers no cell of one value, and the occupancy that they were found for."""

    occupancy: Occupancy
    mask: Mask


def _clearance(occupancy: Occupancy, value: int, radius: float, previous: Optional[_Clearance]) -> _Clearance:
    """Return the cells in which a disc of `radius` cells covers no cell of `value`, and stays on the grid.

    With a `previous` result, only the part of the map that has changed is inflated again.
    """
    bounds = CellBounds.whole(occupancy)
    if previous is not None:
        bounds = CellBounds(*changed_box(previous.occupancy, occupancy, value))
        if bounds.is_empty:
            return _Clearance(occupancy, previous.mask)
        change = previous.occupancy, occupancy, value, bounds.bottom, bounds.top
        if not any_lost(*change):
            mask = previous.mask.copy()
            clear_near_gains(mask, *change, disc(radius))
            return _Clearance(occupancy, mask)
    changed = bounds.grown(reach_of(radius))
    clear = np.empty(occupancy.shape, bool) if previous is None else previous.mask.copy()
    np.logical_not(changed.near(lambda window: occupancy[window] == value, radius), out=clear[changed.window])
    border = math.ceil(radius - 0.5 - 1e-6)
    if border > 0:
        clear[:border] = clear[-border:] = clear[:, :border] = clear[:, -border:] = False
    return _Clearance(occupancy, clear)


class _StaticMasks:
    """The masks that depend on the occupancy alone. Costmaps that differ only in their objects share them."""

    def __init__(self, snapshot: Snapshot, radius: float, previous: Optional[_StaticMasks]) -> None:
        self.occupancy, self._radius = snapshot.occupancy, snapshot.grid.span(radius)
        self.disc = disc(self._radius)
        self.walls: _Clearance = _clearance(
            self.occupancy, OCCUPIED, self._radius, previous.walls if previous else None
        )
        self._unknown: Optional[_Clearance] = previous._unknown if previous else None

    @cached_property
    def known(self) -> Mask:
        return self.occupancy != UNKNOWN

    @cached_property
    def known_box(self) -> Window:
        rows, cols = (np.flatnonzero(self.known.any(axis=axis)).tolist() or [0] for axis in (1, 0))
        return slice(rows[0], rows[-1] + 1), slice(cols[0], cols[-1] + 1)

    @cached_property
    def static_known_free(self) -> Mask:
        self._unknown = _clearance(self.occupancy, UNKNOWN, self._radius, self._unknown)
        return self.walls.mask & self._unknown.mask


class Costmap:
    """A snapshot inflated by the robot's radius, as masks of the cells in which the robot's centre may be.

    The masks differ in what they keep the robot clear of:

    - `static_free`: fixed obstacles
    - `static_known_free`: fixed obstacles and unknown cells
    - `free_or_unknown`: fixed obstacles and objects
    - `known_free`: all three

    Pass the `previous` costmap, and only what has changed since is inflated again. Masks are shared between instances,
    so never write to one.

    This class is for a round robot. `make_costmap` gives a `FootprintCostmap` for any other.
    """

    def __init__(self, snapshot: Snapshot, robot: Robot, previous: Optional[Costmap] = None) -> None:
        self.snapshot, self.grid, self.robot = snapshot, snapshot.grid, robot
        if previous is not None and not self._can_reuse(previous):
            previous = None
        if previous is not None and previous.snapshot.occupancy is snapshot.occupancy:
            self._static: _StaticMasks = previous._static
        else:
            self._static = _StaticMasks(
                snapshot, self.inflation_radius, previous._static if previous else None
            )
        self._counted: Optional[Tuple[Tuple[MapObject, ...], Counts]] = (
            previous._counted if previous else None
        )

    def _can_reuse(self, previous: Costmap) -> bool:
        before, now = previous.robot, self.robot
        return previous.grid == self.grid and (before.radius, before.footprint) == (now.radius, now.footprint)

    @property
    def inflation_radius(self) -> float:
        return self.robot.radius

    @property
    def inner(self) -> Costmap:
        """The costmap of the largest disc that fits inside the robot. What is closed to it is closed to the robot."""
        return self

    @cached_property
    def inflation_count(self) -> Counts:
        """For each cell, the number of objects whose inflated footprints hold it.

        Counting keeps a cell blocked until the last of those objects is gone.
        """
        objects, counts = self._counted or ((), np.zeros(self.grid.shape, np.uint8))
        if objects is not self.objects:
            before, now = _not_among(objects, self.objects), _not_among(self.objects, objects)
            counts = counts.copy()
            for window, mask in map(self.inflated_footprint, before - now):
                counts[window] -= mask
            for window, mask in map(self.inflated_footprint, now - before):
                counts[window] += mask
        self._counted = (self.objects, counts)
        return counts

    @property
    def objects(self) -> Tuple[MapObject, ...]:
        return self.snapshot.objects

    def inflated_footprint(self, item: MapObject) -> Patch:
        """Return the cells in which the robot could touch an object."""
        return inflate(self.grid, item, self.inflation_radius)

    def blocked_by(self, item: MapObject) -> Patch:
        """Return the cells in which the robot would touch an object at every heading."""
        return self.inflated_footprint(item)

    def with_objects(self, objects: Iterable[MapObject], pose: Optional[Pose] = None) -> Costmap:
        """Return a costmap with the same fixed obstacles, other objects and no load. `pose` moves the robot too."""
        changed = replace(self.snapshot, objects=tuple(objects), pose=pose or self.snapshot.pose, load=None)
        return type(self)(changed, self.robot, self)

    @property
    def static_free(self) -> Mask:
        """The cells that are clear of the known fixed obstacles and of the grid's edge."""
        return self._static.walls.mask

    @property
    def known(self) -> Mask:
        """The cells that are not UNKNOWN. This mask is not inflated."""
        return self._static.known

    @property
    def known_box(self) -> Window:
        """The smallest window that holds every known cell."""
        return self._static.known_box

    @property
    def static_known_free(self) -> Mask:
        """The cells of `static_free` that are clear of unknown cells too, since any of those could be solid."""
        return self._static.static_known_free

    @cached_property
    def free_or_unknown(self) -> Mask:
        """The cells that are clear of everything known, with unknown cells taken as free: the paper's detour graph."""
        return self.without_objects(self.static_free)

    @cached_property
    def known_free(self) -> Mask:
        """The cells in which the robot may really drive: clear of fixed obstacles, unknown cells and objects."""
        return self.without_objects(self.static_known_free)

    @cached_property
    def reachable(self) -> Mask:
        """The cells of `known_free` that the robot can drive to. It is N_t in the paper."""
        return self.flood(self.without_objects(self.static_known_free))

    @property
    def is_explored(self) -> bool:
        """Whether the robot could get to no unknown cell, even with every object gone."""
        return not (self.inner.flood(self.inner.static_free) & ~self.known).any()

    def without_objects(self, mask: Mask) -> Mask:
        """Return a new mask: `mask` without the inflated footprint of any object.

        Unlike `free_or_unknown` and `known_free`, the result is not cached, which saves memory in a search.
        """
        # This is `mask & (inflation_count == 0)` in one pass over the map. The planner runs it for every node.
        free: Mask = mask.view(np.uint8) > self.inflation_count
        return free

    def flood(self, free: Mask) -> Mask:
        """Return the cells of `free` that are connected to `start`."""
        return flood(free, *self.start)

    def flood_from(self, free: Mask, cell: Cell) -> Mask:
        """Return the cells of `free` that are connected to a cell."""
        return flood(free, *cell)

    def reaches(self, free: Mask, cell: Cell) -> bool:
        """Return whether the robot can get to one cell over `free`.

        The flood begins at that cell, which is quicker if it lies behind an object, where little floor is known.
        """
        return self.grid.contains(self.start) and bool(self.flood_from(free, cell)[self.start])

    def static_free_without(self, obstacles: Iterable[MapObject]) -> Mask:
        """Return a new mask: `static_free` without the inflated footprints of some objects."""
        free = self.static_free.copy()
        for window, mask in map(self.inflated_footprint, obstacles):
            free[window] &= ~mask
        return free

    def first_blocked(self, cells: Cells) -> Tuple[int, Optional[Cell]]:
        """Return the index of the first of `cells` that is not in `known_free`, or their number if all are.

        The second result is the unknown cell that blocks it, if that is the only cause. `known_free` is not built.
        """
        blocked = (~self.has_room(cells)).nonzero()[0]
        return self._first_near_unknown(cells[: blocked[0]] if len(blocked) else cells)

    @property
    def _unknown_disc(self) -> Ints:
        """The disc round the robot's centre that must hold no unknown cell."""
        return self._static.disc

    def _first_near_unknown(self, cells: Cells) -> Tuple[int, Optional[Cell]]:
        index, row, col = first_near(self.snapshot.occupancy, UNKNOWN, cells, self._unknown_disc)
        return index, (Cell(row, col) if index < len(cells) else None)

    def has_room(self, cells: Cells) -> Mask:
        """Return, for each of some cells, whether the robot can turn in it, as far as obstacles are known."""
        rows, cols = cells.T
        room: Mask = self._static.walls.mask[rows, cols] & (self.inflation_count[rows, cols] == 0)
        return room

    def has_known_room(self, cells: Cells) -> Mask:
        """Return, for each of some cells, whether the robot can turn in it, over known floor alone."""
        room: Mask = self.has_room(cells) & self._static.static_known_free[tuple(cells.T)]
        return room

    def count_narrow(self, cells: Cells) -> int:
        """Return in how many cells of a route the robot's heading matters."""
        return 0

    def roomy(self, free: Mask) -> Mask:
        """Return the cells of `free` in which the robot can turn."""
        return free

    def admits(self, cell: Cell, yaw: float, beside: Optional[MapObject] = None) -> bool:
        """Return whether the robot can have a heading in a free cell, also if it stands `beside` one more object."""
        return True

    def can_back_out(self, pose: Pose) -> bool:
        """Return whether the robot can leave a free pose without driving forwards, and without shunting."""
        return True

    def can_follow(self, free: Mask, cells: Cells) -> bool:
        """Return whether the robot can drive from where it is along a chain of cells, over `free`."""
        return bool(free[tuple(cells.T)].all())

    def can_pass(self, cells: Cells, first: int, last: int) -> bool:
        """Return whether the robot fits past an object that a chain of cells comes near from `first` to `last`."""
        return False

    def fit_route(self, graph: Graph, corners: Cells, ends: Cells) -> Cells:
        """Return the corners of a route that the robot can drive, given those of one that ignores headings."""
        return corners

    def free_run(self, start: Pose, end: Point) -> float:
        """Return how far the robot gets over known floor, straight towards a point; infinity if it gets there."""
        if not self.grid.contains(self.grid.cell(start)):
            return 0.0
        cells, along = trace(np.array([self.grid.position(start), self.grid.position(end)]))
        inside = ((cells >= 0) & (cells < self.grid.shape)).all(axis=1)
        count = self.first_blocked(np.ascontiguousarray(cells[inside]))[0]
        return math.inf if count == len(cells) else float(along[count] * self.grid.resolution)

    @cached_property
    def robot_is_free(self) -> bool:
        """Whether the robot's own cell is in `known_free`."""
        cell = self.grid.cell(self.snapshot.pose.point)
        if not self.grid.contains(cell) or not self.static_free[cell] or self.inflation_count[cell]:
            return False
        return bool(first_near(self.snapshot.occupancy, UNKNOWN, np.array([cell]), self._static.disc)[0] == 1)

    @cached_property
    def escape_path(self) -> Path:
        """The path that takes the robot out of the inflation.

        It is only the robot's position if the robot is outside the inflation already, or cannot get out.
        """
        here = self.snapshot.pose.point
        outside = (
            None if self.robot_is_free else find_escape(self.snapshot, self.known_free, self.robot.radius)
        )
        return (here,) if outside is None else (here, outside)

    def after_escape(self, path: Path) -> Path:
        """Return a path that begins at the end of `escape_path`, with the step out of the inflation before it."""
        return self.escape_path[:-1] + path

    @cached_property
    def start(self) -> Cell:
        """The cell at which every search begins: the end of `escape_path`."""
        return self.grid.cell(self.escape_path[-1])

    @property
    def start_pose(self) -> Pose:
        """The robot's pose at the end of `escape_path`."""
        return Pose(*self.escape_path[-1], self.snapshot.pose.yaw)

    @property
    def start_in_collision(self) -> bool:
        """Whether the robot stands too near something, and cannot step away without coming nearer."""
        return not self.robot_is_free and len(self.escape_path) == 1


def _not_among(objects: Sequence[MapObject], known: Sequence[MapObject]) -> Set[MapObject]:
    """Return the objects that are not the very same as any of `known`. Identity is quicker to test than equality."""
    by_identity = dict(zip(map(id, objects), objects))
    return {by_identity[key] for key in by_identity.keys() - map(id, known)}
