"""The ROS side of namo_execution."""
