"""tf, as the readings ask it."""

from __future__ import annotations

from typing import Any

import rospy

from namo_mapping.geometry.transforms import matrix_of
from namo_mapping.sources.reader import Locate
from namo_ros.frames import Frames


def locator(frames: Frames) -> Locate:
    def locate(frame: str, stamp: int, wait: float) -> Any:
        transform = frames.transform(frame, rospy.Time(0, stamp), wait).transform
        shift, turn = transform.translation, transform.rotation
        return matrix_of(shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, turn.w)

    return locate
