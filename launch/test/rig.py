"""The embedded simulator inside the test's process, where its faults can be switched and its truth read."""

import math
import time
import unittest

import rospy
from namo_msgs.msg import NavigateAction, NavigateGoal
from namo_msgs.srv import GetSnapshot

from namo_core.configuration.settings import Settings
from namo_core.errors import StepFailed
from namo_core.values.geometry import Pose
from namo_core.values.result import Outcome, RunResult
from namo_ros import convert
from namo_ros.node import read_config
from namo_sim.files import load_scenario
from namo_sim.records.run_record import to_record
from namo_sim.records.validation import validate_run
from namo_sim.ros.simulator import TICK_S, Simulator
from namo_sim.world.action_recorder import ActionRecorder
from namo_sim.world.true_world import TrueWorld
from support import HERE, Caller, until

ROOMS = load_scenario(HERE / "rooms.yaml")


class Rig(Simulator):
    """`faults` maps a fault's name to how often it is still to happen. `age` counts ticks across resets."""

    def __init__(self, config, scenario=ROOMS):
        self.faults, self.phase, self.age, self.last_moved = {}, "", 0, 0
        self._triggers, self.refusals, self.grasps = [], 0, 0
        super().__init__(config, TrueWorld(scenario), 50)
        self.sensors.publish_view = self._unless("no scans", self.sensors.publish_view)
        self.sensors.publish_pose = self._unless("no tf", self.sensors.publish_pose)

    def restore(self):
        with self.lock:
            load, self.world.load, self.world.hitch = self.world.load, None, None
            self.faults, self._triggers, self.world.pose = {}, [], self.world.scenario.start
            self.grasps = 0
            for item in self.world.scenario.objects:
                self.world.put(item)
            self.recorder = ActionRecorder(self.world)
            if load:
                self.report_gripper(self.world.objects[load.item.id])

    def during(self, phase, act):
        """Call `act` once, in the first tick of a phase. The list that this returns then holds that tick."""
        fired = []
        self._triggers.append((phase, act, fired))
        return fired

    def tick(self):
        if self.faults.get("paused"):
            time.sleep(0.02)
            return
        before, self.phase, self.age = self.world.pose, "", self.age + 1
        super().tick()
        if self.world.pose != before:
            self.last_moved = self.age
        for phase, act, fired in list(self._triggers):
            if phase == self.phase and not fired:
                act()
                fired.append(self.age)
        if self.phase and self._happens("slow"):
            time.sleep(TICK_S)

    def slow_down(self, ticks):
        """The next ticks in which the robot acts take real time, so a busy machine cannot make a node late."""
        self.faults["slow"] = ticks

    def run_for(self, seconds):
        end = self.age + round(seconds / TICK_S)
        until(lambda: self.age >= end, "the clock")

    @property
    def base_was_cancelled(self):
        return bool(self._base_job.withdrawn)

    def move_base(self, job):
        self._base_job = job
        if self._happens("abort"):
            raise StepFailed("no valid plan")
        while self.faults.get("stuck"):
            yield
        try:
            yield from self._marked(super().move_base(job), "drive", "carry")
        except StepFailed:
            self.refusals += 1
            raise

    def roll(self):
        """A push counts as under way once the object has gone a decimetre."""
        super().roll()
        first = self.world.scenario.objects[0]
        now = self.world.objects.get(first.id, first)
        if self.velocity.linear.x > 0 and math.dist(now.pose.point, first.pose.point) > 0.1:
            self.phase = "push"
        elif self.world.hitch and self.velocity.linear.x:
            self.phase = "haul"

    def grasp(self, job):
        self.grasps += 1
        if self._happens("miss"):
            raise StepFailed("the fingers closed on nothing")
        while self.faults.get("jammed"):
            yield
        return (yield from self._marked(super().grasp(job), "reach", "lift"))

    def release(self, job):
        return (yield from self._marked(super().release(job), "withdraw", "lower"))

    def _marked(self, activity, empty, holding):
        try:
            while True:
                next(activity)
                self.phase = holding if self.world.load else empty
                yield
        except StopIteration as stop:
            return stop.value

    def _happens(self, fault):
        left = self.faults.get(fault, 0)
        self.faults[fault] = max(left - 1, 0)
        return left > 0

    def _unless(self, fault, publish):
        return lambda stamp: self.faults.get(fault) or publish(stamp)


class RigCase(unittest.TestCase):
    """Each test begins with the robot and the boxes back in their places, and the map showing that."""

    scenario, rig_type = ROOMS, Rig

    @classmethod
    def setUpClass(cls):
        cls.config = read_config()
        cls.rig = cls.rig_type(cls.config, cls.scenario)
        cls.world = cls.rig.world
        cls.navigate = Caller("namo/navigate", NavigateAction)

    def setUp(self):
        self.rig.restore()
        self.await_true_map()

    def tearDown(self):
        self.rig.faults = {}
        try:
            self.navigate.check_single_endings()
        finally:
            for goal in self.navigate.goals:
                if not goal.endings():
                    goal.cancel()
            self.navigate.goals.clear()

    def snapshot(self):
        try:
            response = rospy.ServiceProxy("namo/get_snapshot", GetSnapshot)(rospy.Time())
        except rospy.ServiceException:
            return None
        return convert.snapshot_from(response.snapshot, {}) if response.ready else None

    def await_true_map(self):
        """Until every object is in the map where it truly is, standing or held."""

        def is_true():
            seen, world = self.snapshot(), self.world
            return (
                seen is not None
                and seen.pose.point == world.pose.point
                and {item.id for item in seen.objects} == set(world.objects)
                and all(math.dist(item.pose, world.objects[item.id].pose) < 1e-9 for item in seen.objects)
                and (seen.load and seen.load.item.id) == (world.load and world.load.item.id)
            )

        until(is_true, "the map to show the truth")

    def go(self, x=None, y=None):
        x, y = self.scenario.task.goal.center if x is None else (x, y)
        return self.navigate.send(
            NavigateGoal(target=convert.stamped_msg(Pose(x, y), self.config.frames.map))
        )

    def assert_arrives(self, goal):
        result = goal.ends()
        self.assertEqual(result.outcome, "reached")
        self.assertTrue(self.scenario.task.goal.contains(self.world.pose), self.world.pose)
        self.assertIsNone(self.world.load)
        return result

    def assert_valid_run(self, goal):
        """For a run from the start, in which nobody else moved anything."""
        result = self.assert_arrives(goal)
        run = RunResult(Outcome.REACHED, "", tuple(map(convert.motion_from, result.actions)), 0.0)
        validate_run(self.scenario, to_record(self.scenario, Settings(), run))
        self.assertLess(math.dist(run.actions[-1].path[-1], self.world.pose.point), 1e-6)
        return result

    def assert_stops_within(self, seconds, fired):
        """Of simulated time, from a trigger. The base must then stay put for a while."""
        since = until(lambda: fired, "the phase")[0]
        until(lambda: self.rig.age > since + (seconds + 0.5) / TICK_S, "the clock")
        self.assertLessEqual((self.rig.last_moved - since) * TICK_S, seconds + 1e-6)
