#!/usr/bin/env python3
"""The least that a robot with an arm and a hitch must serve, with `arm_interface: typed`.

Each goal names its skill, so one class of objects may be both lifted and hauled. Put your own motions in the four
functions below; own_hitch.py shows how to face an object.
"""

import actionlib
import rospy
from namo_msgs import msg


class ObjectStuck(Exception):
    """Raise this if the object does not move. NAMO then leaves it alone."""


def pick_up(target):
    rospy.sleep(0.2)  # Face target.object, close in, pick it up, stow it, and back out.


def put_down(load, to):
    rospy.sleep(0.2)  # Put the load down at `to`, and back out.


def hitch(target):
    rospy.sleep(0.2)  # End at the grasp point, facing target.object, with it fixed to the robot.


def unhitch(load, to):
    rospy.sleep(0.2)  # Only let go: NAMO has hauled the load to `to`.


GRASPS = {"lift": pick_up, "haul": hitch}
RELEASES = {"lift": put_down, "haul": unhitch}


def report(**fields):
    """Publish the state before the goal ends. The map follows this, and not the result."""
    state.publish(msg.LoadState(header=rospy.Header(stamp=rospy.Time.now()), **fields))


def fail_grasp(cause, reason):
    grasps.set_aborted(msg.GraspObjectResult(msg.Failure(cause, reason)), reason)


def grasp(goal):
    skill = goal.target.grasp.skill
    if skill not in GRASPS:
        fail_grasp("grasp_failed", f"this robot cannot {skill}")
        return
    try:
        GRASPS[skill](goal.target)
    except ObjectStuck:
        fail_grasp("object_stuck", f"{goal.target.object.id} does not move")
        return
    if grasps.is_preempt_requested():
        grasps.set_preempted()
        return
    report(load=goal.target)
    grasps.set_succeeded()


def release(goal):
    RELEASES[goal.load.grasp.skill](goal.load, goal.to)
    if releases.is_preempt_requested():
        releases.set_preempted()
        return
    placed = goal.load.object
    placed.pose = goal.to  # Or where it really stands, if you can measure that.
    report(placed=placed)
    releases.set_succeeded(msg.ReleaseObjectResult(pose=placed.pose))


rospy.init_node("own_typed_arm")
name = rospy.get_param("~name", rospy.get_param("namo/topics/arm", "namo/arm"))
state = rospy.Publisher(name + "/load_state", msg.LoadState, queue_size=1, latch=True)
grasps = actionlib.SimpleActionServer(name + "/grasp_object", msg.GraspObjectAction, grasp, auto_start=False)
releases = actionlib.SimpleActionServer(
    name + "/release_object", msg.ReleaseObjectAction, release, auto_start=False
)
report()
grasps.start()
releases.start()
rospy.spin()
