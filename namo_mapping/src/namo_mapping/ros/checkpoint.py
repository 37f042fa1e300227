"""The layers on disk, so that a respawned mapping node carries on where the last one stopped."""

from __future__ import annotations

import io
import json
from typing import Any, Optional, Sequence, Tuple

import genpy
import numpy as np
import rospy
from namo_msgs import msg
from rospy.numpy_msg import numpy_msg

from namo_core.compat.class_names import class_named, name_with_size
from namo_core.errors import InputError
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot
from namo_ros import convert
from namo_ros.keepsake import Keepsake


class Checkpoint(Keepsake):
    def __init__(self) -> None:
        super().__init__("snapshot")

    def save(self, snapshot: Snapshot) -> None:
        data = io.BytesIO()
        convert.snapshot_msg(snapshot, "", rospy.Time()).serialize_numpy(data, np)
        self.write(data.getvalue())

    def load(self, classes: convert.Classes) -> Optional[Snapshot]:
        if self.path is None or not self.path.is_file():
            return None
        try:
            message: Any = numpy_msg(msg.Snapshot)().deserialize(self.path.read_bytes())
            return convert.snapshot_from(message, classes)
        except (OSError, InputError, genpy.DeserializationError) as error:
            rospy.logwarn("starting with an empty map: %s cannot be read: %s", self.path, error)
            return None


class ObjectLists(Keepsake):
    """What a source must remember beside the layers."""

    def __init__(self) -> None:
        super().__init__("json")
        self._saved: Tuple[Sequence[MapObject], ...] = ()

    def save(self, lists: Tuple[Sequence[MapObject], ...]) -> None:
        if lists != self._saved:
            self._saved = lists
            rows = [[(item.id, name_with_size(item.kind), *item.pose) for item in items] for items in lists]
            self.write(json.dumps(rows).encode())

    def load(self, classes: convert.Classes) -> Tuple[Sequence[MapObject], ...]:
        if self.path is None or not self.path.is_file():
            return ()
        try:
            return tuple(
                [
                    MapObject(name, kind, Pose(*pose))
                    for name, class_name, *pose in rows
                    for kind in [class_named(class_name, classes)]
                    if kind
                ]
                for rows in json.loads(self.path.read_bytes())
            )
        except (OSError, ValueError) as error:
            rospy.logwarn("forgetting what was moved: %s cannot be read: %s", self.path, error)
            return ()
