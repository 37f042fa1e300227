"""Rigid transforms in three dimensions, as 4 x 4 matrices."""

from __future__ import annotations

import math
from typing import Any, Tuple

import numpy as np

from namo_core.values.geometry import Pose
from namo_mapping.geometry.shapes import Floats


def matrix_of(x: float, y: float, z: float, qx: float, qy: float, qz: float, qw: float) -> Floats:
    """From a position and a quaternion."""
    scale = 2 / (qx * qx + qy * qy + qz * qz + qw * qw)
    xx, yy, zz = scale * qx * qx, scale * qy * qy, scale * qz * qz
    xy, xz, yz, wx, wy, wz = (
        scale * a * b for a, b in ((qx, qy), (qx, qz), (qy, qz), (qw, qx), (qw, qy), (qw, qz))
    )
    return np.array(
        [
            (1 - yy - zz, xy - wz, xz + wy, x),
            (xy + wz, 1 - xx - zz, yz - wx, y),
            (xz - wy, yz + wx, 1 - xx - yy, z),
            (0, 0, 0, 1),
        ]
    )


def relative(frame: Floats, matrix: Floats) -> Floats:
    """One 4 x 4 pose as seen from another."""
    return np.asarray(np.linalg.solve(frame, matrix), np.float64)


def planar(matrix: Floats) -> Pose:
    return Pose(float(matrix[0, 3]), float(matrix[1, 3]), math.atan2(matrix[1, 0], matrix[0, 0]))


def transform_numbers(transform: Any) -> Tuple[float, ...]:
    """Return the position and the quaternion of a geometry_msgs/Transform, in the order that `matrix_of` takes."""
    shift, turn = transform.translation, transform.rotation
    return shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, turn.w
