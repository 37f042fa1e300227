"""Where a robot's outline meets an object that it drives against."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from namo_core.values.footprint import body_at
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot


def travel_to_contact(robot: Robot, pose: Pose, item: MapObject, direction: float) -> float:
    """Return how far a robot moves from a pose, towards the yaw `direction`, until its outline touches an object.

    The distance is negative if the two overlap already, and infinite if the robot passes the object by.
    """
    frame = Pose(*pose.point, direction)
    body = np.array([frame.to_local(corner) for corner in body_at(robot, pose).exterior.coords[:-1]])
    other = np.array([frame.to_local(corner) for corner in item.footprint])
    return min(_least_gap(body, other), _least_gap(-other, -body))


def _least_gap(points: NDArray[np.float64], corners: NDArray[np.float64]) -> float:
    """Return the least signed distance along x from any of some points to a polygon's side. Both have shape (n, 2)."""
    starts, ends = corners, np.roll(corners, -1, axis=0)
    is_across = starts[:, 1] != ends[:, 1]
    starts, sides = starts[is_across], (ends - starts)[is_across]
    shares = (points[:, 1:] - starts[:, 1]) / sides[:, 1]
    gaps = starts[:, 0] + shares * sides[:, 0] - points[:, :1]
    return float(gaps[np.abs(shares - 0.5) <= 0.5 + 1e-9].min(initial=math.inf))
