"""Reads the pixels of a sensor_msgs/Image as arrays. Anything with that message's fields will do."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from namo_core.errors import InputError

_COLOUR = {"rgb8": (3, 1), "rgba8": (4, 1), "bgr8": (3, -1), "bgra8": (4, -1)}
_DEPTH = {"32FC1": ("f4", 1.0), "16UC1": ("u2", 0.001), "mono16": ("u2", 0.001)}
_LABELS = {"mono8": "u1", "8UC1": "u1", "mono16": "u2", "16UC1": "u2", "16SC1": "i2", "32SC1": "i4"}


def colour_from(image: Any) -> NDArray[np.uint8]:
    """Return a colour image as (rows, columns, 3), in the order red, green, blue."""
    if image.encoding not in _COLOUR:
        raise InputError(f"colour image: the encoding {image.encoding!r} is not one of {', '.join(_COLOUR)}")
    channels, order = _COLOUR[image.encoding]
    pixels = _rows(image, channels, "colour").reshape(image.height, image.width, channels)
    return pixels[..., :3][..., ::order]


def depth_from(image: Any) -> NDArray[np.float32]:
    """Return a depth image in metres."""
    if image.encoding not in _DEPTH:
        raise InputError(f"depth image: the encoding {image.encoding!r} is not one of {', '.join(_DEPTH)}")
    code, unit = _DEPTH[image.encoding]
    kind = np.dtype((">" if image.is_bigendian else "<") + code)
    values = np.ascontiguousarray(_rows(image, kind.itemsize, "depth")).view(kind)
    return values.astype(np.float32, copy=False) if unit == 1 else values * np.float32(unit)


def labels_from(image: Any, rows: int, cols: int) -> NDArray[np.integer]:
    """Return a label image scaled to `rows` x `cols`, since a network answers at its own resolution."""
    if image.encoding not in _LABELS:
        raise InputError(f"label image: the encoding {image.encoding!r} is not one of {', '.join(_LABELS)}")
    kind = np.dtype((">" if image.is_bigendian else "<") + _LABELS[image.encoding])
    labels = np.ascontiguousarray(_rows(image, kind.itemsize, "label")).view(kind)
    if labels.shape == (rows, cols):
        return labels
    down, right = (
        ((np.arange(new) + 0.5) * old / new).astype(int) for new, old in zip((rows, cols), labels.shape)
    )
    return labels[down][:, right]


def _rows(image: Any, pixel_bytes: int, name: str) -> Any:
    """Return an image's rows of bytes without their padding. Raises InputError if its sizes do not agree."""
    data = np.frombuffer(image.data, np.uint8)
    width = image.width * pixel_bytes
    if min(image.height, image.width) < 3 or image.step < width or len(data) != image.height * image.step:
        raise InputError(
            f"{name} image: {len(data):,} bytes in rows of {image.step} do not make {image.width} x {image.height}"
        )
    return data.reshape(image.height, image.step)[:, :width]
