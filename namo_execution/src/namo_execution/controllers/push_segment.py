"""One segment of a push, from lining up until the object arrives, slips or is held up."""

from __future__ import annotations

import math
from bisect import bisect_left
from enum import Enum, auto
from typing import Callable, List, NamedTuple, Optional, Protocol

import numpy as np

from namo_core.configuration.sections import Driving
from namo_core.errors import StepFailed
from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.objects import PushObservation
from namo_execution.controllers.limits import ForwardClock, MotionLimit
from namo_execution.controllers.steering import LEEWAY, TIME_LIMIT_S, Base

MOVED = 0.025
"""An object counts as moved once it has gone so many metres."""

_CONTACT_SPEED, _FINAL_SPEED = 0.1, 0.06
"""The most, in m/s, until the object gives, and for the last centimetres."""
_LOOK_AHEAD = 0.4
"""The base steers towards the point on its line that lies so many metres ahead."""
_SKEW_NOISE, _MOST_SKEW = 0.03, 0.13
"""The object's turn against the robot that is ignored, and its turn from the line that ends the segment, in radians."""
_MOST_DRIFT = 0.06
"""The object has slipped once it is so many metres to the side."""
_SMOOTHING = 0.35
"""The weight of a new observation in the estimate of the object's pose."""
_WINDOW_M, _WINDOW_S, _LEAST_SHARE = 0.025, 0.55, 0.3
"""The base is held up if it makes less than that share of what it was asked for, over such a window."""
_NEAREST = 0.02
"""An object that is seen within so many metres of the robot's centre cannot really be there."""
_STALE_S = 1.0
"""When no observation has come for so many seconds, the base stands. Their age does not count: all may come late."""


class PushGains(NamedTuple):
    """How a push steers. The gains are radians turned per metre driven, for each radian of error.

    Behind a round bumper the object turns away by about 3, so `skew` must make the robot follow it faster than that.
    A flat bumper turns the object with it, and needs only `heading`.
    """

    heading: float
    skew: float
    max_turn_rate: float

    @classmethod
    def of(cls, drive: Driving) -> PushGains:
        return cls(drive.push_heading_gain, drive.push_skew_gain, drive.push_turn_rate)


class ObjectSensor(Protocol):
    """The source of observations of the pushed object."""

    def now(self) -> float: ...

    def latest(self) -> Optional[PushObservation]:
        """Return the newest observation, or None before the first.

        Raises `StepFailed` if there has been none for too long.
        """


class SegmentEnd(Enum):
    ARRIVED = auto()
    SLIPPED = auto()
    """The object has turned or slid off the line."""
    HELD_UP = auto()
    """The base makes no progress against the object."""
    MISSED = auto()
    """The base has driven through the place where the object was seen."""


class _Sample(NamedTuple):
    """The metres that the base was asked for, and that odometry has counted, by some time."""

    time: float
    asked: float
    counted: float


class PushSegment:
    """Drives along `line` against an object, which is to go `metres`. `side` is the pushed side in its frame.

    `bumper` is how far the robot reaches ahead of its centre, with its margin.
    `gap` is the distance from the robot's centre to that side, and `seen_at` the object's pose, as last seen.
    `progress` is how many metres the object has gone.
    """

    def __init__(
        self,
        base: Base,
        sensor: ObjectSensor,
        side: Pose,
        line: Pose,
        metres: float,
        speed: float,
        bumper: float,
        gains: PushGains,
    ) -> None:
        self._base, self._sensor, self._side, self._line = base, sensor, side, line
        self._metres, self._speed, self._bumper = metres, speed, bumper
        self._gains = gains
        self._clock = ForwardClock(sensor.now)
        self._samples = [_Sample(self._clock.now(), 0.0, line.to_local(base.pose()).x)]
        self._observations: List[PushObservation] = []
        self._face = self._first = Pose(0, 0)
        self._reaches: List[float] = []
        self._heard_at = self._recount = 0.0
        self._least_skew, self._stalls, self._start = math.inf, 0, 0.0
        self.progress, self.gap, self.seen_at = 0.0, bumper, line

    @property
    def slip(self) -> float:
        """The metres that odometry has counted beyond what the sensors saw the base drive."""
        if not self._observations:
            return 0.0
        first, last = self._observations[0], self._observations[-1]
        counted = self._sample_at(last.time).counted - self._sample_at(first.time).counted
        return counted - (last.advance - first.advance)

    def run(self, check: Callable[[Pose, float], None]) -> SegmentEnd:
        """Push until the segment ends. `check` gets the robot's pose and `slip` in each period, and may raise."""
        base, speed, rate = self._base, 0.0, 0.0
        furthest = self._bumper + self._metres + LEEWAY
        seconds = furthest / min(_FINAL_SPEED, self._speed) + TIME_LIMIT_S
        limit = MotionLimit(base.pose(), furthest, seconds, "the push was stopped")
        while True:
            asked = speed * base.command(speed, rate)
            pose = base.pose()
            self._samples.append(
                _Sample(self._clock.now(), self._samples[-1].asked + asked, self._line.to_local(pose).x)
            )
            if self.progress > MOVED:  # The object goes on with the base, seen or not.
                self.seen_at = pose.compose(self._observations[-1].pose)
            observation = self._sensor.latest()
            if (
                observation
                and observation.time
                > (self._observations[-1] if self._observations else self._samples[0]).time
            ):
                self._add_observation(observation, pose)
            limit.check(pose, asked)
            check(pose, self.slip)
            if len(self._observations) < 3:
                continue
            left = self._metres - self._progress_by_now()
            ending = self._ending(pose, left)
            if ending:
                return ending
            if self._samples[-1].time - self._heard_at > _STALE_S:
                speed = rate = 0.0
                continue
            speed = self._speed_for(left)
            rate = float(
                np.clip(speed * self._curvature(pose), -self._gains.max_turn_rate, self._gains.max_turn_rate)
            )

    def _progress_by_now(self) -> float:
        """Return how far the object has gone by now. Since each observation, one that moves has gone with the base.

        As in `progress`, the lesser of the last two observations counts, so that one outlier cannot end the push.
        """
        if self.progress <= MOVED:
            return self.progress
        counted = self._samples[-1].counted
        reaches = (
            reach + counted - self._sample_at(observation.time).counted
            for reach, observation in zip(self._reaches[-2:], self._observations[-2:])
        )
        return min(reaches) - self._start

    def _speed_for(self, metres_left: float) -> float:
        if self.progress <= MOVED:
            return min(_CONTACT_SPEED, self._speed)
        return self._speed if metres_left > 2 * MOVED else min(_FINAL_SPEED, self._speed)

    def _add_observation(self, observation: PushObservation, pose: Pose) -> None:
        observation = self._with_continued_advance(observation)
        face = observation.pose.compose(self._side)
        face = face._replace(yaw=wrap_angle(face.yaw))
        self._observations.append(observation)
        self._heard_at = self._samples[-1].time
        self._reaches.append(observation.advance + face.x)
        share = max(_SMOOTHING, 1 / len(self._observations))
        self._face = Pose(*(old + share * (new - old) for old, new in zip(self._face, face)))
        if len(self._observations) <= 3:  # The base still stands.
            self._first, self._start = self._face, float(np.mean(self._reaches))
        self._least_skew = min(
            self._least_skew if len(self._observations) > 3 else math.inf, abs(self._face.yaw)
        )
        self.progress, self.gap = min(self._reaches[-2:]) - self._start, face.x
        self.seen_at = pose.compose(observation.pose)
        self._stalls = self._stalls + 1 if self._is_held_up() else 0

    def _with_continued_advance(self, observation: PushObservation) -> PushObservation:
        """Return an observation whose `advance` continues that of the earlier ones.

        The sensor starts its count anew when mapping restarts, or hears late of this push. Odometry bridges the gap.
        A jump is taken for a new count only if the count is small enough to have begun since the last observation.
        Any other is noise, which cancels out if it is left alone, and would add up if it were bridged.
        """
        if self._observations:
            last = self._observations[-1]
            driven = self._sample_at(observation.time).counted - self._sample_at(last.time).counted
            gained = observation.advance + self._recount - last.advance
            has_jumped = not -MOVED < gained < driven + MOVED
            if has_jumped and abs(observation.advance) < driven + MOVED:
                self._recount += driven - gained
        return observation._replace(advance=observation.advance + self._recount)

    def _is_held_up(self) -> bool:
        """Return whether the base makes too little progress.

        The sensors judge that, so spinning wheels do not count.
        """
        last = self._observations[-1]
        for earlier in reversed(self._observations):
            asked = self._sample_at(last.time).asked - self._sample_at(earlier.time).asked
            if asked >= _WINDOW_M and last.time - earlier.time >= _WINDOW_S:
                return last.advance - earlier.advance < _LEAST_SHARE * asked
        return False

    def _ending(self, pose: Pose, left: float) -> Optional[SegmentEnd]:
        face = self._face
        if left <= 0:
            return SegmentEnd.ARRIVED
        if self._stalls >= 2:
            if face.x > self._bumper + MOVED and self.progress < MOVED:
                raise StepFailed("the base does not move, though it has not reached the object")
            return SegmentEnd.HELD_UP
        if face.x < _NEAREST:
            return SegmentEnd.MISSED
        off_line = abs(self._line.to_local(pose.compose(face)).y - self._first.y)
        slipped = (
            max(off_line, abs(face.y - self._first.y)) > _MOST_DRIFT + abs(self._first.yaw) * self._bumper
        )
        turned = abs(wrap_angle(pose.yaw + face.yaw - self._line.yaw))
        return SegmentEnd.SLIPPED if slipped or turned > abs(self._first.yaw) + _MOST_SKEW else None

    def _curvature(self, pose: Pose) -> float:
        """Return the radians to turn per metre, to keep to the line and follow an object that turns away."""
        wanted = self._line.yaw - math.atan2(self._line.to_local(pose).y, _LOOK_AHEAD)
        skew = 0.0
        if self.progress > MOVED:
            skew = max(abs(self._face.yaw) - self._least_skew - _SKEW_NOISE, 0)
        return self._gains.heading * wrap_angle(wanted - pose.yaw) + self._gains.skew * math.copysign(
            skew, self._face.yaw
        )

    def _sample_at(self, time: float) -> _Sample:
        """Return the sample at a time, by interpolation."""
        index = min(max(bisect_left(self._samples, (time,)), 1), len(self._samples) - 1)
        before, after = self._samples[index - 1], self._samples[index]
        share = min(max((time - before.time) / (after.time - before.time or 1), 0), 1)
        return _Sample(*(old + share * (new - old) for old, new in zip(before, after)))
