"""The ROS side of namo_mapping."""
