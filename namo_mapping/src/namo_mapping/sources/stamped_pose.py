"""The robot's pose at the time of a reading."""

from __future__ import annotations

from typing import NamedTuple, Optional

from namo_core.values.geometry import Pose


class StampedPose(NamedTuple):
    """Where the robot was in the map, and when, in seconds.

    `correction` is the pose of the odometry frame in the map, if there is such a frame.
    """

    robot: Pose
    time: float = 0.0
    correction: Optional[Pose] = None

    @property
    def odometry(self) -> Pose:
        """The robot's pose in a frame that does not jump, if there is one."""
        return self.correction.inverse.compose(self.robot) if self.correction else self.robot
