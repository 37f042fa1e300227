"""The occupancy half of the pipeline: readings go in, and the occupancy layer comes out."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Optional, Sequence

import numpy as np

from namo_core.costmap.raster import Patch
from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid, Mask, Occupancy
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot, Snapshot
from namo_mapping.geometry.shapes import Floats
from namo_mapping.grid.cells import whole
from namo_mapping.grid.departures import forget_hits, mark_outdated
from namo_mapping.grid.duplicate_walls import drop_duplicate_walls
from namo_mapping.grid.evidence import EvidenceGrid
from namo_mapping.grid.occupancy import OccupancyRules, explained_by, surroundings
from namo_mapping.grid.saved_maps import MapPublisher, contradicts
from namo_mapping.grid.static_map import StaticMapLayer
from namo_mapping.grid.under_robot import Stance, cells_under_middle, stance_of
from namo_mapping.grid.updater import OccupancyUpdater
from namo_mapping.layers import Layers
from namo_mapping.sources.depth.view import View
from namo_mapping.sources.grid import resample
from namo_mapping.sources.laser import Scan


class OccupancyBuilder:
    """Keeps the evidence from the robot's sensors and any other node's map, and renders them into `layers`.

    It starts from what the layers already hold. A change shows in them only after the next `snapshot`.
    """

    def __init__(self, layers: Layers, robot: Robot, rules: OccupancyRules) -> None:
        self.rules = rules
        self.evidence = EvidenceGrid(layers.grid)
        self.evidence.restore(layers.snapshot(Pose(0, 0)).occupancy, layers.stale)
        self.static_map: Optional[StaticMapLayer] = None
        self._layers, self._robot = layers, robot
        self._updater = OccupancyUpdater(layers)
        self._map_publisher = MapPublisher()
        self._has_whole_map = False
        """Whether the static map is a SLAM or saved map, and not Hydra's patchwork of local grids."""
        self._all_walls_stale = False
        self._stance: Optional[Stance] = None
        self._objects = layers.objects
        """The objects at the poses at which they explain the evidence."""

    def cover(self, points: Any = ()) -> Grid:
        """Grow the map to include (n, 2) points, catch up with the layers' grid and objects, and return the grid."""
        self._layers.cover(points)
        grid = self._layers.grid
        if self.evidence.grid != grid:
            self.evidence.regrid(grid)
            if self.static_map is not None:
                self.static_map.regrid(grid)
            self._updater.regrid()
            self._stance = None
        if self._objects is not self._layers.objects:
            self._follow_objects()
        return grid

    def _follow_objects(self) -> None:
        """Remove the obstacles that objects have caused at the poses that they have left since the last call."""
        before, self._objects = self._objects, self._layers.objects
        for item in before:
            if self._layers.find(item.id) != item:
                self._updater.invalidate(forget_hits(self.evidence, item, self._objects, self.rules.margin))
                if self.static_map is not None:
                    mark_outdated(self.static_map, item, self.rules.margin)

    # The robot's own sensors.

    def stand(self, pose: Pose) -> None:
        """Mark the floor under the robot as free. Only its middle clears obstacles, since its rim may be beside one."""
        robot, grid = self._robot, self.evidence.grid
        if self._stance == stance_of(grid, robot, pose) and grid == self._layers.grid:
            return
        self._layers.stand_as(robot, pose)
        grid = self.cover()
        self._stance = stance_of(grid, robot, pose)
        self._free(cells_under_middle(grid, robot, pose))

    def add_scan(self, scan: Scan) -> None:
        """Add the evidence of a laser scan."""
        bounds = scan.bounds
        self.cover(bounds)
        self._updater.invalidate(self.evidence.add_scan(scan, bounds))

    def add_view(self, view: View, points: Floats, movable: Mask, unclear: Mask, reach: float) -> None:
        """Add the evidence of a depth view. `EvidenceGrid.add_view` describes the arguments."""
        self.cover(view.bounds(reach))
        self._updater.invalidate(self.evidence.add_view(view, points, movable, unclear, reach))

    def add_drops(self, view: View, reach: float) -> None:
        """Add only the drops that a view shows within `reach` metres, for a source that maps obstacles itself."""
        self.cover(view.bounds(reach))
        self._updater.invalidate(self.evidence.add_drops(view, reach))

    def erase(self, item: MapObject) -> None:
        """Free the floor at a pose that an object has left, together with the hits that it caused there."""
        grid, margin = self.cover(), self.rules.margin
        window = surroundings(grid, item, margin)
        occupied = self.evidence.cells["score"][window] > 0
        self._free(Patch(window, explained_by(grid, window, [item], margin, occupied)))

    def clear_obstacles(self) -> None:
        """Forget the obstacles that the robot's own sensors have added."""
        window = whole(self.cover())
        self._updater.invalidate_all()
        self.evidence.forget(window, self.evidence.cells["score"] > 0)

    # Another node's map.

    def static_map_covering(self, points: Any = ()) -> StaticMapLayer:
        """Return the static map, grown to include (n, 2) points, for a source that is about to change it."""
        grid = self.cover(points)
        # Resampling moves an object's cells by up to half a cell.
        self.rules = self.rules._replace(margin=max(self.rules.margin, grid.resolution / 2))
        self.static_map = self.static_map or StaticMapLayer(grid)
        self._updater.invalidate_all()
        return self.static_map

    def replace_map(
        self, source: Grid, cells: Occupancy, publisher: str, time: float, may_be_saved: bool
    ) -> bool:
        """Replace the static map. Return whether it is a different saved map, which clears all evidence.

        Where a new wall has appeared in it, the map is believed rather than earlier evidence of free floor.
        """
        static_map = self.static_map_covering(np.array(source.outline))
        cells = resample(source, cells, static_map.grid)
        if publisher != self._map_publisher.name:
            self._map_publisher = MapPublisher(publisher)
        if static_map.differs_from(cells):
            self._map_publisher.note_change(time)
        static_map.is_saved = may_be_saved and not self._map_publisher.is_slam
        is_different = static_map.is_saved and contradicts(static_map.cells, cells, static_map.grid)
        if is_different:
            self.evidence.clear()
            self._layers.reset()
            self._objects, static_map.outdated[:] = (), False
        new_walls = static_map.replace_cells(cells)
        self.evidence.forget(whole(static_map.grid), new_walls & (self.evidence.cells["score"] < 0))
        self._has_whole_map = True
        self._stance = None
        return is_different

    def static_map_may_show(self, item: MapObject) -> bool:
        """Return whether the static map has anything but free floor at an object's pose."""
        if self.static_map is None:
            return False
        grid, margin = self.static_map.grid, self.rules.margin
        window = surroundings(grid, item, margin)
        not_free = self.static_map.cells[window] != FREE
        return bool((not_free & explained_by(grid, window, [item], margin, not_free)).any())

    # Stale obstacles.

    def mark_stale(self) -> None:
        """Mark every obstacle as stale until the robot's own sensors see it again."""
        self.cover()
        self._updater.invalidate_all()
        self.evidence.mark_stale()
        if self.static_map is not None:
            self.static_map.is_stale = True

    def mark_live_map_stale(self) -> None:
        """Mark every wall as stale for good, if the static map has ever changed.

        This is for a robot without sensors of its own, where nothing tells which walls were seen lately.
        """
        self._all_walls_stale = self.static_map is not None and self.static_map.has_changed

    def discard_after_jump(self) -> None:
        """Mark the obstacles as stale, and let a SLAM map replace the laser's: SLAM corrects its past and we cannot."""
        self.mark_stale()
        if self.static_map is not None and self._has_whole_map:
            window = whole(self.evidence.grid)
            mapped = self.static_map.cells != UNKNOWN
            self.evidence.forget(window, self.evidence.on_laser_plane(window) & mapped)

    # The result.

    def obstacles_near(self, point: Point, metres: float) -> Floats:
        """Return the centres of the occupied cells around a point, as (n, 2)."""
        grid = self.cover()
        rows, cols = window = grid.window(grid.cell(point), metres)
        occupied = self.evidence.cells["score"][window] > 0
        if self.static_map is not None:
            occupied |= (self.static_map.cells[window] == OCCUPIED) & ~self.static_map.outdated[window]
        return grid.centers(np.argwhere(occupied) + (rows.start, cols.start))

    def snapshot(self, pose: Pose, vacated: Sequence[MapObject], sensed_from: Optional[Pose]) -> Snapshot:
        """Render what has changed, and return the layers with the robot at `pose`.

        `vacated` are the poses that objects have left, and `sensed_from` is the robot's pose at the last reading.
        """
        self.cover()
        updater = self._updater
        updater.follow_objects(vacated if self.static_map else (), self.rules.margin)
        if (
            updater.changed
            and self._has_whole_map
            and self.static_map is not None
            and sensed_from is not None
        ):
            updater.invalidate(
                drop_duplicate_walls(self.evidence, self.static_map, self.rules, updater.changed, sensed_from)
            )
        updater.update(self.evidence, self.static_map, self.rules)
        snapshot = self._layers.snapshot(pose)
        if updater.unconfirmed:
            snapshot = replace(snapshot, unconfirmed=updater.unconfirmed)
        if self._all_walls_stale:
            snapshot = replace(snapshot, stale=snapshot.occupancy == OCCUPIED)
        return snapshot

    def _free(self, patch: Patch) -> None:
        self.evidence.free(patch)
        self._updater.invalidate(patch.window)
