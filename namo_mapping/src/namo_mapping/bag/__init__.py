"""Replaying a ROS 1 bag through the pipeline, with no ROS."""
