"""The ROS side of namo_sim."""
