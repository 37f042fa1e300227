"""The one pipeline: readings become evidence and then occupancy, and sightings become objects."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace
from typing import Any, Callable, Deque, Iterable, Optional, Sequence, Tuple

import numpy as np

from namo_core.configuration.config import Scans
from namo_core.costmap.raster import Patch
from namo_core.skills.grasps import load_on_floor
from namo_core.values.geometry import Point, Pose, wrap_angle
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Cell, Grid, Mask, Occupancy
from namo_core.values.objects import Glimpse, MapObject, ObjectClass
from namo_core.values.sizes import largest
from namo_core.values.snapshot import Robot, Snapshot
from namo_mapping.detectors.base import Rejection
from namo_mapping.detectors.detections import (
    DetectionFrame,
    frame_from_detections,
    frame_from_list,
    frame_from_scan,
    in_blind_spot,
)
from namo_mapping.detectors.passages import with_fronts_in_passages
from namo_mapping.detectors.registry import detector_for
from namo_mapping.geometry.shapes import Floats, on_objects, to_local
from namo_mapping.grid.cells import disc_at, whole, widened
from namo_mapping.grid.duplicate_walls import drop_duplicate_walls
from namo_mapping.grid.evidence import EvidenceGrid
from namo_mapping.grid.occupancy import OccupancyRules, explained_by, hit_region
from namo_mapping.grid.saved_maps import MapPublisher, contradicts
from namo_mapping.grid.static_map import StaticMapLayer
from namo_mapping.grid.updater import OccupancyUpdater
from namo_mapping.layers import Layers
from namo_mapping.sources.body_filter import BodyFilter
from namo_mapping.sources.depth.options import CameraOptions
from namo_mapping.sources.depth.view import View
from namo_mapping.sources.grid import resample
from namo_mapping.sources.laser import Scan
from namo_mapping.sources.stamped_pose import StampedPose
from namo_mapping.tracking.pushed_object import PushedObject
from namo_mapping.tracking.tracker import Tracker

_JUMP = 0.15
"""A correction that moves the floor a metre from the robot by more than this, in metres, makes the map stale."""
_CLOCK_RESET_S = 2.0
_MOVING_MARGIN = 0.09
"""A return within this many metres of an object that is being moved belongs to it, since its pose is not exact."""


class Mapper:
    """Keeps `layers`, starting from what they hold. Readings show in the occupancy with the next `snapshot`.

    With a `camera`, obstacles that could be objects are held back until it has seen them. Without `has_sensors`,
    another node's grid and list are all that the robot knows.
    """

    def __init__(
        self,
        layers: Layers,
        robot: Robot,
        classes: Iterable[ObjectClass] = (),
        settings: Scans = Scans(),  # noqa: B008 (frozen)
        camera: Optional[CameraOptions] = None,
        has_sensors: bool = True,
    ) -> None:
        self.layers, self.robot, self.tracker = layers, robot, Tracker()
        self.classes = {kind.name: kind for kind in classes}
        self.camera = camera or CameraOptions()
        self.detector = detector_for(self.camera, self.classes)
        self._trusts_static_map = True
        self.rejections: Sequence[Rejection] = ()
        """What the detector held back in its last frame."""
        longest = max((2 * largest(kind).extent for kind in self.classes.values()), default=0.0)
        self._above_objects = 1.25 * max(
            (largest(kind).height for kind in self.classes.values()), default=0.0
        )
        needs_confirmation = camera is not None and self.detector is not None
        self.rules = OccupancyRules(
            settings.object_margin + robot.margin, longest, needs_confirmation, settings.clear_saved_map
        )
        self.evidence = EvidenceGrid(layers.grid)
        self.static_map: Optional[StaticMapLayer] = None
        self.pushed: Optional[PushedObject] = None
        self._settings, self._has_sensors, self._has_slam = settings, has_sensors, False
        self._laser_body, self._camera_body = (BodyFilter(robot.radius, settings.body) for _ in range(2))
        self._map_publisher = MapPublisher()
        self._updater = OccupancyUpdater(layers)
        self._scans: Deque[Tuple[float, Scan]] = deque(maxlen=3)
        self._last_pose: Optional[StampedPose] = None
        self._stood: Optional[Cell] = None
        self._jumped_at = -math.inf
        self.evidence.restore(layers.snapshot(Pose(0, 0)).occupancy, layers.stale)

    def cover(self, points: Any = ()) -> Grid:
        """Grow the map to (n, 2) points, and keep up with whatever else has made it grow. Returns its grid."""
        self.layers.cover(points)
        grid = self.layers.grid
        if self.evidence.grid != grid:
            self.evidence.regrid(grid)
            if self.static_map is not None:
                self.static_map.regrid(grid)
            self._updater.regrid()
            self._stood = None
        return grid

    def stand(self, robot: Pose) -> None:
        """Nothing else is where the robot is. Its disc has room to spare, so only the middle clears obstacles."""
        if self._stood == self.evidence.grid.cell(robot) and self.evidence.grid == self.layers.grid:
            return
        self.layers.stand(robot, self.robot.radius + self.robot.margin)
        grid = self.cover()
        self._stood = grid.cell(robot)
        self._free(disc_at(grid, robot, self.robot.radius / 2))

    def add_scan(self, scan: Scan, stamped: StampedPose) -> None:
        if not self.update_pose(stamped):
            return
        if self.pushed:
            self.pushed.add_scan(scan, stamped)
        scan = scan.with_near_hits(self._is_obstacle(self._laser_body, scan.near_points))
        pushed = self.pushed.item if self.pushed else None
        for moving in filter(None, (load_on_floor(self.layers.load, stamped.robot), pushed)):
            scan = scan.without(moving, _MOVING_MARGIN)
        bounds = scan.bounds
        self.cover(bounds)
        self._updater.invalidate(self.evidence.add_scan(scan, bounds))
        self._scans.append((stamped.time, scan))
        # A detector that reads frames tells what has gone, except where it is too near to see.
        watched = (
            self.layers.objects
            if self.detector is None
            else self._in_blind_spot(self.layers.objects, stamped)
        )
        self._track(frame_from_scan(watched, scan, stamped.robot, self._settings.forget_within), stamped)

    def rays_on_objects(self, scan: Scan, robot: Pose) -> Mask:
        """Return which rays of a sweep ended on something that the robot can move, or is moving."""
        load = load_on_floor(self.layers.load, robot)
        movable = [item for item in (*self.layers.objects, load) if item and item.kind.movable]
        return scan.has_return & on_objects(scan.ends, movable, _MOVING_MARGIN)

    def add_view(self, view: View, stamped: StampedPose) -> None:
        """A depth camera as a source, and for the detector."""
        if not self.update_pose(stamped):
            return
        robot, options, load = stamped.robot, self.camera, load_on_floor(self.layers.load, stamped.robot)

        def keep(points: Floats) -> Mask:
            others: Mask = np.hypot(points[:, 0] - robot.x, points[:, 1] - robot.y) >= self.robot.radius
            return others & ~on_objects(points, [load], _MOVING_MARGIN) if load else others

        points, pixels = view.obstacles(options.range, options.height)
        others = keep(points[:, :2])
        others[~others] = self._is_obstacle(self._camera_body, to_local(robot, points[~others, :2])[0])
        movable = np.zeros(len(points), bool)
        if self.detector is not None:
            output = self.detector.detect(view, self.layers.objects, keep)
            passage = 2 * (self.robot.radius + self.robot.margin + self.layers.grid.resolution)
            output = with_fronts_in_passages(output, view, self._obstacles_near, passage)
            self.rejections = output.rejections
            self._track_detections(output.frame, stamped)
            told, movable = output.classify_points(points, pixels)
            others &= told
        # From so near that the space above a point is out of view, a wall looks like an object.
        above = np.column_stack((points[:, :2], np.full(len(points), self._above_objects)))
        unclear = movable & ~view.has_in_view(above)
        self.cover(view.bounds(options.range))
        self._updater.invalidate(
            self.evidence.add_view(view, points[others], movable[others], unclear[others], options.range)
        )

    def add_drops(self, view: View) -> None:
        """Take only the drops from a frame, for a source that maps the obstacles itself."""
        self.cover(view.bounds(self.camera.range))
        self._updater.invalidate(self.evidence.add_drops(view, self.camera.range))

    def add_map(self, source: Grid, cells: Occupancy, publisher: str = "") -> bool:
        """Take the whole of another node's map in place of its last. Return whether it is a different saved map.

        Such a map clears all that was learnt on the old one. Where a SLAM map has changed, it knows better than we do.
        """
        static_map = self.static_map_covering(np.array(source.outline))
        cells, window = resample(source, cells, static_map.grid), whole(static_map.grid)
        if publisher != self._map_publisher.name:
            self._map_publisher = MapPublisher(publisher)
        if static_map.differs_from(cells):
            self._map_publisher.note_change(self.tracker.now)
        static_map.is_saved = self._has_sensors and not self._map_publisher.is_slam
        is_replaced = static_map.is_saved and contradicts(static_map.cells, cells, static_map.grid)
        if is_replaced:
            self._reset()
        self.evidence.forget(window, static_map.replace_cells(cells) & (self.evidence.cells["score"] < 0))
        self._has_slam, self._stood = True, None
        regions = (
            (item, hit_region(static_map.grid, item, self.rules.margin)) for item in self.tracker.vacated
        )
        self.tracker.vacated = [
            item for item, (at, mask) in regions if (static_map.cells[at][mask] != FREE).any()
        ]
        return is_replaced

    def static_map_covering(self, points: Any = ()) -> StaticMapLayer:
        """The chart, grown to (n, 2) points, for a source that is about to draw on it."""
        grid = self.cover(points)
        # Resampling moves an object's cells by up to half a cell.
        self.rules = self.rules._replace(margin=max(self.rules.margin, grid.resolution / 2))
        self.static_map = self.static_map or StaticMapLayer(grid)
        self._updater.invalidate_all()
        return self.static_map

    def add_detections(self, objects: Sequence[MapObject], stamped: StampedPose) -> None:
        """What another node's detector has in view. Those with no id get one."""
        scans = [scan for time, scan in self._scans if abs(time - stamped.time) < 0.5]
        view = stamped.robot, self.robot.fov, self._settings.forget_within, scans
        objects = self._with_ids(objects, stamped.robot)
        self._track_detections(
            frame_from_detections(objects, self.layers.objects, *view), self._in_odometry(stamped)
        )

    def add_tagged(self, item: MapObject, stamped: StampedPose) -> None:
        """A tag that is not seen may face the other way, so only a laser shows that an object has gone."""
        if self.update_pose(stamped):
            self._track(frame_from_detections([item], (), stamped.robot, 0, 0, ()), stamped)

    def add_list(self, objects: Sequence[MapObject], robot: Optional[Pose] = None) -> None:
        """All the objects that another mapper knows."""
        frame = frame_from_list(
            self._with_ids(self.tracker.with_ids_of_moved_objects(objects), robot), self.layers.objects
        )
        self.tracker.update(self.layers, self.tracker.without_outdated(self.layers, frame))

    def _with_ids(self, objects: Sequence[MapObject], robot: Optional[Pose]) -> Sequence[MapObject]:
        """With no id, only its place tells the load from a new object."""
        load = None
        if robot is not None and self.layers.load:
            load, reach = load_on_floor(self.layers.load, robot), self.robot.radius
            objects = [each for each in objects if each.id or math.dist(each.pose.point, robot.point) > reach]
        return self.tracker.assign_ids(self.layers, objects, [load] if load else [])

    def begin_push(self, item: MapObject, on_glimpse: Callable[[Glimpse], None] = lambda _: None) -> None:
        """Until `end_push`, the object is followed in every reading."""
        self.end_push()
        known = next((known for known in self.layers.objects if known.id == item.id), item)
        self.pushed = PushedObject(self, known, on_glimpse)

    def end_push(self, item: Optional[MapObject] = None) -> None:
        """`item` is where it stands, if that is known better than it was seen."""
        pushed, self.pushed = self.pushed, None
        if pushed:
            pushed.finish(item)

    def vacate(self, item: MapObject) -> None:
        """An object was lifted, or its place was seen to be empty from close by."""
        self._erase(item)
        self.tracker.vacate(self.layers, item)

    def pin(self, item: MapObject) -> None:
        """An object was put down, or measured from close by."""
        self.tracker.pin(self.layers, item)

    def mark_stale(self) -> None:
        """Every obstacle is stale until our own sensors see it again."""
        self.cover()
        self._updater.invalidate_all()
        self.evidence.mark_stale()
        if self.static_map is not None:
            self.static_map.is_stale = True

    def mark_static_map_stale(self) -> None:
        """With no sensors of our own, nothing tells which walls were seen lately. So in a live grid, none was."""
        self._trusts_static_map = self.static_map is None or not self.static_map.has_changed

    def clear(self) -> None:
        """Forget the obstacles that our own sensors have added."""
        window = whole(self.cover())
        self._updater.invalidate_all()
        self.evidence.forget(window, self.evidence.cells["score"] > 0)

    def snapshot(self, pose: Pose) -> Snapshot:
        self.cover()
        updater = self._updater
        updater.follow_objects(self.tracker.vacated, self.rules.margin)
        if updater.changed and self._has_slam and self.static_map is not None and self._last_pose is not None:
            updater.invalidate(
                drop_duplicate_walls(self.evidence, self.static_map, updater.changed, self._last_pose.robot)
            )
        updater.update(self.evidence, self.static_map, self.rules)
        snapshot = self.layers.snapshot(pose)
        if updater.unconfirmed:
            snapshot = replace(snapshot, unconfirmed=updater.unconfirmed)
        return (
            snapshot if self._trusts_static_map else replace(snapshot, stale=snapshot.occupancy == OCCUPIED)
        )

    def update_pose(self, stamped: StampedPose) -> bool:
        """Follow the robot and its localisation. False for a reading from before a jump."""
        last = self._last_pose
        if last is not None and last.time - _CLOCK_RESET_S < stamped.time < last.time:
            return stamped.time >= self._jumped_at
        self._last_pose, self.tracker.now = stamped, stamped.time
        if stamped.time < self._jumped_at:  # The clock was reset.
            self._jumped_at = -math.inf
        if last and last.correction and stamped.correction and last.correction != stamped.correction:
            shift = stamped.correction.compose(last.correction.inverse)
            for item in self.tracker.apply_correction(self.layers, shift, stamped.robot):
                self._erase(item)
                self.tracker.mark_vacated(item)
            moved = math.dist(shift.to_world(stamped.robot), stamped.robot.point)
            if moved + abs(wrap_angle(shift.yaw)) > _JUMP:
                self._follow_slam()
                self._jumped_at = stamped.time
        self.stand(stamped.robot)
        return True

    def _track(self, frame: DetectionFrame, stamped: StampedPose) -> None:
        self.tracker.update(self.layers, self.pushed.take_from(frame, stamped) if self.pushed else frame)

    def _track_detections(self, frame: DetectionFrame, stamped: StampedPose) -> None:
        """Track a frame of a camera, which is no evidence against an object that is too near for it to see."""
        unseen = self._in_blind_spot(frame.absent, stamped)
        self._track(frame._replace(absent=[item for item in frame.absent if item not in unseen]), stamped)

    def _in_blind_spot(self, objects: Iterable[MapObject], stamped: StampedPose) -> Sequence[MapObject]:
        return [item for item in objects if in_blind_spot(item, stamped.robot, self.robot.radius)]

    def _is_obstacle(self, body: BodyFilter, points: Floats) -> Mask:
        """Return which of a reading's (n, 2) points within the radius are neither the robot nor a load that it has."""
        return np.zeros(len(points), bool) if self.layers.load else ~body.is_body(points)

    def _obstacles_near(self, point: Point, metres: float) -> Floats:
        grid = self.cover()
        rows, cols = window = grid.window(grid.cell(point), metres)
        occupied = self.evidence.cells["score"][window] > 0
        if self.static_map is not None:
            occupied |= self.static_map.cells[window] == OCCUPIED
        return grid.centers(np.argwhere(occupied) + (rows.start, cols.start))

    def _erase(self, item: MapObject) -> None:
        """Free the floor at a pose that an object no longer has, with the hits that it made there."""
        grid, margin = self.cover(), self.rules.margin
        window = widened(hit_region(grid, item, margin).window, 4 + math.ceil(grid.span(margin)), grid)
        occupied = self.evidence.cells["score"][window] > 0
        self._free(Patch(window, explained_by(grid, window, [item], margin, occupied)))

    def _reset(self) -> None:
        for item in self.layers.objects:
            self.tracker.drop(self.layers, item, "a different map has come")
        self.tracker.restore()
        self.evidence.clear()
        self.layers.reset()

    def _in_odometry(self, stamped: StampedPose) -> StampedPose:
        """A place that was read without its correction gets the newest."""
        return stamped._replace(
            correction=stamped.correction or (self._last_pose and self._last_pose.correction)
        )

    def _follow_slam(self) -> None:
        """SLAM corrects its past and we cannot, so its map replaces what our lasers saw."""
        self.mark_stale()
        if self.static_map is not None and self._has_slam:
            window = whole(self.evidence.grid)
            self.evidence.forget(
                window, self.evidence.on_laser_plane(window) & (self.static_map.cells != UNKNOWN)
            )

    def _free(self, patch: Patch) -> None:
        self.evidence.free(patch)
        self._updater.invalidate(patch.window)
