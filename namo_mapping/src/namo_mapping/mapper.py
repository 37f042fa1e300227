"""The mapping pipeline, which the node, the bag reader and the simulator's noisy robot share.

reading -> evidence for each cell -> occupancy layer
       \\-> detector -> detections -> tracker -> object layer
"""

from __future__ import annotations

from collections import deque
from typing import Callable, Deque, Iterable, Optional, Sequence, Tuple

import numpy as np

from namo_core.configuration.config import Config
from namo_core.configuration.sections import Scans
from namo_core.skills.grasps import load_on_floor
from namo_core.values.geometry import Pose
from namo_core.values.grid import Grid, Mask, Occupancy
from namo_core.values.objects import MapObject, ObjectClass, PushObservation
from namo_core.values.sizes import largest
from namo_core.values.snapshot import Robot, Snapshot
from namo_mapping.camera_options import CameraOptions
from namo_mapping.detectors.base import Rejection
from namo_mapping.detectors.detections import (
    DetectionFrame,
    frame_from_detections,
    frame_from_list,
    frame_from_scan,
    in_blind_spot,
)
from namo_mapping.detectors.empty_places import EmptyPlaceDetector
from namo_mapping.detectors.passages import with_fronts_in_passages
from namo_mapping.detectors.registry import create_detector
from namo_mapping.geometry.shapes import Floats, on_objects, to_local
from namo_mapping.grid.builder import OccupancyBuilder
from namo_mapping.grid.occupancy import OccupancyRules
from namo_mapping.layers import Layers
from namo_mapping.sources.body_filter import BodyFilter, on_robot
from namo_mapping.sources.depth.view import View
from namo_mapping.sources.laser import Scan
from namo_mapping.sources.localisation import LocalisationMonitor
from namo_mapping.sources.stamped_pose import StampedPose
from namo_mapping.tracking.pushed_object import PushedObject
from namo_mapping.tracking.tracker import Tracker

_MOVING_MARGIN = 0.09
"""A return within this many metres of an object that is being moved belongs to it, since its pose is not exact."""
_SAME_TIME_S = 0.5
"""A scan shows what hides an object from a detector if their stamps differ by less than this."""
_ABOVE_OBJECTS = 1.25
"""Whatever is this many times as high as the tallest class is no object."""


class Mapper:
    """Passes each reading to the `occupancy` builder, the `detector` and the `tracker`, which fill `layers`.

    With a `camera`, a small obstacle stays unconfirmed until the detector has decided whether it is an object.
    Without `has_sensors`, another node's grid and list of objects are all that the robot knows.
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
        self.layers = layers
        self.robot = robot
        self.has_sensors = has_sensors
        self.classes = {kind.name: kind for kind in classes}
        self.camera = camera or CameraOptions()
        self.detector = create_detector(self.camera, self.classes)
        self.rejections: Sequence[Rejection] = ()
        """What the detector did not accept in its last view."""
        self.tracker = Tracker()
        self.pushed: Optional[PushedObject] = None
        sizes = [largest(kind) for kind in self.classes.values()]
        rules = OccupancyRules(
            margin=settings.object_margin + robot.margin,
            largest=max((2 * kind.extent for kind in sizes), default=0.0),
            needs_confirmation=camera is not None and self.detector is not None,
            clears_saved_map=settings.clear_saved_map,
            safety_margin=robot.margin,
        )
        self.occupancy = OccupancyBuilder(layers, robot, rules)
        self._settings = settings
        self._above_objects = _ABOVE_OBJECTS * max((kind.height for kind in sizes), default=0.0)
        self._laser_body = BodyFilter(robot, settings.body)
        self._camera_body = BodyFilter(robot, settings.body)
        self._localisation = LocalisationMonitor()
        self._empty_places = EmptyPlaceDetector()
        self._recent_scans: Deque[Tuple[float, Scan]] = deque(maxlen=3)

    @classmethod
    def from_config(cls, layers: Layers, config: Config, camera: Optional[CameraOptions] = None) -> Mapper:
        """Return the pipeline that a robot's configuration describes."""
        classes = config.object_classes.values()
        return cls(layers, config.robot, classes, config.scans, camera, has_sensors=config.mapper != "layers")

    def snapshot(self, pose: Pose) -> Snapshot:
        """Return the layers with every reading so far, and the robot at `pose`."""
        newest = self._localisation.newest
        return self.occupancy.snapshot(pose, self.tracker.vacated, newest.robot if newest else None)

    # The robot's own sensors.

    def update_pose(self, stamped: StampedPose) -> bool:
        """Follow the robot to the pose of a reading, and return whether the reading may be mapped."""
        if self._localisation.is_late(stamped):
            return not self._localisation.is_before_jump(stamped)
        self.tracker.now = stamped.time
        correction = self._localisation.advance(stamped)
        if correction is not None:
            for item in self.tracker.apply_correction(self.layers, correction.shift, stamped.robot):
                self.occupancy.erase(item)
                self.tracker.mark_vacated(item)
                self._prune_vacated()
            if correction.is_jump:
                self.occupancy.discard_after_jump()
        self.occupancy.stand(stamped.robot)
        return True

    def add_scan(self, scan: Scan, stamped: StampedPose) -> None:
        """Map a laser scan's obstacles, and drop the objects whose places it passes through."""
        if not self.update_pose(stamped):
            return
        if self.pushed:
            self.pushed.add_scan(scan, stamped)
        scan = scan.with_near_hits(~self._laser_body.is_body(scan.near_points, self.layers.load is not None))
        pushed = self.pushed.item if self.pushed else None
        for moving in filter(None, (load_on_floor(self.layers.load, stamped.robot), pushed)):
            scan = scan.without(moving, _MOVING_MARGIN)
        self.occupancy.add_scan(scan)
        self._recent_scans.append((stamped.time, scan))
        if self._settings.forget_within:
            self._track(self._frame_of_absent_objects(scan, stamped), stamped)

    def rays_on_objects(self, scan: Scan, robot: Pose) -> Mask:
        """Return which rays of a scan ended on something that the robot can move, or is moving."""
        load = load_on_floor(self.layers.load, robot)
        movable = [item for item in (*self.layers.objects, load) if item and item.kind.movable]
        return scan.has_return & on_objects(scan.ends, movable, _MOVING_MARGIN)

    def add_view(self, view: View, stamped: StampedPose) -> None:
        """Run the detector on a depth camera's view, and map the view's obstacles."""
        if not self.update_pose(stamped):
            return
        robot = stamped.robot
        load = load_on_floor(self.layers.load, robot)

        def is_clear_of_robot(points: Floats) -> Mask:
            outside = ~on_robot(self.robot, robot, points)
            return outside & ~on_objects(points, [load], _MOVING_MARGIN) if load else outside

        points, pixels = view.obstacles(self.camera.range, self.camera.height)
        used = is_clear_of_robot(points[:, :2])
        if not self.layers.load:
            used[~used] = ~self._camera_body.is_body(to_local(robot, points[~used, :2])[0])
        movable = np.zeros(len(points), bool)
        if self.detector is not None:
            output = self.detector.detect(view, self.layers.objects, is_clear_of_robot)
            passage = self.robot.width + 2 * (self.robot.margin + self.layers.grid.resolution)
            output = with_fronts_in_passages(output, view, self.occupancy.obstacles_near, passage)
            self.rejections = output.rejections
            self._track_camera_frame(output.frame, stamped)
            is_classified, movable = output.classify_points(points, pixels)
            used &= is_classified
        # From so near that the space above a point is out of view, a wall looks like an object.
        above = np.column_stack((points[:, :2], np.full(len(points), self._above_objects)))
        unclear = movable & ~view.has_in_view(above)
        self.occupancy.add_view(view, points[used], movable[used], unclear[used], self.camera.range)

    def mark_stale(self) -> None:
        """Mark every obstacle as stale until it is observed again."""
        if self.has_sensors:
            self.occupancy.mark_stale()
        else:
            self.occupancy.mark_live_map_stale()

    # What other nodes report.

    def add_map(self, source: Grid, cells: Occupancy, publisher: str = "") -> bool:
        """Replace the last map by the one that the node `publisher` has sent. Return whether it shows another place.

        If so, everything that was learnt on the old map is forgotten.
        """
        tracker = self.tracker
        is_different = self.occupancy.replace_map(source, cells, publisher, tracker.now, self.has_sensors)
        if is_different:
            for item in self.layers.objects:
                tracker.drop(self.layers, item, "a different map has come")
            tracker.restore()
        tracker.vacated = [item for item in tracker.vacated if self.occupancy.static_map_may_show(item)]
        return is_different

    def add_detections(self, objects: Sequence[MapObject], stamped: StampedPose) -> None:
        """Track the objects that another node's detector has in view. Those with no id get one."""
        scans = [scan for time, scan in self._recent_scans if abs(time - stamped.time) < _SAME_TIME_S]
        objects = self._with_ids(objects, stamped.robot)
        frame = frame_from_detections(
            objects, self.layers.objects, stamped.robot, self.robot.fov, self._settings.forget_within, scans
        )
        self._track_camera_frame(frame, self._localisation.with_correction(stamped))

    def add_tagged(self, item: MapObject, stamped: StampedPose) -> None:
        """Track an object whose tag is in view. Other objects' tags may face away, so none counts as absent."""
        if self.update_pose(stamped):
            self._track(frame_from_detections([item], (), stamped.robot, fov=0, within=0, scans=()), stamped)

    def add_list(self, objects: Sequence[MapObject], robot: Optional[Pose] = None) -> None:
        """Track another mapper's list of all objects. With the `robot`'s pose, its own load is left out."""
        objects = self._with_ids(self.tracker.with_ids_of_moved_objects(objects), robot)
        frame = frame_from_list(objects, self.layers.objects)
        self.tracker.update(self.layers, self.tracker.without_outdated(self.layers, frame))

    # What the robot does to objects.

    def vacate(self, item: MapObject) -> None:
        """Remove an object and free its floor: it was picked up, or its place was seen empty from close by."""
        self.occupancy.erase(item)
        self.tracker.vacate(self.layers, item)
        self._prune_vacated()

    def pin(self, item: MapObject) -> None:
        """Give an object an exact pose: it was put down there, or measured from close by."""
        self.tracker.pin(self.layers, item)

    def begin_push(
        self, item: MapObject, on_observation: Callable[[PushObservation], None] = lambda _: None
    ) -> None:
        """Follow an object in every reading until `end_push`, and report each observation of it."""
        self.end_push()
        known = self.layers.find(item.id) or item
        self.pushed = PushedObject(known, self.layers, self.vacate, self.pin, on_observation)

    def end_push(self, item: Optional[MapObject] = None) -> None:
        """Leave the pushed object at the pose of `item`, or else where it was last seen."""
        pushed, self.pushed = self.pushed, None
        if pushed:
            pushed.finish(item)

    def _prune_vacated(self) -> None:
        """Forget the pose that was vacated last if the map is a saved one, and does not show the object there."""
        static_map, vacated = self.occupancy.static_map, self.tracker.vacated
        if static_map and static_map.is_saved and not self.occupancy.static_map_may_show(vacated[-1]):
            vacated.pop()

    def _with_ids(self, objects: Sequence[MapObject], robot: Optional[Pose]) -> Sequence[MapObject]:
        """Return the objects with an id each. One that has none and stands where the robot's load is, is left out."""
        load = None
        if robot is not None and self.layers.load:
            load = load_on_floor(self.layers.load, robot)
            stowed = on_robot(self.robot, robot, np.reshape([each.pose.point for each in objects], (-1, 2)))
            objects = [each for each, is_stowed in zip(objects, stowed) if each.id or not is_stowed]
        return self.tracker.assign_ids(self.layers, objects, [load] if load else [])

    def _frame_of_absent_objects(self, scan: Scan, stamped: StampedPose) -> DetectionFrame:
        """Return the frame of the objects that a scan shows to have gone."""
        objects = self.layers.objects
        # Of a class that may not be solid, a camera's detector tells what has gone, except where it is too near to see.
        watched = objects if self.detector is None else self._in_blind_spot(objects, stamped)
        frame = frame_from_scan(watched, scan, stamped.robot, self._settings.forget_within)
        solid = [item for item in self._empty_places.detect(objects, scan) if item not in frame.absent]
        return frame._replace(absent=[*frame.absent, *solid])

    def _track(self, frame: DetectionFrame, stamped: StampedPose) -> None:
        self.tracker.update(self.layers, self.pushed.take_from(frame, stamped) if self.pushed else frame)

    def _track_camera_frame(self, frame: DetectionFrame, stamped: StampedPose) -> None:
        """Track a camera's frame, which is no evidence against an object that is too near for it to see."""
        unseen = self._in_blind_spot(frame.absent, stamped)
        self._track(frame._replace(absent=[item for item in frame.absent if item not in unseen]), stamped)

    def _in_blind_spot(self, objects: Iterable[MapObject], stamped: StampedPose) -> Sequence[MapObject]:
        return [item for item in objects if in_blind_spot(item, stamped.robot, self.robot.radius)]
