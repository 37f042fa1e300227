#!/usr/bin/env python3
"""Ask the planner alone how to clear a doorway. It needs only: rosrun namo_planner planner"""

import sys

import actionlib
import numpy as np
import rospy
from geometry_msgs.msg import Point, Pose2D
from namo_msgs.msg import MapObject, MapObjectClass, PlanRelocationsAction, PlanRelocationsGoal

rospy.init_node("plan_relocations_client", anonymous=True)
goal = PlanRelocationsGoal(goal=Pose2D(5, 2, 0), goal_radius=0.25)
goal.robot.radius = 0.3
goal.robot.skills = ["lift", "haul"]
goal.solver.time_limit = 30

# Two rooms, 6 m by 4 m in all, with a doorway of 1 m between them.
cells = np.zeros((80, 120), np.int8)
cells[:30, 58:62] = cells[50:, 58:62] = 100
grid = goal.snapshot.occupancy
grid.info.resolution = 0.05
grid.info.height, grid.info.width = cells.shape
grid.info.origin.orientation.w = 1
grid.data = cells.ravel().tolist()

box = MapObjectClass(name="box", movable=True, skills=["lift", "haul"])
box.outline = [Point(x, y, 0) for x, y in [(-0.15, -0.03), (0.15, -0.03), (0.15, 0.03), (-0.15, 0.03)]]
box.grasp_points = [Point(0.6, 0, 0), Point(-0.6, 0, 0)]
goal.snapshot.objects = [MapObject(id="b01", object_class=box, pose=Pose2D(3, 2, 0))]
goal.snapshot.robot = Pose2D(1, 2, 0)

client = actionlib.SimpleActionClient("namo/plan_relocations", PlanRelocationsAction)
client.wait_for_server()
client.send_goal_and_wait(goal)
plan = client.get_result()
if not plan.found:
    sys.exit(f"no plan ({plan.failure.cause}): {plan.failure.reason}")
for action in (relocation.manipulation for relocation in plan.relocations):
    skill, index, to = action.grasp.skill, action.grasp.index, action.to
    print(f"{skill} {action.object_id} by grasp {index} to ({to.x:.2f}, {to.y:.2f})")
