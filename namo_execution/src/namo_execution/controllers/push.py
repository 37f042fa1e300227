"""A push under feedback: line up, lean on the object, steer by what is seen of it, and back away."""

from __future__ import annotations

import math
from typing import Callable, Dict, Optional

import numpy as np
import shapely

from namo_core.configuration.sections import Driving
from namo_core.costmap.costmap import Costmap
from namo_core.errors import StepFailed, Stuck
from namo_core.skills.push.lanes import lane_of, sides_of
from namo_core.values.actions import RUN_UP
from namo_core.values.geometry import Point, Pose, wrap_angle
from namo_core.values.grasp import PUSH
from namo_core.values.grid import OCCUPIED
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot, Snapshot
from namo_execution.controllers.limits import ForwardClock
from namo_execution.controllers.push_segment import MOVED, ObjectSensor, PushGains, PushSegment, SegmentEnd
from namo_execution.controllers.steering import Base, go_to, slide_to, turn_to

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
        radius: float,
        drive: Driving,
        report: Callable[[Pose], None],
        check_pose: Callable[[Pose, float], None] = lambda *_: None,
    ) -> None:
        self._base, self._sensor, self._report = base, sensor, report
        self._radius, self._speed, self._gains = radius, drive.push_speed, PushGains.of(drive)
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
            if not self._line_up(line, seen.pose.compose(side), tolerance):
                if has_moved:
                    return
                raise StepFailed(f"the robot cannot line up with {item.id} from where it stands")
            left = length - lane.to_local(seen.pose).x
            segment = PushSegment(
                self._base, self._sensor, side, line, left, self._speed, self._radius, self._gains
            )
            try:
                ending = segment.run(lambda pose, slip: self._check_pose(pose, self._slip + slip))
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

    def _turn_into(self, lane: Pose) -> None:
        """Face along a lane. A base that comes from the side first drives on to its middle, to save two turns."""
        pose = self._base.pose()
        sine = math.sin(pose.yaw - lane.yaw)
        if abs(sine) > _ACROSS:
            metres = -lane.to_local(pose).y / sine
            if _LINED_UP < abs(metres) < MAX_SHIFT / 2:
                slide_to(self._base, pose.compose(Pose(metres, 0)))
        turn_to(self._base, lane.yaw, tolerance=0.1)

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

    def _line_up(self, line: Pose, face: Pose, tolerance: float) -> bool:
        """Move onto a line, behind the object's `face`. Return False if that is too far, or the face too skewed."""
        here = line.to_local(self._base.pose())
        start = line.to_world((min(here.x, line.to_local(face).x - self._radius - RUN_UP / 2), 0))
        if (
            math.dist(start, self._base.pose().point) > MAX_SHIFT
            or abs(wrap_angle(face.yaw - line.yaw)) > _MOST_SKEW
        ):
            return False
        if abs(here.y) > tolerance:
            go_to(self._base, start, _LINED_UP)
        turn_to(self._base, line.yaw)
        return True

    def _back_away(self, gap: float) -> None:
        pose = self._base.pose()
        slide_to(self._base, pose.compose(Pose(min(gap - self._radius - RUN_UP, 0), 0)), aim=1.0)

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


def back_off(base: Base, snapshot: Snapshot, robot: Robot) -> bool:
    """Reverse if something stands against the bumper, where the base cannot turn. Return whether it did.

    That is where a push that was cut short leaves the robot.
    """
    pose, grid, gap = snapshot.pose, snapshot.grid, _gap_ahead(snapshot, robot)
    if gap is None:
        return False
    metres = robot.radius + robot.margin + RUN_UP - gap
    cell = grid.cell(pose.to_world((-metres, 0)))
    if not (grid.contains(cell) and Costmap(snapshot, robot).static_free[cell]):
        return False
    slide_to(base, base.pose().compose(Pose(-metres, 0)), aim=1.0)
    return True


def _gap_ahead(snapshot: Snapshot, robot: Robot) -> Optional[float]:
    """Return the distance to the object or obstacle that is straight ahead within the robot's disc, if one is."""
    pose, grid = snapshot.pose, snapshot.grid
    ahead = shapely.LineString([pose.point, pose.to_world((robot.radius - grid.resolution / 2, 0))])
    shapes = [shapely.Polygon(item.footprint) for item in snapshot.objects if PUSH in item.kind.skills]
    gaps = [shape.distance(shapely.Point(pose.point)) for shape in shapes if shape.intersects(ahead)]
    for metres in np.arange(0, robot.radius - 2 * grid.resolution, grid.resolution / 2).tolist():
        cell = grid.cell(pose.to_world((metres, 0)))
        if grid.contains(cell) and snapshot.occupancy[cell] == OCCUPIED:
            gaps.append(metres)
    return min(gaps, default=None)
