#!/usr/bin/env python3
"""An ordinary move_base client, pointed at NAMO. Usage: move_base_client.py X Y YAW"""

import math
import sys

import actionlib
import rospy
from actionlib_msgs.msg import GoalStatus
from move_base_msgs.msg import MoveBaseAction, MoveBaseGoal

rospy.init_node("move_base_client", anonymous=True)
x, y, yaw = map(float, rospy.myargv()[1:])

goal = MoveBaseGoal()
goal.target_pose.header.frame_id = rospy.get_param("namo/frames/map", "map")
pose = goal.target_pose.pose
pose.position.x, pose.position.y = x, y
pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)

client = actionlib.SimpleActionClient("namo/move_base", MoveBaseAction)
client.wait_for_server()
state = client.send_goal_and_wait(goal)
print(client.get_goal_status_text())
sys.exit(state != GoalStatus.SUCCEEDED)
