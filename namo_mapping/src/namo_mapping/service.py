"""The mapping node without ROS: it owns the layers, and hands out snapshots of them.

Messages reach it through the classes in `inputs/`, or through a user's plug-in. They arrive in many threads, so
every change to the layers is made inside `MappingService.update`.
"""

from __future__ import annotations

import logging
import math
import threading
from collections import deque
from contextlib import contextmanager, suppress
from typing import Deque, Dict, Iterator, Optional

import numpy as np

from namo_core.compat.class_names import name_with_size
from namo_core.configuration.config import Config
from namo_core.errors import NamoError, Unavailable
from namo_core.runtime.health import Health, Level
from namo_core.skills.base import Controller
from namo_core.skills.registry import skill_named
from namo_core.values.checks import MAX_METRES
from namo_core.values.extent import MAX_GROWN_CELLS, regridded
from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.grid import UNKNOWN
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.snapshot import Load, Snapshot
from namo_mapping.camera_options import CameraOptions
from namo_mapping.diagnostics import InputWarnings
from namo_mapping.environment import Environment, Store
from namo_mapping.freshness import PAUSED, Freshness
from namo_mapping.grid.cells import whole
from namo_mapping.layers import Layers
from namo_mapping.mapper import Mapper
from namo_mapping.sources.reader import Reader
from namo_mapping.sources.stamps import SECOND, Stamp
from namo_mapping.tracking.gripper import GripperTracker
from namo_mapping.tracking.memory import TrackerMemory

_MAP_FULL = f"the map has grown to its limit of {MAX_GROWN_CELLS:,} cells, and what lies beyond is left out"
_MAX_QUEUED_POSES = 10_000

_log = logging.getLogger(__name__)


class MappingService:
    """Keeps the occupancy and object layers of a running robot. `store` holds what a restarted node must remember."""

    def __init__(self, config: Config, environment: Environment, store: Store) -> None:
        self.config = config
        self.environment = environment
        self.classes: Dict[str, ObjectClass] = dict(config.object_classes)
        """The configured object classes, and those that messages have described since."""
        self.reader = Reader(config, environment.locate)
        self.freshness = Freshness(config.mapper, environment.wall_time)
        self.warnings = InputWarnings(environment.report_warning, environment.wall_time)
        self.mapper: Optional[Mapper] = None
        """The built-in pipeline. It is None if a plug-in writes the layers itself."""
        self._layers = Layers(config.grid, config.grows)
        self.gripper = GripperTracker(self._layers)
        self._lock = threading.RLock()
        self._memory = TrackerMemory(store)
        self._queued_poses: Deque[Pose] = deque(maxlen=_MAX_QUEUED_POSES)

    @property
    def has_sensors(self) -> bool:
        """Whether the built-in pipeline reads sensors. Otherwise the user's nodes or plug-in supply the layers."""
        return self.mapper is not None and self.mapper.has_sensors

    @property
    def can_push(self) -> bool:
        """Whether any of the robot's skills uses the push controller, which needs the object to be tracked."""
        return any(skill_named(name).controller is Controller.PUSH for name in self.config.skills)

    # Starting.

    def restore(self, saved: Snapshot) -> None:
        """Start from the checkpoint of a node that has died, unless it does not fit the configured grid."""
        if not self.config.grows and saved.grid.shape != self.config.grid.shape:
            return
        objects = (*saved.objects, saved.load.item) if saved.load else saved.objects
        self.classes = {**{name_with_size(item.kind): item.kind for item in objects}, **self.classes}
        with self.update() as layers:
            layers.cover(saved.grid.centers(np.argwhere(saved.occupancy != UNKNOWN)))
            layers.detect(objects)
            layers.overwrite(whole(layers.grid), regridded(saved.occupancy, saved.grid, layers.grid, UNKNOWN))
            if saved.stale is not None:
                layers.stale = regridded(saved.stale, saved.grid, layers.grid)
            if saved.load:
                layers.lift(saved.load.item.id, saved.load.grasp)
        _log.info("restored the map, with %d objects, from before the restart", len(objects))

    def start_mapper(self, camera: Optional[CameraOptions] = None) -> Mapper:
        """Create the built-in pipeline on the layers, and keep it informed of what the arm does."""
        with self.update() as layers:
            self.mapper = mapper = Mapper.from_config(layers, self.config, camera)
            self._memory.restore(mapper.tracker, self.classes)

        def on_lift(item: MapObject, _: Stamp) -> None:
            mapper.vacate(item)
            self.save_memory()

        self.gripper.on_lift.append(on_lift)
        self.gripper.on_place.append(lambda item, _: mapper.pin(item))
        return mapper

    def save_memory(self) -> None:
        """Save the places that objects have left, for a restarted node."""
        if self.mapper is not None:
            with self.update():
                self._memory.save(self.mapper.tracker)

    # Changing the layers.

    @contextmanager
    def update(self, stamp: Stamp = 0) -> Iterator[Layers]:
        """Lock the layers and yield them. Afterwards they count as fresh up to `stamp`, if one is given."""
        with self._lock:
            yield self._layers
            if stamp:
                self.freshness.observed = stamp
        if stamp:
            self.environment.report_fresh(stamp)

    @contextmanager
    def skipping_bad_input(self) -> Iterator[None]:
        """Turn a NamoError into a warning, so that a bad message is left out and the last good map stays."""
        try:
            yield
        except NamoError as error:
            self.warnings.add(str(error))

    def follow_robot(self) -> None:
        """Queue the robot's pose, so that the next snapshot shows the floor under it as free.

        This runs in tf's thread, which must not wait for the lock: the lock's holder may be waiting for tf.
        """
        with suppress(Unavailable, IndexError):  # A snapshot may empty the queue at any moment.
            pose, _ = self.environment.robot_pose()
            queue = self._queued_poses
            has_moved = not queue or self._travel(queue[-1], pose) > self.config.grid.resolution / 4
            if has_moved and math.hypot(*pose) < MAX_METRES:
                queue.append(pose)

    def _travel(self, before: Pose, after: Pose) -> float:
        """Return how far the robot's outline moves at most between two poses, in metres."""
        robot = self.config.robot
        swing = robot.radius * abs(wrap_angle(after.yaw - before.yaw)) if robot.footprint else 0.0
        return math.dist(before.point, after.point) + swing

    def follow_gripper(self, load: Optional[Load], placed: Optional[MapObject], stamp: Stamp) -> None:
        """Apply the arm's state: what it holds now, and what it put down last."""
        with self.update():
            self.gripper.update(load, placed, stamp)

    def pin(self, measured: MapObject) -> None:
        """Move a known object to where it has been measured from close by. An unknown one is ignored."""
        with self.update() as layers:
            if self.mapper is not None and layers.find(measured.id):
                self.mapper.pin(measured)

    def clear_obstacles(self) -> None:
        """Forget the obstacles that the robot's own sensors have added."""
        if self.mapper is not None:
            with self.update():
                self.mapper.occupancy.clear_obstacles()

    def mark_stale(self) -> None:
        """Mark every obstacle as stale until it is observed again."""
        if self.mapper is not None:
            with self.update():
                self.mapper.mark_stale()

    # Reading the layers.

    def snapshot(self, pose: Pose) -> Snapshot:
        """Return the layers as they are now, however old, with the robot at `pose`."""
        robot = self.config.robot
        with self.update() as layers:
            for _ in range(len(self._queued_poses)):
                visited = self._queued_poses.popleft()
                if self.mapper is None:
                    layers.stand_as(robot, visited)
                else:
                    self.mapper.occupancy.stand(visited)
            return (self.mapper or layers).snapshot(pose)

    def fresh_snapshot(self, not_before: Stamp) -> Snapshot:
        """Return a snapshot whose pose and sensor data are no older than `not_before`; 0 accepts any age.

        Raises Unavailable with the reason if there is none.
        """
        now = self.environment.now()
        pose, located = self.environment.robot_pose()
        if not not_before:
            return self.snapshot(pose)
        self.freshness.require_ready()
        with self.update():
            reason = self.freshness.why_stale(not_before, now, located)
            if reason:
                warning = self.warnings.current
                raise Unavailable(f"{reason} ({warning})" if warning else reason)
            return self.snapshot(pose)

    def status(self) -> Health:
        """Return ERROR if the robot could not plan on the layers now, and WARN if some input is being left out."""
        if self.freshness.is_paused():
            return Health(Level.OK, PAUSED)
        oldest = self.environment.now() - round(self.config.timeouts.sensors * SECOND)
        try:
            snapshot = self.fresh_snapshot(max(oldest, 1))
        except Unavailable as error:
            return Health(Level.ERROR, str(error))
        values = {"objects": len(snapshot.objects), "load": snapshot.load.item.id if snapshot.load else ""}
        warning = self.warnings.current
        if warning or self._layers.is_full:
            return Health(Level.WARN, warning or _MAP_FULL, values)
        return Health(Level.OK, "mapping", values)
