"""The layers on disk, so that a restarted mapping node carries on where the last one stopped."""

from __future__ import annotations

import io
from typing import Optional

import genpy
import numpy as np
import rospy
from namo_msgs import msg
from rospy.numpy_msg import numpy_msg

from namo_core.errors import InputError
from namo_core.values.snapshot import Snapshot
from namo_ros.messages.snapshots import map_snapshot_from, map_snapshot_msg
from namo_ros.state_file import StateFile


class Checkpoint:
    def __init__(self) -> None:
        self._file = StateFile("snapshot")

    def save(self, snapshot: Snapshot) -> None:
        data = io.BytesIO()
        map_snapshot_msg(snapshot, "", rospy.Time()).serialize_numpy(data, np)
        self._file.write(data.getvalue())

    def load(self) -> Optional[Snapshot]:
        """Return the snapshot that an earlier node of this launch saved, or None."""
        try:
            data = self._file.read()
            return None if data is None else map_snapshot_from(numpy_msg(msg.MapSnapshot)().deserialize(data))
        except (OSError, InputError, genpy.DeserializationError) as error:
            rospy.logwarn("starting with an empty map: %s cannot be read: %s", self._file.path, error)
            return None
