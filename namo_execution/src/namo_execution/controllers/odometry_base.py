"""The base as NAMO's own controllers drive it: by odometry, so that a jump of localisation cannot swerve it."""

from __future__ import annotations

from contextlib import suppress
from typing import Callable, Optional, Protocol, Tuple

from namo_core.errors import Unavailable
from namo_core.values.geometry import Pose
from namo_execution.controllers.pacing import Pacer
from namo_execution.controllers.steering import VelocityLimits

TimedPose = Tuple[Pose, float]
"""A pose, and its stamp in ROS seconds."""


class BaseConnection(Protocol):
    """The base's poses and its velocity input. Each pose is the newest, and raises Unavailable if there is none."""

    def now(self) -> float: ...

    def pose_in_map(self) -> TimedPose: ...

    def pose_in_odometry(self) -> TimedPose: ...

    def odometry_origin(self) -> Pose:
        """Return the pose of the odometry frame in the map."""

    def send(self, speed: float, turn_rate: float, sideways: float) -> None:
        """Publish a velocity. Never raises."""

    def wait_until(self, done: Callable[[], bool], limit: float, what: str) -> None:
        """Poll `done`. Raises StepFailed after `limit` seconds."""


class OdometryBase:
    """A `Base` whose poses come from odometry, in the map as it lay at the last `anchor`.

    A pose may be up to `most_lag` seconds old. It is the `Link` of its own `Pacer`.
    """

    def __init__(self, connection: BaseConnection, limits: VelocityLimits, most_lag: float) -> None:
        self._connection, self.limits, self._most_lag = connection, limits, most_lag
        self._pacer = Pacer(self, most_lag)
        self._anchor: Optional[Pose] = None
        self._shift = Pose(0, 0)

    def anchor(self) -> None:
        """Fix the odometry frame in the map, to begin a step. With no such frame, poses are the map's own."""
        self._pacer, self._shift = Pacer(self, self._most_lag), Pose(0, 0)
        try:
            self._connection.pose_in_odometry()
            self._anchor = self._connection.odometry_origin()
        except Unavailable:
            self._anchor = None

    def shift(self) -> Pose:
        """Return the pose of the anchored map in the current one, as it was last known."""
        if self._anchor is not None:
            with suppress(Unavailable):  # tf is empty for a moment after the clock was reset.
                origin = self._connection.odometry_origin()
                self._shift = Pose(0, 0) if origin == self._anchor else origin.compose(self._anchor.inverse)
        return self._shift

    def pose(self) -> Pose:
        return self._locate()[0]

    def command(self, speed: float, turn_rate: float, sideways: float = 0.0) -> float:
        return self._pacer.command(speed, turn_rate, sideways)

    def stop(self) -> None:
        self.send(0.0, 0.0, 0.0)

    def now(self) -> float:
        return self._connection.now()

    def pose_time(self) -> float:
        return self._locate()[1]

    def send(self, speed: float, turn_rate: float, sideways: float) -> None:
        self._connection.send(speed, turn_rate, sideways)

    def wait_until(self, done: Callable[[], bool], limit: float, what: str) -> None:
        self._connection.wait_until(done, limit, what)

    def _locate(self) -> TimedPose:
        try:
            if self._anchor is None:
                return self._connection.pose_in_map()
            pose, stamp = self._connection.pose_in_odometry()
        except Unavailable:
            self._pacer.clock.check()  # If a reset of the clock has emptied tf, this names the cause.
            raise
        return self._anchor.compose(pose), stamp
