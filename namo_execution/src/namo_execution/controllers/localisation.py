"""Noticing that a push misleads localisation. SLAM and AMCL take the pushed object for a landmark that stands still."""

from __future__ import annotations

import logging
import math
from typing import Callable

from namo_core.errors import Unavailable
from namo_core.values.geometry import Point, Pose

_WARNING_M, _LIMIT_M = 0.25, 0.35
"""A healthy particle filter may jump by up to _WARNING_M. Beyond _LIMIT_M, the pose is too wrong to push on."""

_log = logging.getLogger(__name__)


class LocalisationCheck:
    """Compares the robot's pose in the map with how far it has really driven, over all its pushes of one object.

    `shift` returns how localisation has moved the map against odometry since the current push began.
    """

    def __init__(self, shift: Callable[[], Pose]) -> None:
        self._shift, self._object_id = shift, ""
        self._earlier = self._error = Point(0, 0)
        self._has_warned = False

    def begin_push(self, object_id: str) -> None:
        self._earlier = self._error if object_id == self._object_id else Point(0, 0)
        self._object_id, self._error = object_id, self._earlier
        self._has_warned = False

    def check(self, pose: Pose, slip: float) -> None:
        """Warn if localisation may be wrong, and raise Unavailable if it plainly is.

        `pose` is the robot's by odometry, which has counted `slip` metres more than the laser saw the base drive.
        """
        believed, real = self._shift().to_world(pose), pose.to_world((-slip, 0))
        self._error = Point(self._earlier.x + believed.x - real.x, self._earlier.y + believed.y - real.y)
        metres = math.hypot(*self._error)
        if metres > _LIMIT_M:
            reason, self._object_id = self._describe(metres), ""
            raise Unavailable(f"localisation is wrong: {reason}, and set the pose again")
        if metres > _WARNING_M and not self._has_warned:
            self._has_warned = True
            _log.warning("localisation may be wrong: %s", self._describe(metres))

    def _describe(self, metres: float) -> str:
        return (
            f"in the push of {self._object_id}, the robot's pose in the map has come {metres:.2f} m from where the "
            "base has really driven; see that SLAM or AMCL reads namo/scan_filtered, which leaves the objects out"
        )
