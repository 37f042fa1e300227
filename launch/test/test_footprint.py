#!/usr/bin/env python3
"""A robot with a footprint passes a door that is too narrow for the disc round it."""

from actionlib_msgs.msg import GoalStatus
from rig import Rig, RigCase
from visualization_msgs.msg import MarkerArray

from namo_core.configuration.settings import Settings
from namo_ros import convert
from namo_ros.messages.actions import goal_result_from
from namo_sim.files import load_scenario
from namo_sim.records.run_record import to_record
from namo_sim.records.validation import validate_run
from support import HERE, Heard, main, until


class DoorRig(Rig):
    def roll(self):
        """The phase `return` is a drive on cmd_vel into the door, from its far side."""
        before = self.world.pose.x
        super().roll()
        if 2 < self.world.pose.x < min(before, 2.2):
            self.phase = "return"


class Footprint(RigCase):
    scenario, rig_type = load_scenario(HERE / "footprint.yaml"), DoorRig

    def test_the_robot_pushes_through_the_door_and_can_be_stopped_in_it_on_its_way_back(self):
        goal = self.go()
        self.assert_arrives(goal)
        run = goal_result_from(goal.goal_result())
        validate_run(self.scenario, to_record(self.scenario, Settings(), run))
        self.assertEqual(run.relocations, 1)

        start = self.scenario.start.point
        fired = self.rig.during("return", lambda: (self.navigate.goals[-1].cancel(), self.rig.slow_down(5)))
        back = self.go(*start)
        back.ends(GoalStatus.PREEMPTED)
        self.assert_stops_within(0.5, fired)
        self.assertIn("follow", {state.step for state in back.feedback})
        self.go(*start).ends()
        self.assertEqual(self.rig.refusals, 0)

    def test_rviz_is_shown_the_outline(self):
        heard = Heard("namo/markers/robot", MarkerArray)
        markers = until(lambda: heard, "the markers")[0].markers
        self.assertEqual(convert.path_from(markers[1].points)[:-1], self.config.robot.footprint)


if __name__ == "__main__":
    main(Footprint)
