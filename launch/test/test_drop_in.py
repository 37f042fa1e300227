#!/usr/bin/env python3
"""What move_base's users expect: a saved map, its services and topics, no stops on the way, and an odd tf tree."""

import math
import unittest
from unittest import mock

import numpy as np
import rospy
from geometry_msgs.msg import PoseStamped
from map_msgs.msg import OccupancyGridUpdate
from move_base_msgs.msg import MoveBaseAction, MoveBaseGoal
from nav_msgs.msg import OccupancyGrid, Path
from nav_msgs.srv import GetPlan
from rig import Rig
from rosgraph_msgs.msg import Log
from std_srvs.srv import Empty

from namo_core.errors import Unavailable
from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, OCCUPIED
from namo_ros import convert
from namo_ros.node import read_config
from namo_ros.snapshot_service import latest_snapshot
from namo_sim.files import parse_scenario
from namo_sim.world.sensor import fixed_layer
from support import Caller, Heard, main, until

WALLS = ((9.9, 0, 10.1, 1), (9.9, 2, 10.1, 3))
HALL = parse_scenario(
    {
        "format": "namo-scenario/1",
        "size": [12, 3],
        "resolution": 0.05,
        "robot": {"start": [0.6, 1.5], "speed": 0.4},
        "sensor": {"range": 3.5},
        "goal": {"center": [11.3, 1.5]},
        "fixed": [{"rect": list(wall)} for wall in WALLS],
        "classes": {"box": {"size": [0.3, 0.055], "grasps": [[0.6, 0], [-0.6, 0]]}},
        "objects": [{"id": "aside", "class": "box", "pose": [0.3, 2.8]}],
    }
)


def at(x, y, yaw=0.0):
    return convert.stamped_msg(Pose(x, y, yaw), "map")


class OddRig(Rig):
    """Its correction comes late, a wheel comes twice, and a beacon comes from two clocks."""

    lag = 0.8

    def __init__(self, config):
        self.standing = []
        super().__init__(config, HALL)
        self.sensors.publish_pose = self._publish_pose

    def _publish_pose(self, stamp):
        send, now = self.sensors._send_links, stamp.to_sec()
        send(stamp, ("odom", "/base_footprint", self.world.pose))
        send(rospy.Time(max(now - self.lag, 0.01)), ("map", "odom", Pose(0, 0)))
        send(rospy.Time(now + 30 * (self.ticks % 2)), ("world", "beacon", Pose(0, 0)))
        for yaw in (0, 1):
            send(stamp, ("base_footprint", "wheel", Pose(0, 0, yaw)))
        if self.last_moved < self.age - 2:
            self.standing.append(self.world.pose.x)


class DropIn(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.log = Heard("/rosout", Log)
        until(lambda: cls.log.subscriber.get_num_connections() >= 5, "every node's log")
        cls.maps = rospy.Publisher("map", OccupancyGrid, queue_size=1, latch=True)
        saved = convert.occupancy_msg(HALL.grid, fixed_layer(HALL), "/map", rospy.Time())
        cls.maps.publish(saved.header, saved.info, saved.data.tolist())
        cls.updates = rospy.Publisher("map_updates", OccupancyGridUpdate, queue_size=1)
        cls.rig, cls.caller = OddRig(read_config()), Caller("move_base", MoveBaseAction)
        rospy.wait_for_service("move_base/make_plan")
        until(lambda: cls.cell(10, 0.5) == OCCUPIED, "the saved map")

    def setUp(self):
        self.rig.faults.clear()
        self.rig.lag = OddRig.lag
        self.put_robot(HALL.start)

    def put_robot(self, pose):
        with self.rig.lock:
            self.rig.world.pose = pose
        until(lambda: getattr(self.snapshot(), "pose", None) == pose, "the robot's pose")

    def set_obstacle(self, point, value):
        """Put a square of 0.4 m into the world that the laser sees, or take it out."""
        with self.rig.lock:
            self.rig.sensors._senses._truth[HALL.grid.window(HALL.grid.cell(point), 0.2)] = value
            self.rig.sensors._view = None

    @staticmethod
    def snapshot():
        try:
            return latest_snapshot()
        except Unavailable:
            return None

    @classmethod
    def cell(cls, x, y):
        snapshot = cls.snapshot()
        cell = snapshot and snapshot.grid.cell((x, y))
        return snapshot.occupancy[cell] if snapshot and snapshot.grid.contains(cell) else None

    def plan(self, start, goal):
        poses = rospy.ServiceProxy("move_base/make_plan", GetPlan)(start, goal, 0).plan.poses
        return np.array([(each.pose.position.x, each.pose.position.y) for each in poses])

    def test_make_plan_leads_through_the_saved_maps_doorway_and_moves_nothing(self):
        route = self.plan(at(8, 0.5), at(11.3, 0.5))
        self.assertLess(math.dist(route[0], (8, 0.5)) + math.dist(route[-1], (11.3, 0.5)), 0.15)
        self.assertTrue(1.25 < route[np.abs(route[:, 0] - 10).argmin(), 1] < 1.75)
        self.assertEqual(tuple(self.plan(PoseStamped(), at(11.3, 0.5))[0]), HALL.start.point)
        self.assertEqual(len(self.plan(PoseStamped(), at(10, 0.5))), 0)
        self.assertEqual(self.rig.world.pose, HALL.start)

    def test_make_plan_ends_on_the_goals_pose_or_as_near_as_the_tolerance_allows(self):
        def end_of_plan(goal, tolerance):
            plan = rospy.ServiceProxy("move_base/make_plan", GetPlan)(at(8, 0.5), goal, tolerance).plan
            return convert.pose3_from(plan.poses[-1].pose)

        for goal in ((11.31, 0.52, 1.5), (8, 0.5, -2)):
            np.testing.assert_allclose(end_of_plan(at(*goal), 1), goal, atol=1e-6)
        # This goal is 0.1 m from the wall, and the robot's radius is 0.3 m.
        beside_wall = end_of_plan(at(9.8, 0.5, -2), 1)
        self.assertTrue(0.2 <= math.dist(beside_wall.point, (9.8, 0.5)) < 0.33, beside_wall)
        self.assertAlmostEqual(beside_wall.yaw, -2)

    def test_a_clear_route_is_driven_without_a_stop_and_is_shown(self):
        routes, self.rig.standing = Heard("move_base/plan", Path), []
        # The clock runs on while the nodes think, so at the rig's usual pace a decision lasts many metres.
        with mock.patch.object(self.rig.pacer, "_speed", 1.5):
            self.caller.send(MoveBaseGoal(at(11.3, 1.5, 0.5))).ends()
        self.assertEqual([x for x in self.rig.standing if 1 < x < 10.5], [])
        goal = rospy.wait_for_message("move_base/current_goal", PoseStamped)
        longest = max((route.poses for route in routes), key=len)
        self.assertGreater(len(longest), 30)
        for stamped in (goal, longest[-1]):
            np.testing.assert_allclose(convert.pose3_from(stamped.pose), (11.3, 1.5, 0.5), atol=1e-6)

    def test_map_updates_are_followed(self):
        until(self.updates.get_num_connections, "mapping")
        self.updates.publish(OccupancyGridUpdate(x=20, y=10, width=40, height=2, data=[100] * 80))
        until(lambda: self.cell(2, 0.55) == OCCUPIED, "the update")

    def test_clear_costmaps_forgets_what_the_laser_added_and_keeps_the_map(self):
        self.put_robot(Pose(11.3, 1.5))
        self.set_obstacle((11.3, 0.5), OCCUPIED)
        until(lambda: self.cell(11.3, 0.72) == OCCUPIED, "the new obstacle")
        self.rig.faults["no scans"] = 1
        self.set_obstacle((11.3, 0.5), FREE)
        self.rig.run_for(0.5)
        rospy.ServiceProxy("move_base/clear_costmaps", Empty)()
        self.assertEqual((self.cell(11.3, 0.72), self.cell(10, 0.5)), (FREE, OCCUPIED))

    def test_a_correction_that_stops_coming_stops_the_robot_and_is_named(self):
        self.rig.lag = 1e6
        self.rig.run_for(2.5)
        before, goal = self.rig.world.pose, self.caller.send(MoveBaseGoal(at(2, 1.5)))
        until(lambda: any("localisation has stopped" in line.msg for line in self.log), "the warning")
        self.assertEqual(self.rig.world.pose, before)
        self.rig.lag = OddRig.lag
        goal.ends()

    def test_a_frame_that_comes_twice_is_named_once(self):
        def warnings():
            return [line for line in self.log if "'wheel'" in line.msg]

        until(warnings, "the warning")
        self.rig.run_for(1.5)
        self.assertEqual(len(warnings()), 1)


if __name__ == "__main__":
    main(DropIn)
