"""Messages whose arrays travel as numpy arrays. Packing a house's grid cell by cell takes 100 times longer."""

from __future__ import annotations

from typing import Any

import numpy as np
from namo_msgs.srv import GetMapSnapshot, GetMapSnapshotResponse, GetSnapshot, GetSnapshotResponse
from nav_msgs.msg import OccupancyGrid
from rospy.numpy_msg import numpy_msg


class _WireArray(np.ndarray):
    """An array with the method `tostring`, which genpy calls and numpy 2.3 removed."""

    tostring = np.ndarray.tobytes


def wire_array(values: Any, dtype: Any) -> Any:
    """Return values as a flat array that a message of either kind can serialise."""
    return np.ascontiguousarray(values, dtype).reshape(-1).view(_WireArray)


def fast_action(spec: Any) -> Any:
    """Return an action's type for actionlib, with numpy arrays in its goal."""

    def build() -> Any:
        action = spec()
        action.action_goal = numpy_msg(type(action.action_goal))()
        return action

    return build


FastGrid: Any = numpy_msg(OccupancyGrid)
FastSnapshotResponse: Any = numpy_msg(GetSnapshotResponse)
FastMapSnapshotResponse: Any = numpy_msg(GetMapSnapshotResponse)


class FastGetMapSnapshot(GetMapSnapshot):
    _response_class = FastMapSnapshotResponse


class FastGetSnapshot(GetSnapshot):
    _response_class = FastSnapshotResponse
