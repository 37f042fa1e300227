"""Lifting: the robot picks an object up, stows it within its own footprint, and puts it down elsewhere."""
