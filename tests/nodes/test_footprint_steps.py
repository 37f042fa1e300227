"""The execution node's steps for a robot with a footprint, on a fake clock and a base that obeys late."""

import math
from collections import deque
from dataclasses import replace

import pytest
import shapely

from namo_core.errors import BaseBlocked, InputError, StepFailed
from namo_core.values.footprint import bodies_at
from namo_core.values.geometry import Point, Pose, wrap_angle
from namo_core.values.grid import FREE, OCCUPIED
from namo_core.values.steps import RobotStep, StepKind, StepRequest
from namo_execution.controllers.back_off import back_off
from namo_execution.controllers.clearance import Clearance
from namo_execution.controllers.odometry_base import OdometryBase
from namo_execution.controllers.steering import VelocityLimits
from namo_execution.controllers.table import Hardware
from namo_execution.controllers.waypoints import route_map
from nodes.fakes import TICK_S, FakeJob
from nodes.test_execution_node import Node
from support import WAFFLE, carton, room

CORRIDOR = ((2, 0, 4, 1.8), (2, 2.2, 4, 4))
"""It is 0.4 m wide, which leaves the Waffle 4.5 cm on each side."""
WALLS = shapely.union_all([shapely.box(*wall) for wall in CORRIDOR])
THROUGH = (
    Pose(1.5, 1.5, 0),
    Pose(1.5, 1.5, math.pi / 2),
    Pose(1.5, 2, math.pi / 2),
    Pose(1.5, 2),
    Pose(4.5, 2),
)
STILL = (0, 0, 0)
BACK_OUT = (Pose(3.5, 2), Pose(1.5, 2), Pose(1.5, 2, -2))


class Robot(Node):
    """Its base obeys one tick late, and veers by `veer` radians in each metre. `jump` is localisation's error."""

    def __init__(self, start, veer=0.0, holonomic=False):
        self.poses, self.veer, self.jump, self.grip = [start], veer, Pose(0, 0), 1.0
        self.velocity, self._late = STILL, deque([STILL])
        self.base = OdometryBase(self, VelocityLimits(0.2, 1.6), 3)
        parameters = {"robot": {"footprint": WAFFLE.footprint, "holonomic": holonomic}}
        super().__init__(parameters=parameters, hardware=Hardware(self.base, None))

    def now(self):
        return self.clock.now()

    def pose_in_odometry(self):
        return self.poses[-1], self.now()

    def odometry_origin(self):
        return self.jump

    def pose_in_map(self):
        return self.jump.compose(self.poses[-1]), self.now()

    def send(self, speed, turn_rate, sideways):
        self.velocity = speed, turn_rate, sideways

    def wait_until(self, done, limit, what):
        while not done():
            self._late.append(self.velocity)
            metres, turn, aside = (self.grip * TICK_S * each for each in self._late.popleft())
            self.poses.append(self.poses[-1].compose(Pose(metres, aside, turn + self.veer * metres)))
            self.clock.sleep()

    def do(self, step):
        job = FakeJob(StepRequest(step, self.map), self.runner.run)
        self.goals.add(job)
        self.goals.run_next()
        return job.endings[0]

    @property
    def map(self):
        return replace(room(CORRIDOR), pose=self.poses[-1])

    @property
    def least_gap(self):
        return shapely.distance(bodies_at(WAFFLE, self.poses), WALLS).min()


@pytest.mark.parametrize("track", [THROUGH, BACK_OUT])
def test_a_track_is_followed_through_a_corridor_though_the_base_veers_and_the_map_jumps(track):
    robot = Robot(track[0], veer=0.1)
    robot.clock.after(8, lambda: setattr(robot, "jump", Pose(0, 0.2)))
    assert robot.do(RobotStep.following(track)).error is None
    assert robot.least_gap > 0.03 and robot.velocity == STILL
    end = robot.poses[-1]
    assert math.dist(end.point, track[-1].point) < 0.01 and abs(wrap_angle(end.yaw - track[-1].yaw)) < 0.02


@pytest.mark.parametrize("side", [1, -1])
def test_nearly_half_a_turn_goes_the_way_that_was_planned(side):
    robot = Robot(Pose(1, 2, -0.05 * side))
    robot.do(RobotStep.following((Pose(1, 2), Pose(1, 2, 3.13 * side))))
    assert robot.poses[-1].yaw == pytest.approx(3.13 * side, abs=0.02)


def test_a_holonomic_base_follows_a_track_sideways():
    robot = Robot(Pose(1.5, 1), holonomic=True)
    assert robot.do(RobotStep.following((Pose(1.5, 1), Pose(1.5, 2), Pose(3, 2)))).error is None
    assert (
        math.dist(robot.poses[-1].point, (3, 2)) < 0.01 and max(abs(pose.yaw) for pose in robot.poses) < 0.05
    )


def test_the_base_does_not_start_on_a_track_that_begins_beside_it():
    robot = Robot(Pose(1.5, 2.06))
    assert isinstance(robot.do(RobotStep.following(THROUGH[-2:])).error, BaseBlocked)
    assert robot.poses == [Pose(1.5, 2.06)]


def test_a_base_that_is_held_on_a_track_is_blocked_and_stopped():
    robot = Robot(BACK_OUT[0])
    robot.clock.after(1, lambda: setattr(robot, "grip", 0))
    assert isinstance(robot.do(RobotStep.following(BACK_OUT)).error, BaseBlocked)
    assert robot.velocity == STILL and robot.clock.wall() < 4


def test_the_base_stops_on_a_track_when_the_decision_node_falls_silent():
    robot = Robot(BACK_OUT[0])
    robot.clock.peer_beats = False
    assert "supervises" in str(robot.do(RobotStep.following(BACK_OUT)).error)
    assert robot.velocity == STILL and robot.clock.wall() < 2.5


def test_a_round_robot_is_refused_a_track():
    assert isinstance(Node().run(RobotStep.following(THROUGH)), InputError)


@pytest.mark.parametrize("x, yaw, has_room", [(1.5, 2.0, True), (3, 2.0, False), (3, 0.1, True)])
def test_the_robot_turns_only_where_its_outline_has_room(x, yaw, has_room):
    robot = Robot(Pose(x, 2))
    error = robot.do(RobotStep(StepKind.TURN, to=Pose(0, 0, yaw))).error
    assert type(error) is (type(None) if has_room else StepFailed)
    assert robot.poses[-1].yaw == pytest.approx(yaw if has_room else 0, abs=0.05)


def test_in_a_corridor_the_robot_lines_up_by_reversing_at_a_small_angle():
    robot, target = Robot(Pose(3, 2.03)), Pose(3, 2)
    assert Clearance(WAFFLE, robot.map).go_to(robot.base, target, 0.01)
    assert math.dist(robot.poses[-1].point, target.point) < 0.01
    assert max(abs(pose.yaw) for pose in robot.poses) < 0.35


def test_the_robot_does_not_line_up_over_floor_that_it_has_not_seen():
    robot = Robot(Pose(3, 2.03))
    snapshot = replace(room(CORRIDOR, unknown=[(2, 1.8, 2.75, 2.2)]), pose=robot.poses[0])
    assert not Clearance(WAFFLE, snapshot).go_to(robot.base, Pose(3, 2), 0.01) and len(robot.poses) == 1


@pytest.mark.parametrize(
    "gap, behind, backs_off", [(0, [], True), (0.04, [], False), (0, [(2, 1.8, 2.8, 2.2)], False)]
)
def test_the_robot_backs_off_from_what_touches_its_bumper_if_its_rear_has_room(gap, behind, backs_off):
    robot = Robot(Pose(3.01, 2))
    item = carton("c", 3.01 + WAFFLE.bumper + gap + 0.225, 2)
    snapshot = room(behind, [item], robot=(3.01, 2))
    assert back_off(robot.base, snapshot, WAFFLE) is backs_off
    assert robot.poses[-1].x == pytest.approx(2.97 if backs_off else 3.01, abs=0.01)


def test_move_base_is_shown_a_wall_that_lies_within_the_outer_disc():
    snapshot = room(CORRIDOR, robot=(3, 2.025))
    grid, cells = route_map(snapshot, (Point(3, 2), Point(5, 2)), WAFFLE, 0.15)
    assert (cells[grid.cell((3.02, 2.22))], cells[grid.cell((3.02, 2.17))]) == (OCCUPIED, FREE)
