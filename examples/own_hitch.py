#!/usr/bin/env python3
"""The least that a hitch must serve: an electromagnet on the topic `magnet`, at the distance of the grasp points.

It is for `arm_interface: basic`. NAMO drives the base while the load is hitched.
"""

import math

import actionlib
import rospy
import tf2_ros
from geometry_msgs.msg import Twist, Vector3
from namo_msgs.msg import ArmState, GraspAction, Load, Object, ReleaseAction, ReleaseResult
from std_msgs.msg import Bool


def report(**fields):
    """Publish the state before the goal ends. The map follows this, and not the result."""
    state.publish(ArmState(header=rospy.Header(stamp=rospy.Time.now()), **fields))


def bearing_error(goal):
    robot = frames.lookup_transform(goal.header.frame_id, base, rospy.Time(), rospy.Duration(5)).transform
    bearing = math.atan2(goal.object.pose.y - robot.translation.y, goal.object.pose.x - robot.translation.x)
    return math.remainder(bearing - 2 * math.atan2(robot.rotation.z, robot.rotation.w), math.tau)


def hitch(goal):
    """The robot stands at the grasp point, at any heading, and has to end there facing the object."""
    try:
        while abs(bearing_error(goal)) > 0.01:
            if hitches.is_preempt_requested():
                hitches.set_preempted()
                return
            wheels.publish(Twist(angular=Vector3(z=max(-0.8, min(bearing_error(goal), 0.8)))))
            rospy.sleep(0.1)
    finally:
        wheels.publish(Twist())
    magnet.publish(True)
    report(load=Load(goal.object, goal.grasp))
    hitches.set_succeeded()  # Or hitches.set_aborted(text="the cause").


def let_go(goal):
    magnet.publish(False)
    report(placed=Object(goal.load.object.id, goal.load.object.class_name, goal.to))
    releases.set_succeeded(ReleaseResult(goal.to))


rospy.init_node("own_hitch")
name = rospy.get_param("~name", rospy.get_param("namo/topics/arm", "namo/arm"))
base = rospy.get_param("namo/frames/base", "base_footprint")
frames = tf2_ros.Buffer()
listener = tf2_ros.TransformListener(frames)
wheels = rospy.Publisher(rospy.get_param("namo/topics/cmd_vel", "cmd_vel"), Twist, queue_size=1)
magnet = rospy.Publisher("magnet", Bool, queue_size=1, latch=True)
state = rospy.Publisher(name + "/state", ArmState, queue_size=1, latch=True)
hitches = actionlib.SimpleActionServer(name + "/grasp", GraspAction, hitch, auto_start=False)
releases = actionlib.SimpleActionServer(name + "/release", ReleaseAction, let_go, auto_start=False)
report()
hitches.start()
releases.start()
rospy.spin()
