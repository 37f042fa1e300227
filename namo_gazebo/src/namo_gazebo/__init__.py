"""Gazebo worlds, the robot model and scored trials."""
