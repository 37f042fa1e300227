"""The occupancy layer and the object layer. A mapper plug-in writes to them directly."""

from __future__ import annotations

from typing import Any, Dict, Iterable, NamedTuple, Optional, Tuple, Union

import numpy as np

from namo_core.costmap.raster import rasterize
from namo_core.errors import InputError
from namo_core.kernels.changes import take_in
from namo_core.values.extent import around, grown, regridded
from namo_core.values.geometry import Pose
from namo_core.values.grasp import Grasp
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid, Mask, Occupancy, Window
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load, Robot, Snapshot
from namo_mapping.compat import as_grasp
from namo_mapping.grid.under_robot import cells_under


class Layers:
    """Holds what the robot has learnt so far. At first all is unknown.

    A map that `grows` takes only its resolution from `grid`.
    """

    def __init__(self, grid: Grid, grows: bool = False) -> None:
        self.grid = grid = around((0, 0), grid.resolution) if grows else grid
        self.grows, self._is_placed = grows, False
        self.is_full = False
        """Whether something was left out, because the map has grown to its limit."""
        self.stale: Optional[Mask] = None
        self._visited: Optional[Mask] = None
        self.load: Optional[Load] = None
        self._occupancy: Occupancy = np.full(grid.shape, UNKNOWN, np.int8)
        self._objects: Dict[str, MapObject] = {}
        # The last snapshot's parts. Handing the same ones out again tells the reader that nothing changed.
        self._published: Optional[Occupancy] = None
        self._listed: Optional[Tuple[MapObject, ...]] = None

    @property
    def objects(self) -> Tuple[MapObject, ...]:
        """The objects that stand on the floor, in the order of their ids."""
        if self._listed is None:
            self._listed = tuple(item for _, item in sorted(self._objects.items()))
        return self._listed

    def find(self, object_id: str) -> Optional[MapObject]:
        """Return the object on the floor that has an id, or None."""
        return self._objects.get(object_id)

    def cover(self, points: Any) -> None:
        """Grow the map to include (n, 2) points, if it grows at all."""
        if not self.grows or not len(points):
            return
        old = self.grid
        new = grown(old if self._is_placed else around(points[0], old.resolution), points)
        self.is_full |= new is None
        self._is_placed |= new is not None
        if new is not None and new != old:
            self.grid, self._published = new, None
            self._occupancy = regridded(self._occupancy, old, new, UNKNOWN)
            if self._visited is not None:
                self._visited = regridded(self._visited, old, new)
            if self.stale is not None:
                self.stale = regridded(self.stale, old, new)

    def stand(self, point: Any, radius: float) -> None:
        """Record that the robot has stood at a point. The floor within `radius` is never unknown again."""
        self.stand_as(Robot(radius), Pose(*point[:2]))

    def stand_as(self, robot: Robot, pose: Pose) -> None:
        """Record that a robot has stood at a pose. The floor under it and its margin is never unknown again."""
        self.cover([pose.point])
        if self._visited is None:
            self._visited = np.zeros(self.grid.shape, bool)
        window, under = cells_under(self.grid, robot, pose)
        if (under & ~self._visited[window]).any():
            self._visited[window] |= under
            self._published = None

    def observe(self, window: Window, cells: Occupancy) -> None:
        """Write the fixed occupancy of a window. Where `cells` is UNKNOWN, the layer stays as it is."""
        rows, cols = (range(size)[part] for part, size in zip(window, self.grid.shape))
        fitted = np.ascontiguousarray(np.broadcast_to(cells, (len(rows), len(cols))), np.int8)
        if take_in(self._occupancy, fitted, rows.start, cols.start):
            self._published = None
        if self.stale is not None:
            self.stale = self.stale.copy()
            self.stale[window] &= cells == UNKNOWN

    def mark_stale(self) -> None:
        """Mark every obstacle as stale until it is observed again."""
        self.stale = self._occupancy == OCCUPIED

    def reset(self) -> None:
        """Make every cell unknown again."""
        self._occupancy[:] = UNKNOWN
        self.stale = self._visited = self._published = None

    def overwrite(self, window: Window, cells: Occupancy) -> None:
        """Write the occupancy of a window, UNKNOWN included."""
        self._occupancy[window] = cells
        self._published = None

    def detect(self, objects: Iterable[MapObject]) -> None:
        """Add objects, or update them by id. The cells under them stop being walls, and the load is ignored."""
        for item in objects:
            old = self._objects.get(item.id)
            if old is item or old == item or (self.load and self.load.item.id == item.id):
                continue
            self.cover([item.pose.point])
            self._objects[item.id] = item
            window, mask = rasterize(self.grid, item.footprint)
            self._occupancy[window][mask] = FREE
            self._published = self._listed = None

    def forget(self, object_id: str) -> None:
        """Remove an object, if there is one with this id."""
        if self._objects.pop(object_id, None) is not None:
            self._listed = None

    def lift(self, object_id: str, grasp: Union[Grasp, int]) -> None:
        """Make an object the robot's load. Raises InputError if there is no such object."""
        if object_id not in self._objects:
            raise InputError(f"cannot lift {object_id!r}: the map has no such object")
        self.load = Load(self._objects[object_id], as_grasp(grasp))
        self.forget(object_id)

    def place(self, pose: Pose) -> None:
        """Put the load down at `pose`. Raises InputError if there is none."""
        if self.load is None:
            raise InputError("cannot place an object: none is held")
        self.put(self.load.item.at(pose))
        self.load = None

    def put(self, item: MapObject) -> None:
        """Add an object that the robot has put down. Unlike `detect`, this leaves the occupancy as it is."""
        self._objects[item.id] = item
        self._listed = None

    def snapshot(self, pose: Pose) -> Snapshot:
        """Return the layers as an immutable snapshot, with the robot at `pose`."""
        if self._published is None:
            self._published = self._occupancy.copy()
            if self._visited is not None:
                self._published[self._visited & (self._published == UNKNOWN)] = FREE
        return Snapshot(self.grid, self._published, self.objects, pose, self.load, self.stale)


class ChangedLayers(NamedTuple):
    """Which parts of a snapshot differ from an earlier one's."""

    occupancy: bool
    objects: bool
    unconfirmed: bool


def changed_layers(before: Optional[Snapshot], after: Snapshot) -> ChangedLayers:
    """Compare two snapshots. If there is no earlier one, everything has changed."""
    if before is None:
        return ChangedLayers(occupancy=True, objects=True, unconfirmed=True)
    return ChangedLayers(
        occupancy=before.grid != after.grid or not np.array_equal(before.occupancy, after.occupancy),
        objects=(before.objects, before.load) != (after.objects, after.load),
        unconfirmed=before.unconfirmed != after.unconfirmed,
    )
