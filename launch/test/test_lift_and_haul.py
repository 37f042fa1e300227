#!/usr/bin/env python3
"""The typed interface to an arm or hitch, with a class that can be both lifted and hauled."""

import subprocess
import sys

import rospy
from actionlib_msgs.msg import GoalStatus
from namo_msgs import msg
from rig import RigCase

from namo_core.errors import StepFailed
from namo_core.values.geometry import Pose
from namo_core.values.grasp import HAUL, LIFT, PUSH, Grasp
from namo_core.values.snapshot import Load
from namo_ros.messages.arm import TypedArmInterface
from namo_sim.files import load_scenario
from support import HERE, ROOT, Caller, Heard, main, until


class LiftAndHaul(RigCase):
    scenario = load_scenario(HERE / "lift_and_haul.yaml")

    def setUp(self):
        """Do not wait for the map to show both cartons: c2 is out of sight from the start."""

    def test_a_carton_that_is_too_heavy_to_lift_is_hauled_and_another_of_its_class_is_lifted(self):
        def take_hold(target):
            if (target.item.id, target.grasp.skill) == ("c1", LIFT):
                raise StepFailed("c1 is too heavy for the arm")
            self.world.grasp(target.item.id, target.grasp)

        self.rig.take_hold = take_hold
        goal = self.go()
        self.assert_valid_run(goal)
        moved = [(each.object_id, each.grasp.skill) for each in goal.goal_result().actions if each.object_id]
        self.assertEqual((moved[0], moved[-1]), (("c1", HAUL), ("c2", LIFT)))

    def test_the_example_hitches_lets_go_and_refuses_another_skill(self):
        arm = subprocess.Popen([sys.executable, str(ROOT / "examples" / "own_typed_arm.py"), "_name:=own"])
        self.addCleanup(arm.wait)
        self.addCleanup(arm.terminate)
        interface, header, states = (
            TypedArmInterface(),
            rospy.Header(),
            Heard("own/load_state", msg.LoadState),
        )
        load, to = Load(self.scenario.objects[0], Grasp(HAUL, 1)), Pose(1, 3)

        def reports(*state):
            return states and interface.state_from(states[-1], {}) == state

        grasps = Caller("own/grasp_object", msg.GraspObjectAction)
        grasps.send(interface.grasp_goal_msg(header, load)).ends()
        until(lambda: reports(load, None), "the load")
        releases = Caller("own/release_object", msg.ReleaseObjectAction)
        releases.send(interface.release_goal_msg(header, load, to)).ends()
        until(lambda: reports(None, load.item.at(to)), "the placed object")
        push = interface.grasp_goal_msg(header, load._replace(grasp=Grasp(PUSH, 0)))
        self.assertEqual(grasps.send(push).ends(GoalStatus.ABORTED).failure.cause, "grasp_failed")


if __name__ == "__main__":
    main(LiftAndHaul)
