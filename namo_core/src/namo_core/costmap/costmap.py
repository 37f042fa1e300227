"""Where the robot's centre may be on a snapshot."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, Iterable, NamedTuple, Optional, Sequence, Set, Tuple

import numpy as np

from namo_core.costmap.bounds import CellBounds, reach_of
from namo_core.costmap.escape import find_escape
from namo_core.costmap.raster import Patch, inflate
from namo_core.kernels.changes import any_lost, changed_box
from namo_core.kernels.dilation import clear_near_gains, disc, first_near
from namo_core.kernels.flood import flood
from namo_core.values.geometry import Path, Pose
from namo_core.values.grid import OCCUPIED, UNKNOWN, Cell, Cells, Mask, Occupancy, Window
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot, Snapshot


class _Clearance(NamedTuple):
    """The cells whose disc holds no cell of one value, and the occupancy for which that was worked out."""

    occupancy: Occupancy
    mask: Mask


def _clearance(occupancy: Occupancy, value: int, radius: float, previous: Optional[_Clearance]) -> _Clearance:
    """The workspace's boundary counts as that value too. `radius` is in cells."""
    box = CellBounds.whole(occupancy)
    if previous is not None:
        box = CellBounds(*changed_box(previous.occupancy, occupancy, value))
        if box.is_empty:
            return _Clearance(occupancy, previous.mask)
        change = previous.occupancy, occupancy, value, box.bottom, box.top
        if not any_lost(*change):
            mask = previous.mask.copy()
            clear_near_gains(mask, *change, disc(radius))
            return _Clearance(occupancy, mask)
    changed = box.grown(reach_of(radius))
    clear = np.empty(occupancy.shape, bool) if previous is None else previous.mask.copy()
    np.logical_not(changed.near(lambda window: occupancy[window] == value, radius), out=clear[changed.window])
    border = math.ceil(radius - 0.5 - 1e-6)
    if border > 0:
        clear[:border] = clear[-border:] = clear[:, :border] = clear[:, -border:] = False
    return _Clearance(occupancy, clear)


class _Fixed:
    """The masks that depend on the occupancy layer alone. Simulated maps share their snapshot's."""

    def __init__(self, snapshot: Snapshot, radius: float, previous: Optional[_Fixed]) -> None:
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
    """The inflated map. Pass the `previous` one, and only what has changed since is inflated again.

    Masks are shared between instances: never write to one.
    """

    def __init__(self, snapshot: Snapshot, robot: Robot, previous: Optional[Costmap] = None) -> None:
        self.snapshot, self.grid, self.robot = snapshot, snapshot.grid, robot
        if previous is not None and (previous.grid != self.grid or previous.robot.radius != robot.radius):
            previous = None
        if previous is not None and previous.snapshot.occupancy is snapshot.occupancy:
            self._fixed: _Fixed = previous._fixed
        else:
            self._fixed = _Fixed(snapshot, robot.radius, previous._fixed if previous else None)
        self._counted: Optional[Tuple[Tuple[MapObject, ...], Any]] = previous._counted if previous else None

    @cached_property
    def inflation_count(self) -> Any:
        """How many objects' zones hold each cell. Counting keeps a cell blocked until the last is gone."""
        objects, cover = self._counted or ((), np.zeros(self.grid.shape, np.uint8))
        if objects is not self.objects:
            before, now, cover = _others(objects, self.objects), _others(self.objects, objects), cover.copy()
            for window, mask in map(self.inflated_footprint, before - now):
                cover[window] -= mask
            for window, mask in map(self.inflated_footprint, now - before):
                cover[window] += mask
        self._counted = (self.objects, cover)
        return cover

    @property
    def objects(self) -> Tuple[MapObject, ...]:
        return self.snapshot.objects

    def inflated_footprint(self, item: MapObject) -> Patch:
        return inflate(self.grid, item, self.robot.radius)

    def with_objects(self, objects: Iterable[MapObject], pose: Optional[Pose] = None) -> Costmap:
        """A simulated map: the same fixed layer with other objects, and perhaps the robot elsewhere."""
        changed = replace(self.snapshot, objects=tuple(objects), pose=pose or self.snapshot.pose, load=None)
        return Costmap(changed, self.robot, self)

    @property
    def static_free(self) -> Mask:
        """Clear of the known fixed obstacles and the workspace's boundary."""
        return self._fixed.walls.mask

    @property
    def known(self) -> Mask:
        return self._fixed.known

    @property
    def known_box(self) -> Window:
        """The smallest window that holds every known cell."""
        return self._fixed.known_box

    @property
    def static_known_free(self) -> Mask:
        """`static_free`, and clear of unknown cells too, since any of them could be solid."""
        return self._fixed.static_known_free

    @cached_property
    def free_or_unknown(self) -> Mask:
        """The detour graph: clear of all that is known, with unknown cells taken as free."""
        return self.without_objects(self.static_free)

    @cached_property
    def known_free(self) -> Mask:
        """Where the robot may really drive."""
        return self.without_objects(self.static_known_free)

    @cached_property
    def reachable(self) -> Mask:
        """The safe cells that the robot can drive to; N_t in the paper."""
        return self.flood(self.without_objects(self.static_known_free))

    def without_objects(self, mask: Mask) -> Mask:
        """A new mask, less every object's zone. It is not kept as `open` is, which saves memory in a search."""
        free: Mask = mask.view(np.uint8) > self.inflation_count
        return free

    def flood(self, free: Mask) -> Mask:
        """The cells of `free` that are connected to the robot."""
        return flood(free, *self.start)

    def static_free_without(self, obstacles: Iterable[MapObject]) -> Mask:
        """A new mask: `static_free`, less the zones of some objects."""
        free = self.static_free.copy()
        for window, mask in map(self.inflated_footprint, obstacles):
            free[window] &= ~mask
        return free

    def first_blocked(self, cells: Cells) -> Tuple[int, Optional[Cell]]:
        """How many of `cells` are safe before the first that is not, and the unknown cell to blame, if any.

        It agrees with `safe`, without building that mask.
        """
        rows, cols = cells.T
        blocked = (self.static_free[rows, cols] <= (self.inflation_count[rows, cols] > 0)).nonzero()[0]
        count = int(blocked[0]) if len(blocked) else len(cells)
        index, row, col = first_near(self.snapshot.occupancy, UNKNOWN, cells[:count], self._fixed.disc)
        return index, (Cell(row, col) if index < count else None)

    @cached_property
    def robot_is_free(self) -> bool:
        cell = self.grid.cell(self.snapshot.pose.point)
        if not self.grid.contains(cell) or not self.static_free[cell] or self.inflation_count[cell]:
            return False
        return bool(first_near(self.snapshot.occupancy, UNKNOWN, np.array([cell]), self._fixed.disc)[0] == 1)

    @cached_property
    def escape_path(self) -> Path:
        """From the robot to where its paths start: a step out of the inflation, if it stands in it."""
        here = self.snapshot.pose.point
        outside = (
            None if self.robot_is_free else find_escape(self.snapshot, self.known_free, self.robot.radius)
        )
        return (here,) if outside is None else (here, outside)

    @cached_property
    def start(self) -> Cell:
        return self.grid.cell(self.escape_path[-1])

    @property
    def start_in_collision(self) -> bool:
        """The robot stands too near something, and cannot step away without coming nearer."""
        return not self.robot_is_free and len(self.escape_path) == 1


def _others(objects: Sequence[MapObject], known: Sequence[MapObject]) -> Set[MapObject]:
    """Those that are not the very same as any of `known`: quicker to tell than equality."""
    by_identity = dict(zip(map(id, objects), objects))
    return {by_identity[key] for key in by_identity.keys() - map(id, known)}
