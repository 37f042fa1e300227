"""Limits on input, well above real use.

`namo_core` has those on cells, radii, perimeters, grasps, names, images, and the size of a text or YAML file.
"""

from namo_core.values.checks import MAX_METRES

MAX_RECORD_BYTES = 64 * 2**20
MAX_OBJECTS = 10_000
MAX_GOALS = 10_000
MAX_ZONES = 10_000
MAX_FIXED = 100_000
MAX_MAP_RECTANGLES = 1_000_000
MAX_CORNERS = 10_000
MAX_PATH_POINTS = 100_000
"""The points in one path of an SVG file."""
MAX_CROSSINGS = 2_000
"""How often one SVG path may cross itself."""
MAX_OBJECT_CORNERS = 1_000_000
"""The corners of all objects together."""
MAX_DRIVE_S = 100_000
"""The longest straight drive to the goal among people, where the robot's place is recorded ten times a second."""
MIN_FOV = 0.01
MAX_MAGNITUDE = MAX_METRES
"""The largest number in a file. It leaves room for UTM coordinates."""
