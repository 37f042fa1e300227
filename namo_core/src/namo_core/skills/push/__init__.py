"""Pushing: the robot drives straight against one side of an object."""
