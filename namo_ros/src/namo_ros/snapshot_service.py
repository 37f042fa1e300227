"""Both ends of the service `namo/get_map_snapshot`."""

from __future__ import annotations

import threading
from concurrent import futures
from typing import Any, Callable, Optional

import numpy as np
import rospy

from namo_core.errors import Unavailable
from namo_core.values.snapshot import Snapshot
from namo_ros.arrays import FastGetMapSnapshot, FastMapSnapshotResponse, wire_array
from namo_ros.compat.snapshots import serve_earlier_snapshots
from namo_ros.messages.snapshots import map_snapshot_from, map_snapshot_msg

_SERVICE = "namo/get_map_snapshot"


def serve_snapshots(frame: str, snapshot_since: Callable[[rospy.Time], Snapshot]) -> None:
    """Serve snapshots. `snapshot_since` returns one that is at least as new as a time, or raises Unavailable."""

    def respond(request: Any) -> Any:
        try:
            snapshot = snapshot_since(request.not_before)
        except Unavailable as error:
            refusal = FastMapSnapshotResponse(ready=False, reason=str(error))
            refusal.snapshot.occupancy.data = wire_array([], np.int8)
            return refusal
        return FastMapSnapshotResponse(True, "", map_snapshot_msg(snapshot, frame, rospy.Time.now()))

    rospy.Service(_SERVICE, FastGetMapSnapshot, respond)
    serve_earlier_snapshots(frame, snapshot_since)


def latest_snapshot() -> Snapshot:
    """Return the map as it is, however old. Raises Unavailable."""
    try:
        return _snapshot_in(rospy.ServiceProxy(_SERVICE, FastGetMapSnapshot)(rospy.Time()))
    except rospy.ServiceException:
        return _snapshot_in(None)


class SnapshotClient:
    """Asks over one lasting connection, and waits at most `time_limit` wall seconds for each answer."""

    def __init__(self, time_limit: float) -> None:
        self._time_limit = time_limit
        self._proxy: Any = None
        self._call: Optional[futures.Future[Any]] = None

    def fetch(self, not_before: float) -> Snapshot:
        """Return a snapshot of data from `not_before`, in ROS seconds, or later. Raises Unavailable."""
        if self._call and not self._call.done():
            return _snapshot_in(None)
        # A service call has no time-out, so a thread makes it. A late answer is too old to use.
        call = self._call = futures.Future()
        threading.Thread(target=self._ask, args=(call, rospy.Time.from_sec(not_before)), daemon=True).start()
        futures.wait([call], self._time_limit)
        return _snapshot_in(call.result() if call.done() else None)

    def _ask(self, call: futures.Future[Any], not_before: rospy.Time) -> None:
        response = None
        try:
            self._proxy = self._proxy or rospy.ServiceProxy(_SERVICE, FastGetMapSnapshot, persistent=True)
            response = self._proxy(not_before)
        except (rospy.ServiceException, rospy.ROSException, OSError):
            self._proxy.close()
            self._proxy = None
        finally:
            call.set_result(response)


def _snapshot_in(response: Any) -> Snapshot:
    if response is None:
        raise Unavailable("the mapping node does not answer")
    if not response.ready:
        raise Unavailable(response.reason)
    return map_snapshot_from(response.snapshot)
