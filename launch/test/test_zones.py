#!/usr/bin/env python3
"""The site's zones, changed while the robot runs.

The parameters forbid leaving anything in the far room. Each test replaces that, so the planner must follow the change.
"""

import os
import signal

import numpy as np
import rospy
import shapely
from actionlib_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point
from namo_msgs.msg import PlanAction, PlanGoal, Zone, ZoneArray
from namo_msgs.srv import SetZones
from nav_msgs.msg import OccupancyGrid
from nav_msgs.srv import GetPlan
from rig import RigCase
from visualization_msgs.msg import MarkerArray

from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, OCCUPIED, Grid
from namo_ros import convert
from namo_ros.arrays import fast_action
from namo_ros.messages.standard import grid_from, occupancy_from
from namo_ros.messages.zones import zone_msg
from namo_sim.files import load_scenario
from support import HERE, Caller, Heard, main, pid_of, until

SPILL = shapely.box(0.9, 1.0, 1.1, 1.6)
BEYOND_SPILL = (0.4, 1.3)
EXIT = shapely.box(3.3, 1.3, 3.9, 1.7)


def set_zones(group, kind="", *shapes):
    rospy.wait_for_service("namo/set_zones")
    zones = [zone_msg(kind, shape.exterior.coords[:-1]) for shape in shapes]
    return rospy.ServiceProxy("namo/set_zones", SetZones)(group, zones)


def driven(result):
    return shapely.LineString([(point.x, point.y) for action in result.actions for point in action.path])


class Zones(RigCase):
    scenario = load_scenario(HERE / "cartons.yaml")

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.zones, cls.diagnostics = Heard("namo/zones", ZoneArray), Heard("/diagnostics", DiagnosticArray)

    def setUp(self):
        super().setUp()
        self.assertTrue(set_zones("keep_clear", Zone.KEEP_CLEAR, EXIT).success)
        set_zones("spill")

    def has_zone(self, name):
        return self.zones and any(zone.name.startswith(name) for zone in self.zones[-1].zones)

    def await_health(self, is_wanted, what):
        self.diagnostics.clear()

        def statuses():
            return [each.status[0] for each in self.diagnostics if each.status[0].name.endswith("decision")]

        return until(lambda: [status for status in statuses() if is_wanted(status)], what)[0]

    def carton(self):
        return shapely.Polygon(self.world.objects["c1"].footprint)

    def once_in_exit(self, act):
        """Call `act` in a push, once the carton is well inside the zone."""

        def act_or_wait():
            if self.world.objects["c1"].pose.x < 3.25:
                self.rig.during("push", act_or_wait)
            else:
                act()
                self.rig.slow_down(5)

        self.rig.during("push", act_or_wait)

    def test_a_goal_in_a_zone_and_a_bad_zone_are_refused(self):
        goal = self.go(0.5, 2.7)
        goal.ends(GoalStatus.REJECTED, saying="keep-out zone keep_out[0]")
        self.assertEqual(goal.goal_result().outcome, "refused")
        plan = PlanGoal(snapshot=convert.snapshot_msg(self.snapshot(), "site", None), goal=Point(0.5, 2.7, 0))
        Caller("namo/plan", fast_action(PlanAction)).send(plan).ends(
            GoalStatus.REJECTED, saying="keep_out[0]"
        )
        bow_tie = shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])
        refusal = set_zones("keep_out", Zone.KEEP_OUT, SPILL, bow_tie)
        self.assertFalse(refusal.success)
        self.assertIn("'keep_out[1]'", refusal.message)
        self.go(0.5, 2.7).ends(GoalStatus.REJECTED)

    def test_the_robot_and_move_base_keep_out_of_a_zone_that_is_added_on_the_route(self):
        maps, markers = Heard("namo/route_map", OccupancyGrid), Heard("namo/markers/zones", MarkerArray)
        self.rig.during("drive", lambda: (set_zones("spill", Zone.KEEP_OUT, SPILL), self.rig.slow_down(10)))
        result = self.go(*BEYOND_SPILL).ends()
        self.assertGreater(driven(result).distance(SPILL), 0.2)

        def frees_spill(message):
            free = grid_from(message).centers(np.argwhere(occupancy_from(message) == FREE))
            return shapely.contains_xy(SPILL, free).any()

        self.assertTrue(any(map(frees_spill, maps)) and not frees_spill(maps[-1]))
        self.assertIn("spill[0]", [marker.text for marker in markers[-1].markers])
        start, goal = (
            convert.stamped_msg(pose, "site") for pose in (self.scenario.start, Pose(*BEYOND_SPILL))
        )
        plan = rospy.ServiceProxy("namo/move_base/make_plan", GetPlan)(start, goal, 0).plan
        points = [(each.pose.position.x, each.pose.position.y) for each in plan.poses]
        self.assertGreater(shapely.LineString(points).distance(SPILL), 0.2)

    def test_a_robot_leaves_a_zone_that_is_put_on_top_of_it(self):
        around = shapely.box(1.5, 0.2, 2.6, 1.6)
        self.rig.during("drive", lambda: (set_zones("spill", Zone.KEEP_OUT, around), self.rig.slow_down(10)))
        result = self.go(0.5, 0.5).ends()
        self.assertLess(driven(result).intersection(around).length, 0.6)

    def test_a_mask_closes_the_door_through_a_restart_until_it_is_cleared(self):
        masks = rospy.Publisher("namo/keep_out_mask", OccupancyGrid, queue_size=1)

        def publish(value, frame="site"):
            until(masks.get_num_connections, "a subscriber")
            door = Grid(Pose(2.5, 0.5), 0.5, 4, 1)
            masks.publish(convert.occupancy_msg(door, np.full(door.shape, value), frame, rospy.Time()))

        publish(OCCUPIED, "elsewhere")
        self.await_health(lambda status: "'elsewhere'" in status.message, "the warning")
        publish(OCCUPIED)
        until(lambda: self.has_zone("keep_out_mask"), "the zone")
        until(lambda: "keep_out_mask" in rospy.get_param("namo/zone_groups"), "the saved zone")
        heard = len(self.zones)
        os.kill(pid_of("namo_decision"), signal.SIGKILL)
        until(lambda: len(self.zones) > heard, "the respawn")
        self.go().ends(GoalStatus.ABORTED, saying="keep_out_mask at (2.75, 1.50)", cause=Cause.KEEP_OUT_ZONE)
        publish(FREE)
        until(lambda: not self.has_zone("keep_out_mask"), "the zone to go")

    def test_a_cancel_leaves_the_carton_in_a_zone_and_diagnostics_warn_until_it_is_gone(self):
        self.once_in_exit(lambda: self.navigate.goals[-1].cancel())
        self.go().ends(GoalStatus.PREEMPTED, saying="in the keep-clear zone keep_clear[0]")
        self.assertTrue(self.carton().intersects(EXIT))
        warning = self.await_health(lambda status: status.level == status.WARN, "the warning")
        self.assertRegex(warning.message, r"c1 is left at \(3\.\d+, 1\.50\).*keep_clear\[0\]")
        self.rig.restore()
        self.await_health(lambda status: status.level == status.OK, "the warning to end")

    def test_a_new_goal_lets_a_push_go_on_until_the_carton_is_out_of_the_zone(self):
        self.once_in_exit(lambda: self.go(2, 1.5))
        self.go().ends(GoalStatus.PREEMPTED)
        self.assertEqual(self.navigate.goals[-1].ends().relocations, 1)
        self.assertFalse(self.carton().intersects(EXIT))


if __name__ == "__main__":
    main(Zones)
