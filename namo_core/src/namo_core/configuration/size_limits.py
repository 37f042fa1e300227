"""Limits on sizes that cost memory, for scenarios and the robot's configuration alike."""

from __future__ import annotations

from namo_core.errors import InputError
from namo_core.values.geometry import Outline, path_length

MAX_RADIUS_CELLS = 4_000
"""The largest radius of the robot or a person. Its disc is drawn as a square mask, larger here than any map."""
MAX_PERIMETER_CELLS = 1_000_000
"""The longest perimeter of an object. To plan a push or a haul, its outline is sampled at least once a cell."""
MAX_IMAGE_BYTES = 512 * 2**20
MAX_DEPTH = 32
MAX_VALUES = 1_000_000
"""The values in a YAML file. An alias counts as all that it stands for, and long text counts as many."""
MAX_NAME = 200
MIN_POSITIVE = 1e-4
"""The smallest value of a size, a range, a speed or a mass."""

_REMEDY = "give it in metres, or choose a coarser resolution"


def check_radius(radius: float, resolution: float, key: str) -> None:
    """Raise InputError, naming `key`, if a disc is too large to draw on cells of `resolution` metres."""
    limit = MAX_RADIUS_CELLS * resolution
    if radius > limit:
        raise InputError(
            f"{key}: {radius:g} m is past the limit of {limit:g} m, "
            f"which is {MAX_RADIUS_CELLS:,} cells of {resolution:g} m; {_REMEDY}"
        )


def check_perimeter(outline: Outline, resolution: float, key: str) -> None:
    """Raise InputError, naming `key`, if an outline is too long to sample on cells of `resolution` metres."""
    perimeter, limit = path_length((*outline, outline[0])), MAX_PERIMETER_CELLS * resolution
    if perimeter > limit:
        raise InputError(
            f"{key}: the perimeter of {perimeter:g} m is past the limit of {limit:g} m, "
            f"which is {MAX_PERIMETER_CELLS:,} cells of {resolution:g} m; {_REMEDY}"
        )
