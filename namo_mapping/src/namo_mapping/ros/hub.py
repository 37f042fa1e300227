"""What a mapper's `connect` function is given: the mapping service, in terms of ROS types."""

from __future__ import annotations

from typing import Any, Callable, ContextManager, List, Optional

import rospy
from namo_msgs.msg import ArmState, ObjectArray

from namo_core.configuration.config import Config
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_mapping.detectors.external import read_objects
from namo_mapping.layers import Layers
from namo_mapping.ros.compat import ReleasedHubAttributes
from namo_mapping.ros.environment import RosEnvironment
from namo_mapping.service import MappingService
from namo_ros import convert
from namo_ros.frames import Frames
from namo_ros.node import while_up
from namo_ros.state_file import StateFile


class Hub(ReleasedHubAttributes):
    """A plug-in subscribes with `guarded` callbacks, and changes the layers inside `update`."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.frames = Frames.of(config, complains=True)
        self.service = MappingService(config, RosEnvironment(config, self.frames), StateFile("json"))
        self.frames.on_change(self.service.follow_robot)

    def update(self, stamp: Optional[rospy.Time]) -> ContextManager[Layers]:
        """Lock the layers and yield them. Afterwards they count as fresh up to `stamp`, if one is given."""
        return self.service.update(stamp.to_nsec() if stamp else 0)

    def on_lift(self, callback: Callable[[MapObject, rospy.Time], None]) -> None:
        """Call back with each object that the arm picks up, and the time."""
        self.service.gripper.on_lift.append(lambda item, stamp: callback(item, rospy.Time(0, stamp)))

    def on_place(self, callback: Callable[[MapObject, rospy.Time], None]) -> None:
        """Call back with each object that the arm puts down, and the time."""
        self.service.gripper.on_place.append(lambda item, stamp: callback(item, rospy.Time(0, stamp)))

    def guarded(self, callback: Callable[..., None]) -> Callable[..., None]:
        """Wrap a callback, so that a NamoError is logged and shown in /diagnostics, and the last good map stays."""

        def guarded(*messages: Any) -> None:
            with while_up(), self.service.skipping_bad_input():
                callback(*messages)

        return guarded

    def objects_in(self, message: ObjectArray) -> List[MapObject]:
        """Return a message's objects in the map frame, and learn its classes. Ids may be empty."""
        self.service.classes = convert.classes_from(message.classes, self.service.classes)
        header = message.header
        is_in_map = not message.objects or header.frame_id.lstrip("/") in ("", self.config.frames.map)
        frame = Pose(0, 0) if is_in_map else self.frames.pose_of(header.frame_id, header.stamp)
        return read_objects(message, self.service.classes, frame)

    def follow_arm(self, state: ArmState) -> None:
        """Apply an arm's state to the layers. The node itself follows the configured arm."""
        load = convert.load_from(state.load, self.service.classes)
        placed = convert.object_from(state.placed, self.service.classes) if state.placed.id else None
        self.service.follow_gripper(load, placed, state.header.stamp.to_nsec())
