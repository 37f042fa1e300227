"""A robot with scripted ports, for testing one recovery or one controller at a time."""

from dataclasses import replace

import numpy as np

from namo_core.configuration.settings import Settings
from namo_core.costmap.routes import Route
from namo_core.values.actions import Plan
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.grid import OCCUPIED
from namo_core.values.ports import Ports
from namo_decision.context import Context
from namo_decision.failures import DriveFailure, Failure, GraspFailure, PlanFailure, UnseenFailure
from namo_decision.layers.stack import LayerStack
from namo_decision.recorder import RunRecorder
from namo_decision.rules.decisions import Relocate
from support import box, room, task

DOOR = box("door", 3, 2)
GRASP = Grasp(LIFT, 1)
SHUT = [(2.9, 0, 3.1, 4)]
"""A wall across the whole room."""


class FakePorts:
    """The map is `map`, the planner answers with `plans`, and each step is noted in `steps`.

    A step succeeds, unless `errors` has an exception for its kind, as in `errors["drive"] = StepFailed("no")`.
    """

    def __init__(self, snapshot, plans):
        self.map, self.pose, self.plans = snapshot, snapshot.pose, list(plans)
        self.steps, self.requests, self.time, self.is_moving = [], [], 0.0, False
        self.errors, self._trail = {}, ()

    def _step(self, kind, argument):
        self.steps.append((kind, argument))
        if kind in self.errors:
            raise self.errors[kind]

    def taken(self, kind):
        """Return the arguments of the steps of one kind."""
        return [argument for name, argument in self.steps if name == kind]

    def snapshot(self):
        return replace(self.map, pose=self.pose)

    def mark_stale(self):
        self.map = replace(self.map, stale=self.map.occupancy == OCCUPIED)

    def plan(self, request):
        self.requests.append(request)
        return self.plans.pop(0) if self.plans else Plan(False, reason="no plan")

    def now(self):
        return self.time

    def wait(self, seconds):
        self._step("wait", seconds)
        self.time += seconds

    def drive(self, path, is_clear, blend=False):
        self._step("drive", path)
        self.pose, self._trail = Pose(*path[-1], self.pose.yaw), path

    def follow(self, track, is_clear):
        self._step("follow", track)
        self.pose, self._trail = track[-1], track

    def wait_until_stopped(self):
        was_moving, self.is_moving = self.is_moving, False
        return was_moving

    def turn(self, yaw):
        self._step("turn", yaw)
        self.pose = self.pose._replace(yaw=yaw)

    def grasp(self, item, grasp):
        self._step("grasp", grasp)

    def release(self, load, to):
        self._step("release", to)
        return to

    def manipulate(self, item, action, monitor):
        self._step("manipulate", action)
        monitor.object_moved(action.to)

    def take_trail(self):
        trail, self._trail = self._trail, ()
        return trail


def robot_on(snapshot, plans=(), settings=Settings(), **body):  # noqa: B008 (frozen)
    """Return a context whose costmap is that of a snapshot, and its ports. The keywords describe the robot."""
    ports = FakePorts(snapshot, plans)
    recorder, layers = RunRecorder(lambda: 0.0), LayerStack(settings)
    robot = Context(task(**body), Ports(ports, ports, ports), settings, None, recorder, layers)
    next_pass(robot)
    return robot, ports


def next_pass(robot):
    """Update the costmap, as the loop does after a recovery."""
    return robot.update_costmap(robot.map.update())


def robot_with_person(rect, walls=(), position=(1, 2), **options):
    """Return `robot_on` a room in which someone has come to stand on a rectangle of floor that was seen free."""
    robot, ports = robot_on(room(walls, robot=position), **options)
    ports.map = room([*walls, rect])
    next_pass(robot)
    return robot, ports


def attempts(recovery, failure, robot, times):
    """Return the answers of so many attempts, each in a pass of its own."""
    answers = []
    for _ in range(times):
        answers.append(recovery.attempt(failure, robot))
        next_pass(robot)
    return answers


def straight_route(robot):
    return Route(robot.costmap.grid, (robot.costmap.snapshot.pose.point, robot.goal.center))


def is_blacklisted(robot, point):
    costmap = robot.costmap
    return not robot.layers.blacklist.restrict(costmap, np.ones(costmap.grid.shape, bool))[
        costmap.grid.cell(point)
    ]


def failure_of(cause):
    return Failure(cause, "it went wrong")


def drive_failure(robot, count, cause=Cause.DRIVE_FAILED):
    x, y = robot.costmap.snapshot.pose.point
    return DriveFailure(cause, "it went wrong", count, straight_route(robot), Point(x + 0.3, y))


def grasp_failure(count, cause=Cause.GRASP_FAILED):
    return GraspFailure(cause, "it slipped", count, DOOR, GRASP)


def plan_failure(robot, cause=Cause.NO_PLAN):
    decision = Relocate("it is in the way", straight_route(robot), robot.costmap.objects)
    return PlanFailure(cause, "no plan", decision)


def unseen_failure(robot, point, cause=Cause.ROUTE_UNSEEN):
    return UnseenFailure(cause, "it is hidden", robot.costmap.grid.cells([point]))
