"""The settings that the camera's mappers share."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from typing import Any, Mapping

from namo_core.errors import InputError


@dataclass(frozen=True)
class CameraOptions:
    """`range` is how far depth is trusted, and things lower than `height` are in the robot's way; in metres.

    `hues` gives classes their colour, in degrees.
    """

    rgb: str = "camera/rgb/image_raw"
    depth: str = "camera/depth/image_raw"
    info: str = "camera/rgb/camera_info"
    range: float = 5.0
    height: float = 0.5
    hues: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("rgb", "depth", "info"):
            if not isinstance(getattr(self, name), str) or not getattr(self, name):
                raise InputError(f"{name}: {getattr(self, name)!r} is not a topic's name")
        for name in ("range", "height"):
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, (int, float)) or not 0 < value < math.inf:
                raise InputError(f"{name}: {value!r} is not a positive number of metres")

    @classmethod
    def parse(cls, values: Any) -> CameraOptions:
        known = [entry.name for entry in fields(cls)]
        if not isinstance(values, Mapping):
            raise InputError(f"{values!r} is not a mapping with the keys {', '.join(known)}")
        for key in values:
            if key not in known:
                raise InputError(f"{key!r} is not one of {', '.join(known)}")
        return cls(**values)
