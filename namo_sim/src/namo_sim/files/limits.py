"""Limits on input, well above real use.

`namo_core` has those on cells, radii, perimeters, grasps and the size of a text file.
"""

from namo_core.values.checks import MAX_METRES

MAX_RECORD_BYTES = 64 * 2**20
MAX_IMAGE_BYTES = 512 * 2**20
MAX_DEPTH = 32
MAX_VALUES = 1_000_000
"""Values in a YAML file, an alias counting as all that it stands for, and long text as many."""
MAX_OBJECTS = 10_000
MAX_FIXED = 100_000
MAX_MAP_RECTANGLES = 1_000_000
MAX_CORNERS = 10_000
MAX_PATH_POINTS = 100_000
"""In one path of an SVG file."""
MAX_CROSSINGS = 2_000
"""Of one path with itself."""
MAX_OBJECT_CORNERS = 1_000_000
"""Of all objects together."""
MAX_DRIVE_S = 100_000
"""Straight to the goal among people, where the robot's place is recorded ten times a second."""
MAX_NAME = 200
MIN_POSITIVE = 1e-4
"""Of a size, a range, a speed or a mass."""
MIN_FOV = 0.01
MAX_MAGNITUDE = MAX_METRES
"""Of any number in a file. It leaves room for UTM coordinates."""
