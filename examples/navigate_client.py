#!/usr/bin/env python3
"""Go somewhere, and hear what NAMO does on the way. Usage: navigate_client.py X Y"""

import sys

import actionlib
import rospy
from namo_msgs.msg import NavigateAction, NavigateGoal

rospy.init_node("navigate_client", anonymous=True)
goal = NavigateGoal(radius=0.2)
goal.target.pose.position.x, goal.target.pose.position.y = map(float, rospy.myargv()[1:])

last = None


def on_feedback(feedback):
    global last
    if feedback.mode and (feedback.mode, feedback.step) != last:
        last = (feedback.mode, feedback.step)
        print(f"{feedback.distance_m:5.1f} m  {feedback.mode}, {feedback.step}: {feedback.reason}")


client = actionlib.SimpleActionClient("namo/navigate", NavigateAction)
client.wait_for_server()
client.send_goal(goal, feedback_cb=on_feedback)
client.wait_for_result()
result = client.get_result()
print(
    result.outcome,
    result.reason,
    "moved:",
    [action.object_id for action in result.actions if action.object_id],
)
sys.exit(result.outcome != result.REACHED)
