#!/usr/bin/env python3
"""The planner's action, with no other node."""

import math
import os
import re
import signal
import unittest
from dataclasses import replace
from pathlib import Path

import numpy as np
from actionlib_msgs.msg import GoalStatus
from geometry_msgs.msg import Point, Point32, Polygon
from namo_msgs.msg import (
    BlacklistedGrasp,
    ClassWays,
    Load,
    Motion,
    PlanAction,
    PlanGoal,
    PlanRelocationsAction,
    PlanWaysAction,
    PlanWaysGoal,
    SkillGrasp,
)

from namo_core.costmap.raster import rasterize_all
from namo_core.values.actions import PlanRequest, Push
from namo_core.values.geometry import Pose
from namo_core.values.grasp import HAUL, LIFT
from namo_core.values.grid import OCCUPIED, Grid
from namo_core.values.snapshot import Snapshot
from namo_ros import convert
from namo_ros.arrays import fast_action, wire_array
from namo_ros.messages.plans import plan_from, plan_goal_msg
from namo_sim.files import load_scenario
from namo_sim.world.true_world import TrueWorld
from support import HERE, Caller, main, pid_of, run_example, until

ROOMS = load_scenario(HERE / "rooms.yaml")


def rooms_goal(frame=ROOMS.grid.origin, resolution=0.05):
    """The rooms, with their corner at `frame`."""

    def moved(pose):
        return Pose(*frame.to_world(pose), frame.yaw + pose.yaw)

    grid = Grid.within(frame, 5, 3, resolution)
    walls = rasterize_all(grid, (tuple(map(frame.to_world, wall.outline)) for wall in ROOMS.fixed))
    objects = tuple(item.at(moved(item.pose)) for item in ROOMS.objects)
    snapshot = Snapshot(grid, walls * np.int8(OCCUPIED), objects, moved(ROOMS.start))
    center = Point(*frame.to_world(ROOMS.task.goal.center), 0)
    return PlanGoal(snapshot=convert.snapshot_msg(snapshot, "map", None), goal=center)


def hopeless_goal(time_limit):
    """There is nowhere to put the box."""
    goal = rooms_goal()
    goal.keep_clear = [Polygon([Point32(x, y, 0) for x, y in ROOMS.grid.outline])]
    goal.time_limit = time_limit
    return goal


def with_field(path, value):
    goal = rooms_goal()
    *parents, name = path.split(".")
    owner = goal
    for parent in parents:
        owner = owner[int(parent)] if parent.isdigit() else getattr(owner, parent)
    setattr(owner, name, value)
    return goal


def typed_goal(snapshot=None):
    """Return the goal of namo/plan_relocations for the rooms."""
    snapshot = snapshot or convert.snapshot_from(rooms_goal().snapshot, {})
    return plan_goal_msg(PlanRequest(snapshot, ROOMS.task), False, "map")


def resident_mb(pid):
    return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


class Planner(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.planner = Caller("namo/plan", fast_action(PlanAction))
        cls.typed = Caller("namo/plan_relocations", fast_action(PlanRelocationsAction))

    def tearDown(self):
        self.planner.check_single_endings()
        self.planner.goals.clear()

    def test_plans_can_be_carried_out_on_grids_of_any_origin_yaw_and_resolution(self):
        for frame, resolution in (
            (Pose(0, 0), 0.05),
            (Pose(-70, 31, 2.1), 0.02),
            (Pose(4e5, 5e6, -0.7), 0.04),
        ):
            plan = self.planner.send(rooms_goal(frame, resolution)).ends()
            self.assertTrue(plan.found, plan.reason)
            (relocation,) = plan.relocations
            world, carry = TrueWorld(ROOMS), convert.carry_from(relocation.carry)
            for point in convert.path_from(relocation.approach):
                world.move_to(frame.to_local(point))
            world.grasp(carry.object_id, carry.skill_grasp)
            for point in carry.path:
                world.move_to(frame.to_local(point))
            world.release(Pose(*frame.to_local(carry.to), carry.to.yaw - frame.yaw))
            self.assertEqual(carry.object_id, "b01")

    def test_pushes_are_planned_only_for_clients_that_ask_for_them(self):
        planner = Caller("namo/plan_ways", fast_action(PlanWaysAction))
        goal = PlanWaysGoal(rooms_goal(), ["push"], False, [ClassWays("box", ["lift", "push"])])
        result = planner.send(goal).ends()
        self.assertEqual((result.plan.found, result.ways), (True, ["push"]))
        push = convert.carry_from(result.plan.relocations[0].carry)
        self.assertEqual((type(push), len(push.path), push.to.y), (Push, 2, 1.5))
        goal.robot_ways = ["kick"]
        planner.send(goal).ends(GoalStatus.REJECTED, "robot_ways: must be a list")
        self.assertLess(self.planner.send(rooms_goal()).ends().relocations[0].carry.grasp, 2)

    def test_an_open_way_needs_no_relocation(self):
        plan = self.planner.send(with_field("snapshot.objects", [])).ends()
        self.assertEqual((plan.found, plan.relocations), (True, []))

    def test_a_search_gives_feedback_and_ends_with_its_time_budget(self):
        goal = self.planner.send(hopeless_goal(1.0))
        plan = goal.ends()
        self.assertFalse(plan.found)
        self.assertIn("1.0 s", plan.reason)
        until(lambda: goal.feedback, "feedback")

    def test_a_search_can_be_cancelled_or_preempted(self):
        for withdraw in (lambda goal: goal.cancel(), lambda _: self.planner.send(rooms_goal()).ends()):
            goal = self.planner.send(hopeless_goal(1e4))
            until(lambda goal=goal: goal.feedback and goal.feedback[-1].iterations > 0, "the search")
            withdraw(goal)
            self.assertFalse(goal.ends(GoalStatus.PREEMPTED).found)

    def test_a_search_whose_node_dies_ends_with_the_reason(self):
        goal = self.planner.send(hopeless_goal(0))
        until(lambda: goal.feedback, "the search to begin")
        os.kill(pid_of("namo_planner"), signal.SIGKILL)
        self.assertIn("died", goal.ends(GoalStatus.ABORTED, "died during this goal").reason)
        self.assertTrue(self.planner.send(rooms_goal()).ends().found)

    def test_bad_goals_are_refused_with_the_cause_and_the_next_is_served(self):
        box = rooms_goal().snapshot.objects[0]
        bow_tie = [Point(0, 0, 0), Point(1, 1, 0), Point(1, 0, 0), Point(0, 1, 0)]
        for path, value, cause in (
            ("snapshot.occupancy.data", wire_array([0] * 7, np.int8), "has 7 values for 100 x 60 cells"),
            ("snapshot.occupancy.info.width", 0, "0 x 60 cells"),
            ("snapshot.occupancy.info.width", 2**31, "it must have 1 to"),
            ("snapshot.occupancy.info.resolution", 0, "resolution"),
            ("snapshot.occupancy.info.resolution", math.nan, "not a finite number"),
            ("snapshot.occupancy.info.origin.orientation.z", math.nan, "grid origin"),
            ("snapshot.robot.x", math.inf, "robot: inf"),
            ("snapshot.robot.x", 9, "the robot at (9, 1.5) is outside"),
            ("goal.y", math.nan, "goal: nan"),
            ("goal.y", -1, "the goal at (4.3, -1) is outside"),
            ("robot_radius", -1, "robot_radius: must not be negative"),
            ("robot_radius", 1e4, "robot_radius: spans more"),
            ("time_limit", math.nan, "time_limit"),
            ("snapshot.objects", [box, box], "the id is repeated"),
            ("snapshot.objects", [box] * 10_001, "the limit is 10,000"),
            ("snapshot.objects.0.id", "", "no id"),
            ("snapshot.objects.0.class_name", "piano", "'piano' is unknown"),
            ("snapshot.objects.0.pose.theta", math.nan, "object 'b01'"),
            ("snapshot.classes.0.outline", [], "not a simple polygon"),
            ("snapshot.classes.0.outline", bow_tie, "not a simple polygon"),
            ("snapshot.classes.0.grasps", [Point(1e6, 0, 0)], "reaches more than"),
            ("snapshot.classes.0.grasps", [Point(1, 0, 0)] * 257, "the limit is 256"),
            ("snapshot.load", Load(box, 5), "has no grasp 5"),
            ("snapshot.load", Load(box, 0), "is held and standing"),
            ("keep_clear", [Polygon()], "keep_clear"),
            ("clearing_path", [Point(1, 1, 0), Point(50, 1, 0)], "the clearing path"),
        ):
            result = self.planner.send(with_field(path, value)).ends(GoalStatus.REJECTED, cause)
            self.assertIn(cause, result.reason)
        self.assertTrue(self.planner.send(rooms_goal()).ends().found)

    def test_a_suffix_that_makes_no_sense_is_left_aside(self):
        for carry in (Motion(object_id="gone"), Motion(object_id="b01", grasp=9), Motion(object_id="b01")):
            self.assertTrue(self.planner.send(with_field("suffix", [carry])).ends().found)

    def test_many_goals_leave_the_memory_flat(self):
        """Each goal holds 150 kB, so keeping them would add 30 MB."""
        pid, sizes = until(lambda: pid_of("namo_planner"), "the planner"), []
        for index in range(250):
            goal = rooms_goal(Pose(index, 0), 0.01)
            goal.seed = index
            self.assertTrue(self.planner.send(goal).ends().found)
            self.tearDown()
            sizes.append(resident_mb(pid))
        self.assertLess(min(sizes[-20:]) - max(sizes[30:50]), 5, sizes[::25])

    def test_the_typed_action_plans_with_either_skill_of_a_class_that_has_two(self):
        snapshot = convert.snapshot_from(rooms_goal().snapshot, {})
        box = snapshot.objects[0]
        box = replace(box, kind=replace(box.kind, skills=(LIFT, HAUL)))
        for skill in (LIFT, HAUL):
            blacklisted = {LIFT: HAUL, HAUL: LIFT}[skill]
            goal = typed_goal(replace(snapshot, objects=(box,)))
            goal.robot.skills = [LIFT, HAUL]
            goal.blacklist = [BlacklistedGrasp(box.id, SkillGrasp(blacklisted, index)) for index in (0, 1)]
            plan = plan_from(self.typed.send(goal).ends())
            self.assertEqual({each.manipulation.skill for each in plan.relocations}, {skill})
            self.assertEqual(bool(plan.relocations[0].manipulation.headings), skill == HAUL)

    def test_the_typed_action_gives_causes(self):
        goal = typed_goal()
        goal.robot.footprint = [Point(0, 0, 0)]
        result = self.typed.send(goal).ends(GoalStatus.REJECTED, "robot.footprint")
        self.assertEqual(result.failure.cause, "invalid_request")
        goal = typed_goal()
        goal.snapshot.objects[0].stuck = True
        goal.solver.time_limit = 1.0
        result = self.typed.send(goal).ends()
        self.assertFalse(result.found)
        self.assertNotEqual(result.failure.cause, "none")

    def test_the_example_clients(self):
        self.assertRegex(run_example("plan_relocations_client.py"), r"lift b01 by grasp 1 to")
        self.assertRegex(run_example("plan_client.py"), r"carry b01 by grasp 1 to")


if __name__ == "__main__":
    main(Planner)
