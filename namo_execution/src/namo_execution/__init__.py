"""Drives the base and works the arm."""
