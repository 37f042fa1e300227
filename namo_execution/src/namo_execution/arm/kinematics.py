"""The arm as a planar chain ahead of the axle. With four joints, a general solver would ignore the tool's pitch."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple, Optional

# Points of the arm's plane are complex: metres ahead of the axle, plus 1j times metres above the floor.
_SHOULDER = -0.080 + 0.176j
_UPPER_ARM = 0.024 + 0.128j
_FOREARM = 0.124
_HAND = 0.126

FINGER_GAP_AT_ZERO = 0.042
MAX_GAP = 0.080
MIN_GAP = 0.022


class Joints(NamedTuple):
    """joint1 to joint4, in radians. The last three pitch the arm down when positive."""

    waist: float
    shoulder: float
    elbow: float
    wrist: float


LOWER = Joints(-0.9 * math.pi, -0.57 * math.pi, -0.3 * math.pi, -0.57 * math.pi)
UPPER = Joints(0.9 * math.pi, 0.5 * math.pi, 0.44 * math.pi, 0.65 * math.pi)

TRAVEL = Joints(0.0, -1.1, 0.3, 0.8)
"""Folded, out of the camera's and the LiDAR's sight."""
STOWED = Joints(0.0, -1.1, 0.3, 0.8 - math.pi / 2)
"""The same with the gripper straight up, which puts a load above the deck."""


class Tool(NamedTuple):
    """The point between the fingers, and the gripper's angle above the level."""

    reach: float
    height: float
    elevation: float = 0.0


def forward(joints: Joints) -> Tool:
    point, pitch = _SHOULDER, 0.0
    for angle, link in zip(joints[1:], (_UPPER_ARM, _FOREARM, _HAND)):
        pitch += angle
        point += link * cmath.rect(1, -pitch)
    return Tool(point.real, point.imag, -pitch)


def inverse(tool: Tool) -> Optional[Joints]:
    """The elbow-up solution, or None if there is none within the joints' limits."""
    wrist = complex(tool.reach, tool.height) - cmath.rect(_HAND, tool.elevation) - _SHOULDER
    upper = abs(_UPPER_ARM)
    cosine = (abs(wrist) ** 2 - upper**2 - _FOREARM**2) / (2 * upper * _FOREARM)
    if abs(cosine) > 1:
        return None
    elbow = math.acos(cosine) - cmath.phase(_UPPER_ARM)
    shoulder = cmath.phase((_UPPER_ARM + cmath.rect(_FOREARM, -elbow)) / wrist)
    joints = Joints(0.0, shoulder, elbow, -tool.elevation - shoulder - elbow)
    return joints if all(low <= q <= high for low, q, high in zip(LOWER, joints, UPPER)) else None
