"""The mapping node's layers, as its sources see them."""

from __future__ import annotations

import math
import threading
from collections import deque
from contextlib import contextmanager, suppress
from typing import Any, Callable, Deque, Dict, Iterator, List, Optional

import rospy
from namo_msgs.msg import ArmState, Heartbeat, ObjectArray
from std_msgs.msg import String

from namo_core.configuration.config import Config
from namo_core.errors import NamoError, Unavailable
from namo_core.values.checks import MAX_METRES
from namo_core.values.geometry import Pose
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.snapshot import Load, Snapshot
from namo_mapping.detectors.external import read_objects
from namo_mapping.diagnostics import InputWarnings
from namo_mapping.layers import Layers
from namo_mapping.mapper import Mapper
from namo_mapping.ros.locating import locator
from namo_mapping.sources.reader import Reader
from namo_ros import convert
from namo_ros.clock import HEARTBEATS
from namo_ros.frames import Frames
from namo_ros.node import while_up
from namo_ros.topics import MAPPING_WARNINGS

OnHandling = Callable[[MapObject, rospy.Time], None]

_FRAME_PERIOD = rospy.Duration(0, 200_000_000)
_LONGEST_TRAIL = 10_000


class Hub:
    """`observed` is the stamp of the newest sensor data in the layers. A source whose input comes only when
    it changes sets `always_fresh` instead. One that pauses while the arm is in view says so by `is_paused`."""

    def __init__(self, config: Config) -> None:
        self.config, self.frames = config, Frames.of(config, complains=True)
        self.classes: Dict[str, ObjectClass] = dict(config.object_classes)
        self.observed = rospy.Time()
        self.always_fresh = False
        self.is_paused: Callable[[], bool] = lambda: False
        self.lacks: Callable[[], str] = lambda: ""
        self._layers, self._lock = Layers(config.grid, config.grows), threading.RLock()
        self.reader = Reader(config, locator(self.frames))
        self.mapper: Optional[Mapper] = None
        self._trail: Deque[Pose] = deque(maxlen=_LONGEST_TRAIL)
        self.frames.on_change(self._follow_robot)
        self._on_lift: List[OnHandling] = []
        self._on_place: List[OnHandling] = []
        self._gripper: object = None
        self._complaints = InputWarnings(rospy.Publisher(MAPPING_WARNINGS, String, queue_size=1).publish)
        self._beats = rospy.Publisher(HEARTBEATS, Heartbeat, queue_size=5, tcp_nodelay=True)

    @contextmanager
    def update(self, stamp: Optional[rospy.Time]) -> Iterator[Layers]:
        """The layers, under the lock. Afterwards they count as fresh up to `stamp`, if one is given."""
        with self._lock:
            yield self._layers
            self.observed = stamp or self.observed
        if stamp and not rospy.is_shutdown():
            self._beats.publish("mapping", stamp + _FRAME_PERIOD, False)

    def snapshot(self, pose: Pose) -> Snapshot:
        """The layers with all that has been read, and with the floor that the robot has stood on."""
        robot = self.config.robot
        with self._lock:
            for _ in range(len(self._trail)):
                stood = self._trail.popleft()
                if self.mapper is None:
                    self._layers.stand(stood, robot.radius + robot.margin)
                else:
                    self.mapper.stand(stood)
            return (self.mapper or self._layers).snapshot(pose)

    def _follow_robot(self) -> None:
        """In tf's thread, which must not wait for the lock."""
        with suppress(Unavailable, IndexError):
            pose = self.frames.robot()[0]
            moved = (
                not self._trail
                or math.dist(self._trail[-1].point, pose.point) > self.config.grid.resolution / 4
            )
            if moved and math.hypot(*pose) < MAX_METRES:
                self._trail.append(pose)

    def on_lift(self, callback: OnHandling) -> None:
        self._on_lift.append(callback)

    def on_place(self, callback: OnHandling) -> None:
        self._on_place.append(callback)

    def guarded(self, callback: Callable[..., None]) -> Callable[..., None]:
        """A NamoError from the callback is logged and shown in /diagnostics; the last good map stays."""

        def guarded(*messages: Any) -> None:
            try:
                with while_up():
                    callback(*messages)
            except NamoError as error:
                with while_up():
                    self._complaints.add(str(error))

        return guarded

    @property
    def complaint(self) -> str:
        """Why a message was left out just now, if one was."""
        return self._complaints.current

    def objects_in(self, message: ObjectArray) -> List[MapObject]:
        """The message's objects, in the map frame. Ids may be empty."""
        self.classes = convert.classes_from(message.classes, self.classes)
        header = message.header
        is_in_map = not message.objects or header.frame_id.lstrip("/") in ("", self.config.frames.map)
        frame = Pose(0, 0) if is_in_map else self.frames.pose_of(header.frame_id, header.stamp)
        return read_objects(message, self.classes, frame)

    def follow_arm(self, state: ArmState) -> None:
        """Bring the layers in step with the gripper, whichever of its earlier states were missed."""
        load, stamp = convert.load_from(state.load, self.classes), state.header.stamp
        placed = convert.object_from(state.placed, self.classes) if state.placed.id else None
        with self.update(None) as layers:
            # A repeated state must not undo what has been seen of the placed object since.
            repeated, self._gripper = self._gripper == (load, placed), (load, placed)
            if repeated or (load and layers.load and load.item.id == layers.load.item.id):
                return
            if layers.load and not (placed and placed.id == layers.load.item.id):
                dropped = layers.load.item
                layers.place(dropped.pose)
                layers.forget(dropped.id)
                rospy.logwarn("the arm has lost %s, and does not know where", dropped.id)
            if placed and not load:
                if not layers.load:
                    self._lift(Load(placed, Grasp(LIFT, 0)), stamp)
                layers.place(placed.pose)
                for callback in self._on_place:
                    callback(placed, stamp)
            elif load:
                self._lift(load, stamp)

    def _lift(self, load: Load, stamp: rospy.Time) -> None:
        layers = self._layers
        if all(item.id != load.item.id for item in layers.objects):
            layers.detect([load.item])
        item = next(item for item in layers.objects if item.id == load.item.id)
        layers.lift(item.id, load.grasp)
        for callback in self._on_lift:
            callback(item, stamp)
