"""The arm server for MoveIt: `namo_execution.arm` on ROS."""
