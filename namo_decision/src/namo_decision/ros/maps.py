"""The outer loop's map source: the mapping node."""

from __future__ import annotations

import threading
import time
from concurrent import futures
from dataclasses import replace
from typing import Any, Callable, Optional, Tuple

import rospy
from nav_msgs.msg import GridCells
from std_msgs.msg import Empty, String

from namo_core.configuration.config import Config
from namo_core.errors import InputError, Unavailable
from namo_core.values.extent import padded
from namo_core.values.geometry import Point
from namo_core.values.grid import UNKNOWN
from namo_core.values.snapshot import Snapshot
from namo_ros import convert
from namo_ros.arrays import FastGetSnapshot
from namo_ros.clock import Notice, Pulse
from namo_ros.topics import MAPPING_WARNINGS, UNCONFIRMED

_SERVICE = "namo/get_snapshot"
_ARM_LAG_S = 2.0


class RemoteMaps:
    """`on_stall` is called whenever no fresh map is to be had, before waiting for one."""

    def __init__(self, config: Config, pulse: Pulse, check: Callable[[], None]) -> None:
        self._timeouts, self._pulse, self._check = config.timeouts, pulse, check
        self._patience = config.timeouts.start
        self._classes = config.object_classes
        self._proxy: Any = None
        self._doubts = rospy.Publisher("namo/doubt", Empty, queue_size=1)
        self._call: Optional[futures.Future[Any]] = None
        self._changed = 0.0
        self._holding: Optional[bool] = None
        self.last: Optional[Snapshot] = None
        self.goal: Optional[Point] = None
        """Where a map with no fence has to reach."""
        self.on_stall: Callable[[], None] = lambda: None
        self.warning = ""
        """The newest reason for which mapping keeps leaving out some of its input."""
        self._held_back: Tuple[Point, ...] = ()
        rospy.Subscriber(MAPPING_WARNINGS, String, lambda text: setattr(self, "warning", text.data))
        rospy.Subscriber(UNCONFIRMED, GridCells, self._on_held_back, queue_size=1)

    def expect_change(self, holding: Optional[bool] = None) -> None:
        """Later snapshots are of data newer than this moment, and show a load or none if `holding` says so."""
        self._changed, self._holding = rospy.get_time() + 1e-3, holding

    def snapshot(self) -> Snapshot:
        started, clock, notice = time.monotonic(), rospy.get_time(), Notice()
        while True:
            self._check()
            try:
                snapshot = self._fetch()
            except Unavailable as error:
                self.on_stall()
                notice.waiting(f"a fresh map: {error}")
                if time.monotonic() - started > self._patience:
                    cause = "the clock stands still" if rospy.get_time() == clock else error
                    raise Unavailable(
                        f"there has been no fresh map for {self._patience:g} s: {cause}"
                    ) from None
            else:
                # The arm's state and its result take different ways here, and a load may really be lost.
                lagging = self._holding is not None and self._holding != (snapshot.load is not None)
                if not lagging or time.monotonic() - started > _ARM_LAG_S:
                    snapshot = self._with_held_back(self._out_to_goal(snapshot))
                    self.last, self._holding, self._patience = snapshot, None, self._timeouts.server
                    return snapshot
            self._pulse.wait()

    def mark_stale(self) -> None:
        """Mapping may be late with it; then the robot only looks at less."""
        self._doubts.publish()

    def _on_held_back(self, message: GridCells) -> None:
        self._held_back = tuple(Point(cell.x, cell.y) for cell in message.cells)

    def _with_held_back(self, snapshot: Snapshot) -> Snapshot:
        """The topic lags behind the service, so only the cells that are still unknown count."""
        grid, points = snapshot.grid, self._held_back
        unknown = (
            point
            for point, cell in zip(points, map(grid.cell, points))
            if grid.contains(cell) and snapshot.occupancy[cell] == UNKNOWN
        )
        return replace(snapshot, unconfirmed=tuple(unknown))

    def _out_to_goal(self, snapshot: Snapshot) -> Snapshot:
        try:
            return snapshot if self.goal is None else padded(snapshot, self.goal)
        except InputError as error:
            raise Unavailable(str(error)) from None

    def _fetch(self) -> Snapshot:
        now = rospy.get_time()
        if self._changed > now + 1:  # The clock was reset.
            self._changed = now
        not_before = rospy.Time.from_sec(max(self._changed, now - self._timeouts.sensors, 1e-3))
        # A service call has no time-out, so a thread makes it. A late answer is too old to use.
        if self._call is None or self._call.done():
            self._call = futures.Future()
            threading.Thread(target=self._ask, args=(self._call, not_before), daemon=True).start()
            futures.wait([self._call], self._timeouts.supervision / 2)
            response = self._call.result() if self._call.done() else None
        else:
            response = None
        if response is None:
            raise Unavailable("the mapping node does not answer")
        if not response.ready:
            raise Unavailable(response.reason)
        return convert.snapshot_from(response.snapshot, self._classes)

    def _ask(self, call: futures.Future[Any], not_before: rospy.Time) -> None:
        response = None
        try:
            self._proxy = self._proxy or rospy.ServiceProxy(_SERVICE, FastGetSnapshot, persistent=True)
            response = self._proxy(not_before)
        except (rospy.ServiceException, rospy.ROSException, OSError):
            self._proxy.close()
            self._proxy = None
        finally:
            call.set_result(response)
