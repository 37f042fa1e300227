"""Turns observations into the occupancy and object layers."""
