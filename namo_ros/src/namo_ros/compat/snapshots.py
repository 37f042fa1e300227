"""The service `namo/get_snapshot`."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
import rospy

from namo_core.errors import Unavailable
from namo_core.values.snapshot import Snapshot
from namo_ros.arrays import FastGetSnapshot, FastSnapshotResponse, wire_array
from namo_ros.compat.messages import snapshot_msg


def serve_earlier_snapshots(frame: str, snapshot_since: Callable[[rospy.Time], Snapshot]) -> None:
    def respond(request: Any) -> Any:
        try:
            snapshot = snapshot_since(request.not_before)
        except Unavailable as error:
            refusal = FastSnapshotResponse(ready=False, reason=str(error))
            refusal.snapshot.occupancy.data = wire_array([], np.int8)
            return refusal
        return FastSnapshotResponse(True, "", snapshot_msg(snapshot, frame, rospy.Time.now()))

    rospy.Service("namo/get_snapshot", FastGetSnapshot, respond)
