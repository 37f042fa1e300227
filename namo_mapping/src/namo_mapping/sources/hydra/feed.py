"""The images that Hydra needs: label ids in place of colours, and 0 wherever depth must not be used."""

from __future__ import annotations

from typing import Any, Dict, Iterable, Mapping, NamedTuple, Optional

import numpy as np
from numpy.typing import NDArray

from namo_core.errors import InputError
from namo_core.values.geometry import Pose
from namo_core.values.snapshot import Robot
from namo_mapping.detectors.palette import NO_CLASS, Palette
from namo_mapping.sources.body_filter import on_robot
from namo_mapping.sources.depth.view import FLOOR, Intrinsics, View

UNKNOWN_LABEL, FLOOR_LABEL, FIXED_LABEL, FIRST_CLASS_LABEL = range(4)

_WIDTH = 320
"""Images are thinned to about this width, at which a pixel is still smaller than a voxel."""


class Feed(NamedTuple):
    """The three images for Hydra, and their intrinsics."""

    rgb: NDArray[np.uint8]
    depth: NDArray[np.float32]
    labels: NDArray[np.uint8]
    intrinsics: Intrinsics


def class_labels(names: Iterable[str], given: Optional[Any] = None) -> Dict[str, int]:
    """Return each class's label id: as `given`, or else counted from 3 in the order of the names."""
    names = sorted(names)
    if not given:
        return {name: FIRST_CLASS_LABEL + index for index, name in enumerate(names)}
    if not isinstance(given, Mapping) or sorted(map(str, given)) != names:
        raise InputError(f"labels: {given!r} does not give an id to each of the classes ({', '.join(names)})")
    for name, label in given.items():
        if isinstance(label, bool) or not isinstance(label, int) or label < 0:
            raise InputError(f"labels: {name}: {label!r} is not a whole number of at least 0")
    if len(set(given.values())) < len(given):
        raise InputError(f"labels: two classes have the same id in {given}")
    return dict(given)


def prepare(view: View, palette: Palette, labels: Mapping[str, int], pose: Pose, robot: Robot) -> Feed:
    """Return Hydra's images for a view.

    Depth is 0 where it is invalid, since Hydra takes NaN for free space, and on the robot at `pose`, since
    Hydra would map the arm and its load.
    """
    step = max(view.depth.shape[1] // _WIDTH, 1)
    assert view.rgb is not None
    rgb = np.ascontiguousarray(view.rgb[::step, ::step])
    depth = view.depth[::step, ::step]
    intrinsics = Intrinsics(*(value / step for value in view.intrinsics))
    depth = np.where(np.isfinite(depth) & (depth > 0), depth, 0).astype(np.float32)
    right = ((np.arange(depth.shape[1]) - intrinsics.cx) / intrinsics.fx).astype(np.float32)
    down = ((np.arange(depth.shape[0]) - intrinsics.cy) / intrinsics.fy).astype(np.float32)[:, None]
    x, y, z = ((a * right + (b * down + c)) * depth + d for a, b, c, d in view.camera[:3].tolist())
    depth[on_robot(robot, pose, np.column_stack((x.ravel(), y.ravel()))).reshape(depth.shape)] = 0

    classes = palette.classify(rgb)
    ids = np.where(z < FLOOR, FLOOR_LABEL, FIXED_LABEL).astype(np.uint8)
    coloured = classes != NO_CLASS
    ids[coloured] = np.array([labels[name] for name in palette.names], np.uint8)[classes[coloured]]
    ids[depth == 0] = UNKNOWN_LABEL
    return Feed(rgb, depth, ids, intrinsics)
