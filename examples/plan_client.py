#!/usr/bin/env python3
"""Ask the planner alone how to clear a doorway. It needs only: rosrun namo_planner planner

This uses namo/plan, which knows only carries. plan_relocations_client.py shows the action for every skill.
"""

import sys

import actionlib
import numpy as np
import rospy
from geometry_msgs.msg import Point, Pose2D
from namo_msgs.msg import Object, ObjectClass, PlanAction, PlanGoal

rospy.init_node("plan_client", anonymous=True)
goal = PlanGoal(goal=Point(5, 2, 0), goal_radius=0.25, robot_radius=0.3, time_limit=30)

# Two rooms, 6 m by 4 m in all, with a doorway of 1 m between them.
cells = np.zeros((80, 120), np.int8)
cells[:30, 58:62] = cells[50:, 58:62] = 100
grid = goal.snapshot.occupancy
grid.info.resolution, (grid.info.height, grid.info.width) = 0.05, cells.shape
grid.info.origin.orientation.w = 1
grid.data = cells.ravel().tolist()

outline = [Point(x, y, 0) for x, y in [(-0.15, -0.03), (0.15, -0.03), (0.15, 0.03), (-0.15, 0.03)]]
grasps = [Point(0.6, 0, 0), Point(-0.6, 0, 0)]
goal.snapshot.classes = [ObjectClass(name="box", outline=outline, grasps=grasps, movable=True)]
goal.snapshot.objects = [Object("b01", "box", Pose2D(3, 2, 0))]
goal.snapshot.robot = Pose2D(1, 2, 0)

client = actionlib.SimpleActionClient("namo/plan", PlanAction)
client.wait_for_server()
client.send_goal_and_wait(goal)
plan = client.get_result()
if not plan.found:
    sys.exit(f"no plan: {plan.reason}")
for carry in (relocation.carry for relocation in plan.relocations):
    print(f"carry {carry.object_id} by grasp {carry.grasp} to ({carry.to.x:.2f}, {carry.to.y:.2f})")
