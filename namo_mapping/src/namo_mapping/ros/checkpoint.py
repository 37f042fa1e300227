"""The layers on disk, so that a respawned mapping node carries on where the last one stopped."""

from __future__ import annotations

import io
import json
import os
from pathlib import Path
from typing import Any, Optional, Sequence, Tuple

import genpy
import numpy as np
import rospkg
import rospy
from namo_msgs import msg
from rospy.numpy_msg import numpy_msg

from namo_core.errors import InputError
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_core.values.sizes import class_named
from namo_core.values.snapshot import Snapshot
from namo_ros import convert


class _File:
    """One file in the log folder of this master. A new roslaunch has a new process id, and so a new map."""

    def __init__(self, suffix: str) -> None:
        name = f"{rospy.get_name().strip('/').replace('/', '-')}-{os.getppid()}.{suffix}"
        run_id = rospy.get_param("/run_id", None)
        self._path = Path(rospkg.get_log_dir(), run_id, name) if run_id else None

    def _write(self, data: bytes) -> None:
        if self._path is None:
            return
        draft = Path(f"{self._path}.draft")
        try:
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(data)
            draft.replace(self._path)
        except OSError as error:
            rospy.logwarn_once(f"the map would not survive a restart of this node: {error}")


class Checkpoint(_File):
    def __init__(self) -> None:
        super().__init__("snapshot")

    def save(self, snapshot: Snapshot) -> None:
        data = io.BytesIO()
        convert.snapshot_msg(snapshot, "", rospy.Time()).serialize_numpy(data, np)
        self._write(data.getvalue())

    def load(self, classes: convert.Classes) -> Optional[Snapshot]:
        if self._path is None or not self._path.is_file():
            return None
        try:
            message: Any = numpy_msg(msg.Snapshot)().deserialize(self._path.read_bytes())
            return convert.snapshot_from(message, classes)
        except (OSError, InputError, genpy.DeserializationError) as error:
            rospy.logwarn("starting with an empty map: %s cannot be read: %s", self._path, error)
            return None


class ObjectLists(_File):
    """What a source must remember beside the layers."""

    def __init__(self) -> None:
        super().__init__("json")
        self._saved: Tuple[Sequence[MapObject], ...] = ()

    def save(self, lists: Tuple[Sequence[MapObject], ...]) -> None:
        if lists != self._saved:
            self._saved = lists
            rows = [[(item.id, item.kind.name, *item.pose) for item in items] for items in lists]
            self._write(json.dumps(rows).encode())

    def load(self, classes: convert.Classes) -> Tuple[Sequence[MapObject], ...]:
        if self._path is None or not self._path.is_file():
            return ()
        try:
            return tuple(
                [
                    MapObject(name, kind, Pose(*pose))
                    for name, class_name, *pose in rows
                    for kind in [class_named(class_name, classes)]
                    if kind
                ]
                for rows in json.loads(self._path.read_bytes())
            )
        except (OSError, ValueError) as error:
            rospy.logwarn("forgetting what was moved: %s cannot be read: %s", self._path, error)
            return ()
