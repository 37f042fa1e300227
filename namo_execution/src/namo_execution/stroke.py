"""One stretch of a push, from lining up until the object arrives, slips or is held up."""

from __future__ import annotations

import math
from bisect import bisect_left
from enum import Enum, auto
from typing import Callable, List, NamedTuple, Optional, Protocol

import numpy as np

from namo_core.errors import StepFailed
from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.objects import Glimpse
from namo_execution.limits import ForwardClock, MotionLimit
from namo_execution.steering import LEEWAY, TIME_LIMIT_S, Base

MOVED = 0.025
"""An object has made headway once it has gone so many metres."""

_CONTACT_SPEED, _FINAL_SPEED = 0.1, 0.06
"""The most, in m/s, until the object gives, and for the last centimetres."""
_HEADING_GAIN, _SKEW_GAIN = 4.0, 16.0
"""Radians turned a metre, for each radian of error. Behind a round bumper the object turns away by about 3, so the
robot must follow it faster than that; a flat bumper turns the object with it, and needs only the first."""
_LOOK_AHEAD = 0.4
_MOST_TURN_RATE = 0.35
_SKEW_NOISE, _MOST_SKEW, _MOST_DRIFT = 0.03, 0.13, 0.06
_SMOOTHING = 0.35
_WINDOW_M, _WINDOW_S, _LEAST_SHARE = 0.025, 0.55, 0.3
"""The base is held up if it makes less than that share of what it was asked for, over such a window."""
_NEAREST = 0.02
_STALE_S = 1.0
"""When no glimpse has come for so long, the base stands. Their age is no measure: they may all come late."""


class Eye(Protocol):
    def now(self) -> float: ...

    def latest(self) -> Optional[Glimpse]:
        """None before the first. Raises `StepFailed` if there has been none for too long."""


class Ending(Enum):
    ARRIVED = auto()
    SLIPPED = auto()
    HELD_UP = auto()
    MISSED = auto()


class _Tick(NamedTuple):
    """The metres that the base was asked for, and that odometry has counted, by some time."""

    time: float
    asked: float
    counted: float


class Stroke:
    """`side` is the pushed side in the object's frame. The robot keeps to `line`, and the object is to go `metres`.

    `gap` is the distance from the robot's centre to that side, and `seen_at` the object's pose, as last seen.
    """

    def __init__(
        self, base: Base, eye: Eye, side: Pose, line: Pose, metres: float, speed: float, radius: float
    ) -> None:
        self._base, self._eye, self._side, self._line = base, eye, side, line
        self._metres, self._speed, self._radius = metres, speed, radius
        self._clock = ForwardClock(eye.now)
        self._ticks = [_Tick(self._clock.now(), 0.0, line.to_local(base.pose()).x)]
        self._glimpses: List[Glimpse] = []
        self._face = self._first = Pose(0, 0)
        self._reaches: List[float] = []
        self._heard_at = self._recount = 0.0
        self._least_skew, self._stalls, self._start = math.inf, 0, 0.0
        self.headway, self.gap, self.seen_at = 0.0, radius, line

    @property
    def slip(self) -> float:
        """The metres that odometry has counted beyond what the sensors saw the base drive."""
        if not self._glimpses:
            return 0.0
        first, last = self._glimpses[0], self._glimpses[-1]
        counted = self._tick_at(last.time).counted - self._tick_at(first.time).counted
        return counted - (last.advance - first.advance)

    def run(self, check: Callable[[Pose, float], None]) -> Ending:
        """Push until the stroke ends. `check` gets the robot's pose and `slip` in each period, and may raise."""
        base, speed, rate = self._base, 0.0, 0.0
        furthest = self._radius + self._metres + LEEWAY
        seconds = furthest / min(_FINAL_SPEED, self._speed) + TIME_LIMIT_S
        limit = MotionLimit(base.pose(), furthest, seconds, "the push was stopped")
        while True:
            asked = speed * base.command(speed, rate)
            pose = base.pose()
            self._ticks.append(
                _Tick(self._clock.now(), self._ticks[-1].asked + asked, self._line.to_local(pose).x)
            )
            if self.headway > MOVED:  # The object goes on with the base, seen or not.
                self.seen_at = pose.compose(self._glimpses[-1].pose)
            glimpse = self._eye.latest()
            if glimpse and glimpse.time > (self._glimpses[-1] if self._glimpses else self._ticks[0]).time:
                self._take(glimpse, pose)
            limit.check(pose, asked)
            check(pose, self.slip)
            if len(self._glimpses) < 3:
                continue
            # Since the last glimpse the object has gone as far as the base.
            since = self._ticks[-1].counted - self._tick_at(self._glimpses[-1].time).counted
            left = self._metres - self.headway - since * (self.headway > MOVED)
            ending = self._ending(pose, left)
            if ending:
                return ending
            if self._ticks[-1].time - self._heard_at > _STALE_S:
                speed = rate = 0.0
                continue
            speed = self._speed_for(left)
            rate = float(np.clip(speed * self._curvature(pose), -_MOST_TURN_RATE, _MOST_TURN_RATE))

    def _speed_for(self, metres_left: float) -> float:
        if self.headway <= MOVED:
            return min(_CONTACT_SPEED, self._speed)
        return self._speed if metres_left > 2 * MOVED else min(_FINAL_SPEED, self._speed)

    def _take(self, glimpse: Glimpse, pose: Pose) -> None:
        glimpse = self._counted_on(glimpse)
        face = glimpse.pose.compose(self._side)
        face = face._replace(yaw=wrap_angle(face.yaw))
        self._glimpses.append(glimpse)
        self._heard_at = self._ticks[-1].time
        self._reaches.append(glimpse.advance + face.x)
        share = max(_SMOOTHING, 1 / len(self._glimpses))
        self._face = Pose(*(old + share * (new - old) for old, new in zip(self._face, face)))
        if len(self._glimpses) <= 3:  # The base still stands.
            self._first, self._start = self._face, float(np.mean(self._reaches))
        self._least_skew = min(self._least_skew if len(self._glimpses) > 3 else math.inf, abs(self._face.yaw))
        self.headway, self.gap = min(self._reaches[-2:]) - self._start, face.x
        self.seen_at = pose.compose(glimpse.pose)
        self._stalls = (self._stalls + 1) * self._is_held_up()

    def _counted_on(self, glimpse: Glimpse) -> Glimpse:
        """The eye starts its count anew when mapping restarts, or hears late of this push. Odometry bridges that."""
        if self._glimpses:
            last = self._glimpses[-1]
            driven = self._tick_at(glimpse.time).counted - self._tick_at(last.time).counted
            gained = glimpse.advance + self._recount - last.advance
            if not -MOVED < gained < driven + MOVED:
                self._recount += driven - gained
        return glimpse._replace(advance=glimpse.advance + self._recount)

    def _is_held_up(self) -> bool:
        """Headway is what the sensors say, so wheels that spin count no more than wheels that stall."""
        last = self._glimpses[-1]
        for earlier in reversed(self._glimpses):
            asked = self._tick_at(last.time).asked - self._tick_at(earlier.time).asked
            if asked >= _WINDOW_M and last.time - earlier.time >= _WINDOW_S:
                return last.advance - earlier.advance < _LEAST_SHARE * asked
        return False

    def _ending(self, pose: Pose, left: float) -> Optional[Ending]:
        face = self._face
        if left <= 0:
            return Ending.ARRIVED
        if self._stalls >= 2:
            if face.x > self._radius + MOVED and self.headway < MOVED:
                raise StepFailed("the base does not move, though it has not reached the object")
            return Ending.HELD_UP
        if face.x < _NEAREST:
            return Ending.MISSED
        off_line = abs(self._line.to_local(pose.compose(face)).y - self._first.y)
        slipped = (
            max(off_line, abs(face.y - self._first.y)) > _MOST_DRIFT + abs(self._first.yaw) * self._radius
        )
        turned = abs(wrap_angle(pose.yaw + face.yaw - self._line.yaw))
        return Ending.SLIPPED if slipped or turned > abs(self._first.yaw) + _MOST_SKEW else None

    def _curvature(self, pose: Pose) -> float:
        wanted = self._line.yaw - math.atan2(self._line.to_local(pose).y, _LOOK_AHEAD)
        skew = max(abs(self._face.yaw) - self._least_skew - _SKEW_NOISE, 0) * (self.headway > MOVED)
        return _HEADING_GAIN * wrap_angle(wanted - pose.yaw) + _SKEW_GAIN * math.copysign(
            skew, self._face.yaw
        )

    def _tick_at(self, time: float) -> _Tick:
        index = min(max(bisect_left(self._ticks, (time,)), 1), len(self._ticks) - 1)
        before, after = self._ticks[index - 1], self._ticks[index]
        share = min(max((time - before.time) / (after.time - before.time or 1), 0), 1)
        return _Tick(*(old + share * (new - old) for old, new in zip(before, after)))
