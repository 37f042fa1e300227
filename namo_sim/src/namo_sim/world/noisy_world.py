"""The true world as a robot with noisy sensors and a drifting pose experiences it: `--faults robot`."""

from __future__ import annotations

import math
from typing import Any, Callable, List, NamedTuple, Optional, Tuple

import numpy as np
from numpy.typing import NDArray

from namo_core.errors import StepFailed, Stuck
from namo_core.skills.registry import skill_of
from namo_core.values.geometry import Point, Pose, PosePath, bearing, wrap_angle
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load
from namo_core.values.trail import PoseLog
from namo_sim.faults import Faults
from namo_sim.world.action_recorder import ActionRecorder
from namo_sim.world.lining_up import line_up
from namo_sim.world.sensor import SimulatedSensor
from namo_sim.world.true_world import TrueWorld

# The pose. Odometry is off by the share DRIFT of each distance and angle. Localisation corrects it at a fixed period,
# to within JUMP_M and JUMP_RAD of the truth.
DRIFT = 0.03
JUMP_PERIOD_S = 2.0
JUMP_M = 0.03
JUMP_RAD = math.radians(1)

# The laser: its rays in a full turn, the standard deviation of a range in metres, and the share of rays that drop out.
RAYS_A_TURN = 360
LASER_NOISE = 0.01
DROPPED = 0.03

# The detector: its largest errors, the share of detections that it misses, and its error from close by.
DETECTION_M = 0.02
DETECTION_RAD = math.radians(5)
MISSED = 0.1
MEASUREMENT_M = 0.005

_ARM_SEARCH_M = 0.2
"""The arm finds an object this near to where it was told, and lines the base up with it."""


class Scan(NamedTuple):
    """The fields of a sensor_msgs/LaserScan that mapping reads."""

    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: NDArray[np.float64]


class NoisyWorld:
    """Takes commands in terms of the robot's believed pose, and carries them out in the `true` world.

    The believed pose is `correction` composed with `odometry`, like tf's map -> odom -> base. `refusals` counts the
    steps that the true world refused because of a collision or a missed grasp point.
    """

    def __init__(self, true: TrueWorld, faults: Faults, seed: int) -> None:
        self.true, self.scenario = true, true.scenario
        self.refusals = 0
        self.odometry, self.correction = true.pose, Pose(0, 0)
        self._sensor, self._faults = SimulatedSensor(true), faults
        self._rng = np.random.RandomState(seed)  # Unlike a Generator, it draws the same in every numpy.
        self._distance_scale, self._turn_scale = 1 + DRIFT * self._rng.choice((-1, 1), 2)
        self._since_jump = 0.0
        self._log = PoseLog(true.pose)
        self.recorder = ActionRecorder(true)
        self._view: Any = None
        self._in_view: Tuple[MapObject, ...] = ()

    @property
    def pose(self) -> Pose:
        believed = self.correction.compose(self.odometry)
        return believed._replace(yaw=wrap_angle(believed.yaw))

    @property
    def load(self) -> Optional[Load]:
        return self.true.load

    def wait(self, seconds: float) -> None:
        """Let time pass, and correct the pose if that is due."""
        self._since_jump += seconds
        if self._since_jump >= JUMP_PERIOD_S - 1e-9:
            self._since_jump = 0.0
            self.correction = self.true.pose.compose(self._error(JUMP_M, JUMP_RAD)).compose(
                self.odometry.inverse
            )

    def move_to(self, point: Point) -> None:
        distance = math.dist(self.pose.point, point)
        if distance < 1e-9:
            return
        self.turn_to(bearing(self.pose, point))
        self._attempt(self.true.move_to, self.true.pose.to_world((distance / self._distance_scale, 0)))
        self._advance_odometry(Pose(distance, 0))
        self.recorder.update()

    def slide_to(self, point: Point) -> None:
        step = self.pose.to_local(point)
        self._attempt(self.true.slide_to, self._true_point_after(step))
        self._advance_odometry(Pose(*step))
        self.recorder.update()

    def shove(self, point: Point) -> Optional[MapObject]:
        """Move a short distance without turning. If the base is blocked, the wheels spin and odometry advances."""
        step = self.pose.to_local(point)
        self._advance_odometry(Pose(*step))
        item = self.true.shove(self._true_point_after(step))
        self.recorder.update(item)
        return item

    def tow_along(self, start: Pose, end: Pose) -> None:
        """Follow one piece of a track by odometry alone, so that a jump of the pose does not swing the load."""
        step = start.inverse.compose(end)
        self.turn_to(self.pose.yaw + step.yaw)
        if start.point != end.point:
            self.shove(self.pose.to_world(step))

    def turn_to(self, yaw: float) -> None:
        angle = wrap_angle(yaw - self.pose.yaw)
        turned = self.true.pose.yaw + angle / self._turn_scale
        if self.true.hitch:
            self.true.turn_to(turned)
        else:
            self._attempt(self.true.turn_to, turned)
        self._advance_odometry(Pose(0, 0, angle))
        self.recorder.update()

    def take_track(self) -> PosePath:
        """Return the believed poses since the last call, if the robot has a footprint."""
        return self._log.take() if self.scenario.task.robot.footprint else ()

    def measure(self, item: MapObject) -> MapObject:
        """Return an object as measured from close by. No point of its outline is off by more than MEASUREMENT_M."""
        real = self.true.objects.get(item.id)
        off = self._error(MEASUREMENT_M / 2, MEASUREMENT_M / 2 / item.kind.extent)
        measured = real and real.at(self.pose.compose(self.true.pose.inverse).compose(real.pose.compose(off)))
        if measured is None or math.dist(measured.pose.point, item.pose.point) > _ARM_SEARCH_M:
            raise StepFailed(f"there is no {item.kind.name} within {_ARM_SEARCH_M} m of {item.id}")
        return measured

    def grasp(self, item: MapObject, grasp: Grasp) -> None:
        """Face an object, measure it, line up by odometry and take hold of it, as the real arm does."""
        self.turn_to(bearing(self.pose, item.pose))
        self._line_up(self.measure(item), grasp)
        self._use_gripper(lambda: self.true.grasp(item.id, grasp))
        self.recorder.update()

    def release(self, to: Pose) -> Pose:
        """Put the load down at the believed pose `to`. Return where the robot believes it to stand."""
        load = self.load
        if load is None:
            raise StepFailed("the gripper is empty")
        if self.true.hitch:
            real = self.true.release(to)
            self.recorder.update()
            return self.pose.compose(self.true.pose.inverse).compose(real)
        self._line_up(load.item.at(to), load.grasp)
        real = self.true.pose.compose(self.pose.inverse).compose(to)
        real = real._replace(yaw=wrap_angle(real.yaw))
        self._use_gripper(lambda: self.true.release(real))
        self.recorder.update()
        return to

    def scan(self) -> Scan:
        """Return a laser scan with noise and dropouts."""
        fov, reach = self.scenario.task.robot.fov, self.scenario.sensor.range
        steps = max(round(RAYS_A_TURN * fov / math.tau), 2)
        ranges = self._sensor.scan(steps + 1)
        if fov >= math.tau:
            ranges = ranges[:-1]  # The last ray is the first again.
        ranges += self._rng.normal(0, LASER_NOISE, len(ranges))
        silent = (self._rng.random_sample(len(ranges)) < DROPPED) | (ranges > reach)
        ranges[silent] = {"inf": math.inf, "zero": 0.0, "max": reach}[self._faults.no_return]
        return Scan(-fov / 2, fov / steps, 0.0, reach, ranges)

    def detect(self) -> List[MapObject]:
        """Return noisy detections of the objects in view, in the robot's frame."""
        view = self.true.pose, self.true.listed, self.true.people
        if view != self._view:
            self._view, self._in_view = view, self._sensor.observe().objects
        return [
            item.at(
                self.true.pose.inverse.compose(item.pose).compose(self._error(DETECTION_M, DETECTION_RAD))
            )
            for item in self._in_view
            if self._rng.random_sample() >= MISSED
        ]

    def _advance_odometry(self, step: Pose) -> None:
        self.odometry = self.odometry.compose(step)
        if self.scenario.task.robot.footprint:
            self._log.add(self.pose)

    def _true_point_after(self, step: Point) -> Point:
        """Return where the robot really gets to when its odometry counts a step in its own frame."""
        return self.true.pose.to_world((step.x / self._distance_scale, step.y / self._distance_scale))

    def _line_up(self, item: MapObject, grasp: Grasp) -> None:
        robot = self.scenario.task.robot
        start = skill_of(grasp).start_poses(item, robot).get(grasp)
        if start is not None and robot.footprint:
            line_up(self, robot, Pose(*start, bearing(start, item.pose)), self.scenario.grid.resolution)
        elif start is not None:
            self.move_to(start)
        self.turn_to(bearing(self.pose, item.pose))

    def _use_gripper(self, step: Callable[[], Any]) -> None:
        """Grasp or release in the true world, and undo its exact turn to the object, which this robot cannot make."""
        yaw = self.true.pose.yaw
        self._attempt(step)
        if self.true.hitch is None:
            self.true.turn_to(yaw)

    def _attempt(self, step: Callable[..., Any], *arguments: Any) -> None:
        """Run a step of the true world, and count it if it is refused."""
        try:
            step(*arguments)
        except StepFailed as failure:
            if not isinstance(failure, Stuck):
                self.refusals += 1
            raise

    def _error(self, metres: float, radians: float) -> Pose:
        """Draw an offset, uniformly over a disc and over a range of yaws."""
        share, direction, turn = self._rng.random_sample(3).tolist()
        off = Pose(0, 0, math.tau * direction).to_world((metres * math.sqrt(share), 0))
        return Pose(*off, radians * (2 * turn - 1))
