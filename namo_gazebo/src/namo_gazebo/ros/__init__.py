"""The nodes around Gazebo."""
