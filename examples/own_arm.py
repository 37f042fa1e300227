#!/usr/bin/env python3
"""The least that an arm must serve, with `arm_interface: basic`. Put your own motions in place of the two sleeps."""

import actionlib
import rospy
from namo_msgs.msg import ArmState, GraspAction, Load, Object, ReleaseAction, ReleaseResult


def report(**fields):
    """Publish the state before the goal ends. The map follows this, and not the result."""
    state.publish(ArmState(header=rospy.Header(stamp=rospy.Time.now()), **fields))


def grasp(goal):
    rospy.sleep(0.2)  # Face goal.object, close in, pick it up, stow it, and back out.
    if grasps.is_preempt_requested():
        grasps.set_preempted()
        return
    report(load=Load(goal.object, goal.grasp))
    grasps.set_succeeded()  # Or grasps.set_aborted(text="the cause").


def release(goal):
    rospy.sleep(0.2)  # Put the load down at goal.to, and back out.
    if releases.is_preempt_requested():
        releases.set_preempted()
        return
    standing = goal.to  # Where it really stands, if you can measure that.
    report(placed=Object(goal.load.object.id, goal.load.object.class_name, standing))
    releases.set_succeeded(ReleaseResult(standing))


rospy.init_node("own_arm")
arm = rospy.get_param("namo/topics/arm", "namo/arm")
state = rospy.Publisher(arm + "/state", ArmState, queue_size=1, latch=True)
grasps = actionlib.SimpleActionServer(arm + "/grasp", GraspAction, grasp, auto_start=False)
releases = actionlib.SimpleActionServer(arm + "/release", ReleaseAction, release, auto_start=False)
report()
grasps.start()
releases.start()
rospy.spin()
