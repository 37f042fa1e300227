"""An unconfirmed obstacle on the route is looked at before the robot takes another way."""

import math
from dataclasses import replace

import numpy as np

from decision.test_loop import coarse, run
from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.values.geometry import Point, Pose, bearing, wrap_angle
from namo_core.values.grid import UNKNOWN
from namo_core.values.result import Outcome
from namo_core.values.snapshot import Robot
from namo_decision.viewpoints import any_in_sight
from namo_sim.robot import EmbeddedRobot
from namo_sim.world.true_world import TrueWorld
from support import room

DOOR, FAR_DOOR = [[2.92, 1.6, 3.08, 2.5], [2.92, 3.5, 3.08, 5]], [[2.92, 1, 3.08, 1.6]]


class Undecided(EmbeddedRobot):
    """Its mapper leaves the box unconfirmed until it has stood and looked at it from `views` places."""

    def __init__(self, views, box_at=(3, 3), walls=(*DOOR, *FAR_DOOR), start=(0.6, 3)):
        scenario = coarse(
            size=[6, 5],
            robot={"start": list(start)},
            goal={"center": [5, 3]},
            sensor={"range": 3.5, "fov": 1.3},
            fixed=[{"rect": wall} for wall in walls],
            objects=[{"id": "b", "class": "box", "pose": [*box_at, 0]}],
        )
        self.views, self.looked_from, self.box = views, [], scenario.objects[0]
        super().__init__(TrueWorld(scenario))

    def wait(self, seconds):
        pose = self.world.pose
        is_facing = abs(wrap_angle(bearing(pose, self.box.pose) - pose.yaw)) < 0.4
        if is_facing and pose.point not in self.looked_from:
            self.looked_from.append(pose.point)
        super().wait(seconds)

    def snapshot(self):
        snapshot = super().snapshot()
        if len(self.looked_from) >= self.views or not snapshot.objects:
            return snapshot
        points = tuple(
            Point(self.box.pose.x + dx, self.box.pose.y + 0.025) for dx in np.arange(-0.125, 0.15, 0.05)
        )
        occupancy = snapshot.occupancy.copy()
        occupancy[tuple(snapshot.grid.cells(points).T)] = UNKNOWN
        return replace(snapshot, occupancy=occupancy, objects=(), unconfirmed=points)


def reasons_of(robot):
    progress = []
    result = run(robot, on_progress=progress.append, relocation_cost=1.0)
    return result, [each.reason for each in progress if each.reason.startswith("looking at what stands")]


def test_the_robot_looks_from_further_sides_until_the_thing_is_known_and_says_so():
    robot = Undecided(views=2)
    result, looks = reasons_of(robot)
    assert (result.outcome, result.relocations) == (Outcome.REACHED, 1)
    assert looks == ["looking at what stands at (3.0, 3.0): it blocks the route, and may be an object"] * 2
    first, second = (bearing(place, robot.box.pose) for place in robot.looked_from[:2])
    assert abs(first - second) > 0.4
    assert all(
        abs(math.dist(place, robot.box.pose.point) - Settings.view_distance) < 0.5
        for place in robot.looked_from[:2]
    )


def test_a_robot_that_comes_along_the_wall_steps_out_to_look():
    robot = Undecided(views=1, start=(2.5, 4.6))
    result, looks = reasons_of(robot)
    assert (result.outcome, len(looks)) == (Outcome.REACHED, 1)
    assert abs(bearing(robot.looked_from[0], robot.box.pose)) < math.radians(40)


def test_an_unconfirmed_obstacle_blocks_the_view():
    snapshot, behind = room(robot=Pose(1, 2)), Point(3, 2)
    cells = np.array([snapshot.grid.cell(behind)])
    wall = tuple(Point(2, y) for y in np.arange(1.825, 2.2, 0.05))
    assert any_in_sight(Costmap(snapshot, Robot()), cells)
    assert not any_in_sight(Costmap(replace(snapshot, unconfirmed=wall), Robot()), cells)


def test_what_no_view_confirms_is_driven_round():
    result, looks = reasons_of(Undecided(views=math.inf))
    assert (result.outcome, result.relocations, len(looks)) == (Outcome.REACHED, 0, 3)


def test_what_is_cheap_to_pass_is_not_looked_at():
    result, looks = reasons_of(Undecided(views=math.inf, walls=()))
    assert (result.outcome, looks) == (Outcome.REACHED, [])


def test_a_way_round_over_unknown_floor_is_given_up_when_it_proves_long():
    robot = Undecided(views=1)
    full = robot.snapshot

    def wall_unseen_from_afar():
        snapshot = full()
        if robot.world.pose.x > 1.7:
            robot.snapshot = full
        occupancy = snapshot.occupancy.copy()
        occupancy[31:49, 57:63] = UNKNOWN
        return replace(snapshot, occupancy=occupancy)

    robot.snapshot = wall_unseen_from_afar
    result, looks = reasons_of(robot)
    assert (result.outcome, result.relocations, len(looks)) == (Outcome.REACHED, 1, 1)
