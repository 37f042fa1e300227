"""A kinematic stand-in for the base, the arm and the camera, with one true object."""

import math
from collections import Counter, deque

from namo_core.configuration.sections import Driving
from namo_core.errors import StepFailed
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot
from namo_execution.arm.handling import Handler
from namo_execution.arm.kinematics import FINGER_GAP_AT_ZERO, TRAVEL, forward
from namo_execution.controllers.clearance import Clearance
from namo_execution.controllers.steering import VelocityLimits
from support import BOX

DOORWAY = Pose(3, 2, 0)
PERIOD = 0.05


class Rig:
    """Commands act `delay` periods late. `fail` is (call, n): the n-th such call raises StepFailed."""

    limits = VelocityLimits.of(Driving())

    def __init__(self, robot, box=DOORWAY, delay=1, fail=None):
        self.robot, self.box, self.fail = robot, MapObject("b", BOX, box), fail
        self.joints, self.fingers, self.asked_gap = TRAVEL, FINGER_GAP_AT_ZERO, FINGER_GAP_AT_ZERO
        self.held = self.planned_load = None
        self.busy = self.moving = self.stuck = False
        self.camera_error = 0.0
        self.calls, self.reports = Counter(), []
        self._late = deque([(0, 0)] * delay)
        self.handler = Handler(
            self, self, self.measure, lambda *report: self.reports.append(report), lambda: Clearance(Robot())
        )

    def _call(self, name):
        self.calls[name] += 1
        if self.fail == (name, self.calls[name]):
            raise StepFailed(f"{name} broke")

    def pose(self):
        return self.robot

    def command(self, speed, turn_rate):
        self._call("command")
        self.moving = True
        self._late.append((speed, turn_rate))
        speed, turn_rate = self._late.popleft()
        if not self.stuck:
            self.robot = Pose(*self.robot.to_world((speed * PERIOD, 0)), self.robot.yaw + turn_rate * PERIOD)
        return PERIOD

    def stop(self):
        for _ in self._late.copy():
            speed, turn_rate = self._late.popleft()
            self._late.append((0, 0))
            if not self.stuck:
                self.robot = Pose(
                    *self.robot.to_world((speed * PERIOD, 0)), self.robot.yaw + turn_rate * PERIOD
                )
        self.moving = False

    def move(self, joints):
        self._call("move")
        assert self.busy or joints == self.joints, "the arm unfolds while mapping takes it for an obstacle"
        self.joints = joints

    def set_gap(self, gap):
        self._call("set_gap")
        self.fingers = self.asked_gap = gap
        tool = Pose(*self.robot.to_world((forward(self.joints).reach, 0)), self.robot.yaw)
        along, across = self.box.pose.to_local(tool)
        if gap > 0.055 and self.held:
            self.box = self.box.at(Pose(*tool.to_world(self.held), tool.yaw + self.held.yaw))
            self.held = None
        elif gap < 0.055 and 0.11 < abs(along) < 0.15 and abs(across) < 0.006:
            self.held = Pose(*tool.to_local(self.box.pose), self.box.pose.yaw - tool.yaw)
            self.fingers = 0.055

    def drop(self):
        self.held, self.fingers = None, self.asked_gap

    def gap(self):
        return self.fingers

    def set_load(self, bounds):
        self._call("set_load")
        self.planned_load = bounds

    def set_busy(self, busy):
        self.busy = busy

    def measure(self, expected):
        self._call("measure")
        assert not self.busy and not self.moving
        x, y = self.robot.to_local(self.box.pose)
        if abs(math.atan2(y, x)) > 0.4:
            raise StepFailed("the camera looks elsewhere")
        return Pose(*self.box.pose.to_world((0, self.camera_error)), self.box.pose.yaw)

    @property
    def reported_load(self):
        return self.reports[-1][0] if self.reports else None
