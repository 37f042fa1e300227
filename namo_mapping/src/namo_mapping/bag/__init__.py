"""Replaying a ROS 1 or ROS 2 bag through the pipeline, with no ROS."""
