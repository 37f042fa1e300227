"""Noticing when localisation corrects the robot's pose."""

from __future__ import annotations

import math
from typing import NamedTuple, Optional

from namo_core.values.geometry import Pose, wrap_angle
from namo_mapping.sources.stamped_pose import StampedPose

_JUMP_M = 0.15
"""A correction is a jump if it moves the floor a metre from the robot by more than this."""
_CLOCK_RESET_S = 2.0
"""A reading that is older than the newest by more than this is taken for a reset of the clock."""


class Correction(NamedTuple):
    """What the robot would have mapped at a pose before, it now maps at `shift.compose(pose)`."""

    shift: Pose
    is_jump: bool


class LocalisationMonitor:
    """Compares the poses of successive readings, which may come from several sensors and slightly out of order."""

    def __init__(self) -> None:
        self.newest: Optional[StampedPose] = None
        self._jumped_at = -math.inf

    def is_late(self, stamped: StampedPose) -> bool:
        """Return whether a reading is older than the newest."""
        return self.newest is not None and self.newest.time - _CLOCK_RESET_S < stamped.time < self.newest.time

    def is_before_jump(self, stamped: StampedPose) -> bool:
        """Return whether a reading was placed with a pose that a jump has since proved wrong."""
        return stamped.time < self._jumped_at

    def advance(self, stamped: StampedPose) -> Optional[Correction]:
        """Make a reading the newest, and return the correction since the one before, if there was any."""
        last, self.newest = self.newest, stamped
        if stamped.time < self._jumped_at:  # The clock was reset.
            self._jumped_at = -math.inf
        if not (last and last.correction and stamped.correction) or last.correction == stamped.correction:
            return None
        shift = stamped.correction.compose(last.correction.inverse)
        moved = math.dist(shift.to_world(stamped.robot), stamped.robot.point)
        is_jump = moved + abs(wrap_angle(shift.yaw)) > _JUMP_M
        if is_jump:
            self._jumped_at = stamped.time
        return Correction(shift, is_jump)

    def with_correction(self, stamped: StampedPose) -> StampedPose:
        """Return a pose with the newest correction, if it has none of its own."""
        if stamped.correction is None and self.newest is not None:
            return stamped._replace(correction=self.newest.correction)
        return stamped
