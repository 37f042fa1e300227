#!/usr/bin/env python3
"""haul_back through the four nodes, with the embedded simulator as the hitch, and the example of a hitch."""

import math
import subprocess
import sys

import rospy
from actionlib_msgs.msg import GoalStatus
from namo_msgs.msg import GraspAction, GraspGoal
from rig import RigCase
from std_msgs.msg import Bool

from namo_core.values.geometry import Pose, bearing
from namo_core.values.objects import MapObject
from namo_ros import convert
from namo_sim.files import load_scenario
from support import ROOT, Caller, Heard, main, until


class Haul(RigCase):
    scenario = load_scenario("haul_back")

    def test_the_carton_is_pulled_out_backwards_and_the_record_is_valid(self):
        goal = self.go()
        (haul,) = (
            convert.motion_from(each) for each in self.assert_valid_run(goal).actions if each.object_id
        )
        self.assertLess(haul.track[0].to_local(haul.path[-1]).x, 0)
        self.assertIn("haul", {state.step for state in goal.feedback})

    def test_a_cancel_stops_the_base_and_the_next_goal_lets_go_first(self):
        fired = self.rig.during("haul", lambda: (self.navigate.goals[-1].cancel(), self.rig.slow_down(5)))
        self.go().ends(GoalStatus.PREEMPTED)
        self.assert_stops_within(0.5, fired)
        self.assertIsNotNone(self.world.hitch)
        self.go(1, 2).ends()
        self.assertIsNone(self.world.hitch)

    def test_the_haul_stops_short_of_what_comes_into_its_way(self):
        def put_one_behind():
            behind = self.world.pose.compose(Pose(-0.75, 0))
            self.world.put(MapObject("new", self.scenario.objects[0].kind, behind))

        def put_it_in_a_corner():
            with self.rig.lock:
                self.world.put(MapObject("new", self.scenario.objects[0].kind, Pose(0.3, 0.3)))

        self.addCleanup(put_it_in_a_corner)
        fired = self.rig.during("haul", put_one_behind)
        goal = self.go()
        until(lambda: fired and self.world.hitch is None, "the robot to let go")
        goal.cancel()
        goal.ends(GoalStatus.PREEMPTED)
        self.assertGreater(math.dist(self.world.pose.point, self.world.objects["new"].pose.point), 0.5)

    def test_the_example_of_a_hitch_faces_the_object_and_takes_hold(self):
        hitch = subprocess.Popen([sys.executable, str(ROOT / "examples" / "own_hitch.py"), "_name:=hitch"])
        self.addCleanup(hitch.wait)
        self.addCleanup(hitch.terminate)
        item, magnet = self.scenario.objects[0].at(Pose(1, 2.6)), Heard("magnet", Bool)
        goal = GraspGoal(
            rospy.Header(frame_id="map"), convert.object_msg(item), convert.class_msg(item.kind), 3
        )
        Caller("hitch/grasp", GraspAction).send(goal).ends()
        self.assertAlmostEqual(self.world.pose.yaw, bearing(self.world.pose, item.pose), delta=0.05)
        self.assertTrue(until(lambda: magnet, "the magnet")[-1].data)

    def test_a_clock_that_goes_back_stops_the_haul_and_the_goal_is_still_reached(self):
        until(lambda: self.rig.ticks > 40, "a time to jump back from")
        fired = self.rig.during("haul", lambda: setattr(self.rig, "ticks", 0))
        self.assert_arrives(self.go())
        self.assertTrue(fired)


if __name__ == "__main__":
    main(Haul)
