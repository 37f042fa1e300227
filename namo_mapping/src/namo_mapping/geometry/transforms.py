"""Rigid transforms in three dimensions, as 4 x 4 matrices."""

from __future__ import annotations

import math
from typing import Any, Tuple

import numpy as np
from scipy.spatial.transform import Rotation

from namo_core.values.geometry import Pose
from namo_mapping.geometry.shapes import Floats


def matrix_of(x: float, y: float, z: float, qx: float, qy: float, qz: float, qw: float) -> Floats:
    """Return the 4 x 4 pose for a position and a quaternion, which need not be normalised."""
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_quat((qx, qy, qz, qw)).as_matrix()
    matrix[:3, 3] = x, y, z
    return matrix


def relative(frame: Floats, matrix: Floats) -> Floats:
    """Return the 4 x 4 pose `matrix` as seen from the 4 x 4 pose `frame`."""
    return np.asarray(np.linalg.solve(frame, matrix), np.float64)


def planar(matrix: Floats) -> Pose:
    """Return the position and yaw of a 4 x 4 pose."""
    return Pose(float(matrix[0, 3]), float(matrix[1, 3]), math.atan2(matrix[1, 0], matrix[0, 0]))


def transform_numbers(transform: Any) -> Tuple[float, ...]:
    """Return the position and the quaternion of a geometry_msgs/Transform, in the order that `matrix_of` takes."""
    shift, turn = transform.translation, transform.rotation
    return shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, turn.w
