"""Hauling: the robot hitches an object, which stays on the floor and moves with it as one rigid body."""
