"""A push under feedback: line up, lean on the object, steer by what is seen of it, and back away."""

from __future__ import annotations

import math
from functools import partial
from typing import Callable, Dict

import numpy as np
import shapely

from namo_core.configuration.sections import Driving
from namo_core.errors import StepFailed, Stuck
from namo_core.skills.push.lanes import lane_of, sides_of
from namo_core.values.actions import RUN_UP
from namo_core.values.geometry import Point, Pose, wrap_angle
from namo_core.values.objects import MapObject
from namo_execution.controllers.clearance import Clearance
from namo_execution.controllers.limits import ForwardClock
from namo_execution.controllers.push_segment import MOVED, ObjectSensor, PushGains, PushSegment, SegmentEnd
from namo_execution.controllers.steering import Base, slide_to, turn_to

MAX_SHIFT = 0.2
"""How far the robot goes to line up, in metres. Beyond that the floor has not been checked for it."""

_MAX_SEGMENTS = 10
_OBSERVATIONS = 4
_LINED_UP = 0.012
_LINED_UP_SHARE = 0.08
"""The robot may be off its line by _LINED_UP metres, or by this share of half the object's width."""
_ACROSS = math.sin(math.radians(30))
"""A base whose heading has a greater sine than this against the lane comes from the side."""
_ARRIVED, _TURNED = 0.04, 0.05
"""The object has arrived within so many metres of its place, and has turned beyond so many radians."""
_MOST_SKEW = 0.35
"""An object that has turned further than this from its lane, in radians, needs a new plan."""
_STOPPING_DISTANCE = 0.02
"""So many metres ahead of its outline must be free of obstacles for the robot to push on."""
_AIM_STEP = 0.35
"""After a segment that turned the object, the aim moves by this share of half its width, towards the side that lags.
The step is halved each time that it overshoots."""


class Pusher:
    """Carries out one push. `report` gets each new estimate of the object's pose, in the base's frame of reference.

    `check_pose` gets the robot's pose and the metres that its wheels have slipped, and may raise to end the push.
    """

    def __init__(
        self,
        base: Base,
        sensor: ObjectSensor,
        clearance: Clearance,
        drive: Driving,
        report: Callable[[Pose], None],
        check_pose: Callable[[Pose, float], None] = lambda *_: None,
    ) -> None:
        self._base, self._sensor, self._report = base, sensor, report
        self._clearance, self._bumper = clearance, clearance.robot.bumper + clearance.robot.margin
        self._speed, self._gains = drive.push_speed, PushGains.of(drive)
        self._check_pose, self._slip = check_pose, 0.0

    def push(self, item: MapObject, side_index: int, to: Pose) -> None:
        """Push an object by one of its sides until it is at `to`, is held up, or cannot be brought back into line."""
        side = sides_of(item.kind.outline)[side_index]
        self._turn_into(lane_of(item, side_index).frame)
        seen = self._look(item)
        if math.dist(seen.pose.point, item.pose.point) > MAX_SHIFT:
            raise StepFailed(f"{item.id} is not within {MAX_SHIFT} m of where the map has it")
        # The lane stays as it was planned, beside the place where the object really stands.
        lane = Pose(*seen.pose.point, lane_of(item, side_index).frame.yaw)
        length, aside, has_moved = lane.to_local(to).x, 0.0, False
        half_width = min(abs(side.to_local(corner).y) for corner in item.kind.outline)
        step, tolerance = _AIM_STEP * half_width, max(_LINED_UP, _LINED_UP_SHARE * half_width)
        for _ in range(_MAX_SEGMENTS):
            line = self._line(seen, side_index, lane, length, aside)
            if not self._line_up(line, seen, side, tolerance):
                if has_moved:
                    return
                raise StepFailed(f"the robot cannot line up with {item.id} from where it stands")
            left = length - lane.to_local(seen.pose).x
            segment = PushSegment(
                self._base, self._sensor, side, line, left, self._speed, self._bumper, self._gains
            )
            try:
                ending = segment.run(partial(self._check_segment, self._clearance.without_object(item)))
            finally:
                self._slip += segment.slip
                self._base.stop()
                if segment.progress > MOVED:
                    self._report(segment.seen_at)
            self._back_away(segment.gap)
            if ending is SegmentEnd.MISSED:
                raise StepFailed(f"{item.id} is not where it is seen: the base has met nothing")
            before, seen = seen, self._look(seen.at(segment.seen_at))
            has_moved |= segment.progress > MOVED
            if has_moved:
                self._report(seen.pose)
                self._check_pose(self._base.pose(), self._slip)  # SLAM corrects itself a second or two late.
            elif ending is SegmentEnd.HELD_UP:
                raise Stuck(f"{item.id} does not move when it is pushed")
            if ending is SegmentEnd.HELD_UP or length - lane.to_local(seen.pose).x < _ARRIVED:
                return
            turned = wrap_angle(seen.pose.yaw - before.pose.yaw)
            if ending is SegmentEnd.SLIPPED and abs(turned) > _TURNED:
                step = math.copysign(step / 2 if aside and step * turned < 0 else step, turned)
                aside += step

    def _check_segment(self, clearance: Clearance, pose: Pose, slip: float) -> None:
        """Raise if localisation is wrong, or if following the object has brought the outline up to an obstacle."""
        self._check_pose(pose, self._slip + slip)
        if not clearance.allows((pose, pose.compose(Pose(_STOPPING_DISTANCE, 0))), only_seen_floor=False):
            raise StepFailed("the push was stopped, because the robot's outline would touch an obstacle")

    def _turn_into(self, lane: Pose) -> None:
        """Face along a lane. A base that comes from the side first drives on to its middle, to save two turns."""
        pose = self._base.pose()
        sine = math.sin(pose.yaw - lane.yaw)
        if abs(sine) > _ACROSS:
            metres = -lane.to_local(pose).y / sine
            middle = pose.compose(Pose(metres, 0))
            if _LINED_UP < abs(metres) < MAX_SHIFT / 2 and self._clearance.allows((pose, middle)):
                slide_to(self._base, middle)
        self._clearance.turn_to(self._base, lane.yaw, tolerance=0.1)

    @staticmethod
    def _line(item: MapObject, side_index: int, lane: Pose, length: float, aside: float) -> Pose:
        """Return the line to push along: from the centroid back towards the lane.

        A push along it also turns a skewed object square again.
        """
        off = lane.to_local(item.pose)
        yaw = lane.yaw - math.atan2(off.y, max(length - off.x, 2 * MAX_SHIFT))
        square = lane_of(item, side_index).frame
        if abs(wrap_angle(square.yaw - yaw)) < _TURNED:
            yaw = square.yaw
        centroid = Point(*shapely.Polygon(item.footprint).centroid.coords[0])
        return Pose(*Pose(*centroid, yaw).to_world((0, aside)), yaw)

    def _line_up(self, line: Pose, item: MapObject, side: Pose, tolerance: float) -> bool:
        """Move onto a line, behind an object's `side`.

        Return False if that is too far, the side is too skewed, or the robot's outline has no room for it.
        """
        face, clearance = item.pose.compose(side), self._clearance.with_object(item)
        here = line.to_local(self._base.pose())
        start = line.to_world((min(here.x, line.to_local(face).x - self._bumper - RUN_UP / 2), 0))
        if (
            math.dist(start, self._base.pose().point) > MAX_SHIFT
            or abs(wrap_angle(face.yaw - line.yaw)) > _MOST_SKEW
        ):
            return False
        if abs(here.y) > tolerance:
            if not clearance.go_to(self._base, Pose(*start, line.yaw), _LINED_UP):
                return False
        elif not clearance.allows_turn(self._base.pose(), line.yaw):
            return False
        turn_to(self._base, line.yaw)
        return True

    def _back_away(self, gap: float) -> None:
        pose = self._base.pose()
        slide_to(self._base, pose.compose(Pose(min(gap - self._bumper - RUN_UP, 0), 0)), aim=1.0)

    def _look(self, item: MapObject) -> MapObject:
        """Return the object at the mean of a few observations from a standstill."""
        views: Dict[float, Pose] = {}
        clock = ForwardClock(self._sensor.now)
        since = clock.now()
        while len(views) < _OBSERVATIONS:
            self._base.command(0.0, 0.0)
            clock.check()
            observation = self._sensor.latest()
            if observation and observation.time > since:
                views[observation.time] = observation.pose
        poses = np.array(list(views.values()))
        x, y, yaw = np.column_stack((poses[:, :2], np.unwrap(poses[:, 2]))).mean(axis=0).tolist()
        pose = self._base.pose().compose(Pose(x, y, yaw))
        return item.at(pose._replace(yaw=wrap_angle(pose.yaw)))
