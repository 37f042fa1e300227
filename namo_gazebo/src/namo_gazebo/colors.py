"""Colours by class. With paint, only objects are saturated, so that a camera tells them from everything else."""

from __future__ import annotations

import colorsys
import zlib
from typing import Dict, Iterable, Tuple

Color = Tuple[float, float, float]

FLOOR: Color = (0.62, 0.62, 0.6)
WALL: Color = (0.88, 0.88, 0.88)
CARDBOARD: Color = (0.66, 0.52, 0.36)


def class_colors(names: Iterable[str]) -> Dict[str, Color]:
    """Evenly spaced hues, in the order of the names."""
    ordered = sorted(names)
    return {name: colorsys.hsv_to_rgb(index / len(ordered), 1, 1) for index, name in enumerate(ordered)}


def fixed_color(label: str, vivid: bool = False) -> Color:
    """White for walls, and a pale tint for each kind of furniture; or the red that a first class is painted in."""
    if label == "wall":
        return WALL
    return (0.9, 0.03, 0.03) if vivid else colorsys.hsv_to_rgb(zlib.crc32(label.encode()) / 2**32, 0.25, 0.65)
