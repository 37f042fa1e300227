"""The colours of a world. In a painted world only objects are saturated, so that a camera can tell them by colour."""

from __future__ import annotations

import colorsys
import zlib
from typing import Dict, Iterable, Tuple

Color = Tuple[float, float, float]

FLOOR: Color = (0.62, 0.62, 0.6)
WALL: Color = (0.88, 0.88, 0.88)
CARDBOARD: Color = (0.66, 0.52, 0.36)


def class_colors(names: Iterable[str]) -> Dict[str, Color]:
    """Return a saturated colour for each class name. The hues are evenly spaced, in alphabetical order."""
    ordered = sorted(names)
    return {name: colorsys.hsv_to_rgb(index / len(ordered), 1, 1) for index, name in enumerate(ordered)}


def fixed_color(label: str, vivid: bool = False) -> Color:
    """Return the colour of a fixed obstacle: white for a wall, and a pale tint for each kind of furniture.

    Furniture that is `vivid` gets the red of the first painted class, which would mislead a detector that went by
    colour.
    """
    if label == "wall":
        return WALL
    return (0.9, 0.03, 0.03) if vivid else colorsys.hsv_to_rgb(zlib.crc32(label.encode()) / 2**32, 0.25, 0.65)
