"""The ROS side of namo_planner."""
