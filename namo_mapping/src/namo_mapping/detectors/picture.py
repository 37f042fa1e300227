"""Draws what the detector has found, and why it has rejected the rest."""

from __future__ import annotations

import math
from typing import Any, List, Sequence, Tuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from namo_core.values.objects import MapObject
from namo_mapping.detectors.base import Rejection
from namo_mapping.geometry.shapes import Floats
from namo_mapping.sources.depth.view import Intrinsics, View

FOUND = (0, 200, 120)
UNCONFIRMED = (255, 176, 0)
REJECTED = (255, 90, 90)

_WIDTH = 640
_LINE = 13
_MAX_REJECTIONS = 8


def blank_view(camera: Floats) -> View:
    """Return an empty, wide view from a camera's 4 x 4 pose. It stands in for a tag camera's image."""
    return View(None, np.zeros((480, _WIDTH), np.float32), Intrinsics(380, 380, 319.5, 239.5), camera)


def draw_detections(
    view: View, objects: Sequence[MapObject], rejections: Sequence[Rejection]
) -> NDArray[np.uint8]:
    """Return the view as an RGB image, with a labelled box round each object and each rejected candidate."""
    image = Image.fromarray(np.ascontiguousarray(_shaded(view) if view.rgb is None else view.rgb))
    scale = _WIDTH / image.width
    image = image.resize((_WIDTH, round(scale * image.height)))
    pen = ImageDraw.Draw(image)
    entries = [(item, f"{item.id} {item.kind.name}", FOUND) for item in objects]
    for item, reason, final in rejections[:_MAX_REJECTIONS]:
        if final:
            entries.append((item, f"no {item.kind.name}: {reason}", REJECTED))
        else:
            entries.append((item, f"{item.kind.name}?: {reason}", UNCONFIRMED))
    labels: List[Tuple[Any, str, Any]] = []
    for item, text, colour in entries:
        count = len(item.footprint)
        pixels = view.project(
            np.array([(*corner, z) for z in (0, item.kind.height) for corner in item.footprint])
        )
        corners = scale * pixels[:, :2]
        if (
            (pixels[:, 2] < 0.05).any()
            or (corners.max(axis=0) < 0).any()
            or (corners.min(axis=0) > image.size).any()
        ):
            continue
        for index in range(count):
            after = (index + 1) % count
            for one, other in ((index, after), (index + count, after + count), (index, index + count)):
                pen.line([*corners[one], *corners[other]], colour)
        text = text.encode("ascii", "replace").decode()  # Pillow's own font has little else.
        width = pen.textlength(text) + 4
        left = min(max(corners[:, 0].min(), 0), max(_WIDTH - width, 0))
        top = max(corners[:, 1].min() - _LINE - 2, 0)
        while any(
            abs(top - box[1]) < _LINE and left < box[2] and box[0] < left + width for box, *_ in labels
        ):
            top += _LINE
        labels.append(((left, top, left + width, top + _LINE - 1), text, colour))
    for box, text, colour in labels:
        pen.rectangle(box, (20, 20, 20))
        pen.text((box[0] + 2, box[1]), text, colour)
    return np.asarray(image)


def _shaded(view: View) -> NDArray[np.uint8]:
    """Return the depth image in RGB: nearer is lighter, the floor is blue, and a pixel with no reading is black."""
    (rows, cols) = np.indices(view.depth.shape)
    intrinsics = view.intrinsics
    (right, down, ahead, up) = view.camera[2]
    depth = np.nan_to_num(view.depth, posinf=0, neginf=0)
    height = up + depth * (
        right * (cols - intrinsics.cx) / intrinsics.fx + down * (rows - intrinsics.cy) / intrinsics.fy + ahead
    )
    light = np.where(depth > 0, 50 + 190 * np.exp(-np.abs(depth) / math.e), 0)
    tint = np.where((height < 0.03 + 0.012 * depth)[..., None], (0.5, 0.58, 0.75), 1)
    return np.asarray(light[..., None] * tint, np.uint8)
