"""The ROS side of namo_decision."""
