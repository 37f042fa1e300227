"""The layers on disk, so that a respawned mapping node carries on where the last one stopped."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import Any, Optional

import genpy
import numpy as np
import rospkg
import rospy
from namo_msgs import msg
from rospy.numpy_msg import numpy_msg

from namo_core.errors import InputError
from namo_core.ros import convert
from namo_core.snapshot import Snapshot


class Checkpoint:
    """One file in the log folder of this master. A new roslaunch has a new process id, and so a new map."""

    def __init__(self) -> None:
        name = f"{rospy.get_name().strip('/').replace('/', '-')}-{os.getppid()}.snapshot"
        run_id = rospy.get_param("/run_id", None)
        self._path = Path(rospkg.get_log_dir(), run_id, name) if run_id else None

    def save(self, snapshot: Snapshot) -> None:
        if self._path is None:
            return
        data, draft = io.BytesIO(), self._path.with_suffix(".draft")
        convert.snapshot_msg(snapshot, "", rospy.Time()).serialize_numpy(data, np)
        try:
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(data.getvalue())
            draft.replace(self._path)
        except OSError as error:
            rospy.logwarn_once(f"the map would not survive a restart of this node: {error}")

    def load(self) -> Optional[Snapshot]:
        if self._path is None or not self._path.is_file():
            return None
        try:
            message: Any = numpy_msg(msg.Snapshot)().deserialize(self._path.read_bytes())
            return convert.snapshot_from(message, {})
        except (OSError, InputError, genpy.DeserializationError) as error:
            rospy.logwarn("starting with an empty map: %s cannot be read: %s", self._path, error)
            return None
