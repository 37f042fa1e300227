"""Noticing that a push misleads localisation. SLAM and AMCL take the pushed object for a landmark that stands still."""

from __future__ import annotations

import math
from typing import Callable

from namo_core.errors import Unavailable
from namo_core.values.geometry import Point, Pose

_MOST_ERROR = 0.25
"""In metres. With a pose that is further off, the map no longer tells what lies ahead of the object."""


class LocalisationCheck:
    """Compares the robot's pose in the map with how far it has really driven, over all its pushes of one object.

    `shift` returns how localisation has moved the map against odometry since the current push began.
    """

    def __init__(self, shift: Callable[[], Pose]) -> None:
        self._shift, self._object_id = shift, ""
        self._earlier = self._error = Point(0, 0)

    def begin_push(self, object_id: str) -> None:
        self._earlier = self._error if object_id == self._object_id else Point(0, 0)
        self._object_id, self._error = object_id, self._earlier

    def check(self, pose: Pose, slip: float) -> None:
        """Raise Unavailable if localisation is wrong.

        `pose` is the robot's by odometry, which has counted `slip` metres more than the laser saw the base drive.
        """
        believed, real = self._shift().to_world(pose), pose.to_world((-slip, 0))
        self._error = Point(self._earlier.x + believed.x - real.x, self._earlier.y + believed.y - real.y)
        metres = math.hypot(*self._error)
        if metres > _MOST_ERROR:
            object_id, self._object_id = self._object_id, ""
            raise Unavailable(
                f"localisation is wrong: in the push of {object_id}, the robot's pose in the map has come "
                f"{metres:.2f} m from where the base has really driven; give SLAM or AMCL the scan "
                "namo/scan_filtered, which leaves the movable objects out, and set the pose again"
            )
