#!/usr/bin/env python3
"""The public interfaces, as another stack uses them: under a namespace, with frames and topics of its own."""

import math

import rosgraph
import rospy
from actionlib_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, TransformStamped
from move_base_msgs.msg import MoveBaseAction, MoveBaseGoal
from namo_msgs.msg import Object, ObjectArray, StepAction, StepGoal
from nav_msgs.msg import OccupancyGrid
from rig import ROOMS, RigCase
from rosgraph_msgs.msg import Log
from std_msgs.msg import String
from tf2_ros import StaticTransformBroadcaster
from visualization_msgs.msg import MarkerArray

from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.grid import FREE, OCCUPIED
from namo_ros import convert
from namo_ros.arrays import fast_action
from support import Caller, Heard, main, run_example, until

BOX = ROOMS.objects[0]


def value_at(message, point):
    return convert.occupancy_from(message)[convert.grid_from(message).cell(point)]


def target(x, y, yaw=0.0, frame="site"):
    return MoveBaseGoal(convert.stamped_msg(Pose(x, y, yaw), frame))


class Interfaces(RigCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.move_base = Caller("namo/move_base", MoveBaseAction)

    def tearDown(self):
        super().tearDown()
        goals, self.move_base.goals = self.move_base.goals, []
        self.assertEqual([len(goal.endings()) for goal in goals], [1] * len(goals))

    def assert_stands_at(self, x, y, yaw):
        self.assertLessEqual(math.dist(self.world.pose.point, (x, y)), self.config.goal_radius)
        self.assertAlmostEqual(wrap_angle(self.world.pose.yaw - yaw), 0, places=3)

    def test_move_base_goal_ends_at_its_heading_with_feedback(self):
        goal = self.move_base.send(target(4.3, 1.5, 2.0))
        goal.ends(cause=Cause.NONE)
        self.assert_stands_at(4.3, 1.5, 2.0)
        until(lambda: goal.feedback and goal.feedback[-1].base_position.pose.position.x > 4, "feedback")
        positions = [feedback.base_position for feedback in goal.feedback]
        self.assertEqual({position.header.frame_id for position in positions}, {"site"})
        self.assertLess(positions[0].pose.position.x, 1)

    def test_later_goals_keep_the_map_and_the_moved_box(self):
        first = self.go()
        self.assertEqual(self.assert_valid_run(first).relocations, 1)
        self.assertEqual({feedback.mode for feedback in first.feedback} - {""}, {"navigate", "relocate"})
        steps = {feedback.step for feedback in first.feedback}
        self.assertEqual(steps, {"decide", "plan", "drive", "grasp", "carry", "release"})
        self.assertEqual(self.go(0.6, 1.5).ends().relocations, 0)
        self.await_true_map()

    def test_nothing_is_put_down_in_a_zone(self):
        self.assert_arrives(self.go())
        self.assertGreaterEqual(min(corner.y for corner in self.world.objects[BOX.id].footprint), 1.5)

    def test_goal_in_another_frame(self):
        dock = TransformStamped(header=rospy.Header(frame_id="site"), child_frame_id="dock")
        dock.transform.translation.x, dock.transform.translation.y = 2, 1
        dock.transform.rotation = convert.pose3_msg(Pose(0, 0, math.pi / 2)).orientation
        broadcaster = StaticTransformBroadcaster()
        broadcaster.sendTransform(dock)
        decision = rospy.resolve_name("namo_decision")
        until(lambda: broadcaster.pub_tf.impl.has_connection(decision), "tf to connect")
        self.move_base.send(target(1, 0.5, 1, "dock")).ends()
        self.assert_stands_at(1.5, 2, math.pi / 2 + 1)

    def test_rviz_goal(self):
        goals = rospy.Publisher("namo/move_base_simple/goal", PoseStamped, queue_size=1, latch=True)
        results = len(self.move_base.results)
        until(self.move_base.client.result_sub.get_num_connections, "the server")
        goals.publish(target(1.5, 0.8, -1).target_pose)
        until(lambda: len(self.move_base.results) > results, "the goal's end")
        self.assert_stands_at(1.5, 0.8, -1)

    def test_bad_goals_are_refused_and_do_not_disturb_the_running_one(self):
        no_heading = target(1, 1)
        no_heading.target_pose.pose.orientation.w = 0
        bad = [
            (target(1, 1, frame="moon"), "'moon'"),
            (target(math.nan, 1), "not a finite number"),
            (target(1, 1, math.nan), "not a finite number"),
            (target(math.inf, 1), "not a finite number"),
            (target(5.5, 1), "outside the workspace"),
            (no_heading, "not a quaternion"),
        ]
        fired = self.rig.during("drive", lambda: self.rig.faults.update(paused=1))
        running = self.go()
        until(lambda: fired, "the drive")
        for goal, text in bad:
            self.move_base.send(goal).ends(GoalStatus.REJECTED, text, Cause.INVALID_REQUEST)
        self.assertEqual(self.go(-1, 1).ends(GoalStatus.REJECTED).outcome, "refused")
        self.rig.faults.clear()
        self.assert_valid_run(running)

    def test_a_goal_in_a_wall_is_infeasible(self):
        # Only a wall that was seen from both sides is known to be thick enough.
        self.assert_arrives(self.go())
        result = self.go(3, 0.4).ends(GoalStatus.ABORTED, cause=Cause.UNREACHABLE)
        self.assertEqual(result.outcome, "infeasible")

    def test_the_map_for_move_base_follows_the_route_and_the_box(self):
        maps = Heard("namo/route_map", OccupancyGrid)
        until(lambda: maps, "the latched map")
        del maps[:]
        self.assert_arrives(self.go())
        until(lambda: value_at(maps[-1], self.world.pose.point) == FREE, "the last map")
        self.assertEqual(value_at(maps[0], ROOMS.start), FREE)
        self.assertEqual(value_at(maps[0], (1.5, 2.6)), OCCUPIED, "free floor away from the route")
        self.assertEqual(value_at(maps[0], BOX.pose), OCCUPIED)
        self.assertIn(FREE, [value_at(message, BOX.pose) for message in maps])
        self.assertEqual(value_at(maps[-1], self.world.objects[BOX.id].pose), OCCUPIED)

    def test_what_there_is_to_see(self):
        markers = [Heard(f"namo/markers/{name}", MarkerArray) for name in ("decision", "objects", "zones")]
        modes, log = Heard("namo/mode", String), Heard("/rosout", Log)
        health, objects = Heard("/diagnostics", DiagnosticArray), Heard("namo/objects", ObjectArray)
        occupancy = Heard("namo/occupancy", OccupancyGrid)
        decision = rospy.resolve_name("namo_decision")
        until(lambda: modes and any(entry.name == decision for entry in log), "latched messages")
        until(markers[0].subscriber.get_num_connections, "the markers")
        del log[:], modes[:]
        self.assert_arrives(self.go())
        until(
            lambda: modes[-1:] == [String("idle")] and "reached" in str([entry.msg for entry in log]),
            "the end",
        )
        changes = [entry.msg.split(": ", 1) for entry in log if entry.msg.startswith("mode ")]
        self.assertEqual([mode for mode, _ in changes], [f"mode {mode.data}" for mode in modes[:-1]])
        self.assertIn(BOX.id, dict(changes)["mode relocate"])
        layers = {marker.ns for heard in markers for message in heard for marker in message.markers}
        expected = {
            "objects",
            "labels",
            "grasp points",
            "keep clear",
            "goal",
            "mode",
            "placements",
            "carries",
        }
        self.assertLessEqual(expected | {"detour path", "clearing path"}, layers)
        self.assertEqual(value_at(occupancy[-1], (2.92, 0.5)), OCCUPIED)
        self.assertEqual(value_at(occupancy[-1], BOX.pose), FREE)
        placed = convert.object_msg(self.world.objects[BOX.id])
        until(lambda: placed in objects[-1].objects, "the object layer")

        def levels():
            return {status.name: status.level for message in health for status in message.status}

        nodes = [f"robot/namo_{name}" for name in ("mapping", "decision", "planner", "execution")]
        until(lambda: levels() == dict.fromkeys(nodes, 0), "healthy diagnostics")
        self.rig.faults["no scans"] = 1
        until(lambda: levels()["robot/namo_mapping"] == 2, "an error in the diagnostics")

    def test_a_bad_detection_is_reported_and_leaves_the_map_alone(self):
        health = Heard("/diagnostics", DiagnosticArray)
        detections = rospy.Publisher("seen", ObjectArray, queue_size=1)

        def is_reported():
            detections.publish(objects=[Object("x", "piano", convert.pose_msg(Pose(1, 1)))])
            return any("'piano' is unknown" in status.message for entry in health for status in entry.status)

        until(is_reported, "a warning")
        self.await_true_map()

    def test_every_name_stays_in_the_namespace(self):
        publishers, subscribers, services = rosgraph.Master(rospy.get_name()).getSystemState()
        names = {name for name, nodes in publishers + subscribers + services if "/robot/namo_" in str(nodes)}
        outside = {name for name in names if not name.startswith("/robot/")}
        self.assertEqual(outside, {"/clock", "/diagnostics", "/rosout", "/tf", "/tf_static"})

    def test_the_simulator_lets_someone_put_a_box(self):
        moved = BOX.at(Pose(2, 2.5, 1))
        put = rospy.Publisher("namo/sim/put", Object, queue_size=1, latch=True)
        put.publish(convert.object_msg(moved))
        until(lambda: self.world.objects[BOX.id] == moved, "the box to move")

    def test_the_earlier_step_action_is_still_served(self):
        snapshot = convert.snapshot_msg(self.snapshot(), "site", rospy.Time())
        steps = Caller("namo/step", fast_action(StepAction))
        steps.send(
            StepGoal(kind=StepGoal.TURN, snapshot=snapshot, to=convert.pose_msg(Pose(0, 0, 0.3)))
        ).ends()
        self.assert_stands_at(*ROOMS.start.point, 0.3)

    def test_example_clients(self):
        self.assertIn("moved: ['b01']", run_example("navigate_client.py", 4.3, 1.5))
        self.assertEqual(run_example("move_base_client.py", 4.3, 2.3, 1).strip(), "reached")
        self.assert_stands_at(4.3, 2.3, 1)


if __name__ == "__main__":
    main(Interfaces)
