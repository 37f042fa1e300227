"""Classifies pixels by their hue."""

from __future__ import annotations

from typing import Any, Iterable, Mapping, Optional

import numpy as np
from numpy.typing import NDArray

from namo_core.errors import InputError

NO_CLASS = -1

_SATURATION = 0.6
"""A pixel of a class has at least this saturation, from 0 to 1."""
_BRIGHTNESS = 40
"""Its brightest channel is at least this, from 0 to 255."""
_HUE_ERROR = 20.0
"""Its hue is within this many degrees of the class's."""


class Palette:
    """Gives each class a hue, in degrees. By default the hues are evenly spaced in the order of the names."""

    def __init__(self, names: Iterable[str], hues: Optional[Mapping[str, Any]] = None) -> None:
        self.names = sorted(names)
        chosen = {name: 360 * index / len(self.names) for index, name in enumerate(self.names)}
        if not isinstance(hues, (Mapping, type(None))):
            raise InputError(f"hues: {hues!r} is not a mapping from class names to degrees")
        for name, hue in (hues or {}).items():
            if name not in chosen:
                raise InputError(f"hues: {name!r} is not one of the classes ({', '.join(self.names)})")
            if isinstance(hue, bool) or not isinstance(hue, (int, float)) or not 0 <= hue <= 360:
                raise InputError(f"hues: {name}: {hue!r} is not between 0 and 360 degrees")
            chosen[name] = hue
        if len({hue % 360 for hue in chosen.values()}) < len(chosen):
            raise InputError(f"hues: two classes have the same hue in {chosen}")
        self._by_degree = np.full(360, NO_CLASS, dtype=np.int16)
        if chosen:
            error = np.abs((np.arange(360)[:, None] - list(chosen.values()) + 180) % 360 - 180)
            self._by_degree[:] = np.where(error.min(axis=1) <= _HUE_ERROR, error.argmin(axis=1), NO_CLASS)

    def classify(self, rgb: NDArray[np.uint8]) -> NDArray[np.int16]:
        """Return, for (..., 3) pixels, an index into `names` or NO_CLASS."""
        red = rgb[..., 0]
        green = rgb[..., 1]
        blue = rgb[..., 2]
        high = np.maximum(np.maximum(red, green), blue)
        chroma = high - np.minimum(np.minimum(red, green), blue)
        vivid = (high >= _BRIGHTNESS) & (chroma >= high * np.float32(_SATURATION))
        r, g, b, top, span = (part[vivid].astype(np.float32) for part in (red, green, blue, high, chroma))
        sixths = np.where(
            top == r, (g - b) / span, np.where(top == g, 2 + (b - r) / span, 4 + (r - g) / span)
        )
        labels = np.full(high.shape, NO_CLASS, dtype=np.int16)
        labels[vivid] = self._by_degree[np.rint(60 * sixths).astype(int) % 360]
        return labels
