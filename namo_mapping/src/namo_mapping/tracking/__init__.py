"""Tracking keeps the object layer up to date from detections, and from what the robot does to objects."""
