"""Turns messages into readings with their poses. A node's messages and a bag's have the same fields."""

from __future__ import annotations

from typing import Any, Callable, Optional, Tuple

import numpy as np

from namo_core.configuration.config import Config
from namo_core.errors import InputError, Unavailable
from namo_core.values.checks import check_numbers
from namo_core.values.geometry import Pose
from namo_mapping.geometry.shapes import Floats
from namo_mapping.geometry.transforms import matrix_of, planar, relative, transform_numbers
from namo_mapping.sources.depth.calibration import intrinsics_of
from namo_mapping.sources.depth.floor import FloorAligner
from namo_mapping.sources.depth.images import colour_from, depth_from, labels_from
from namo_mapping.sources.depth.view import View
from namo_mapping.sources.laser import Scan, check_scan, read_scan
from namo_mapping.sources.stamped_pose import StampedPose
from namo_mapping.sources.stamps import nanoseconds

Locate = Callable[[str, int, float], Floats]
"""Returns a frame's 4 x 4 pose in the map at a time in nanoseconds, or the newest for 0.

It may wait the given number of seconds, and raises Unavailable.
"""

_TF_WAIT_S = 1.0
_LONGEST_SCAN_S = 1.0
_SAME_POSE = 0.005
"""Two frames coincide if they differ by less than this, in metres and in radians."""


def scan_duration_ns(message: Any) -> int:
    """Return the time from a LaserScan's first ray to its last, or 0 if that is not plausible."""
    seconds = message.time_increment * (len(message.ranges) - 1)
    return round(1e9 * seconds) if abs(seconds) <= _LONGEST_SCAN_S else 0


class Reader:
    """Places each sensor message in the map, with the transforms for the time at which it was taken."""

    def __init__(self, config: Config, locate: Locate) -> None:
        self._frames = config.frames
        self._radius = config.robot.radius
        self._locate = locate
        self._floor_aligner = FloorAligner()

    def pose_at(self, stamp: int) -> StampedPose:
        """Return where the robot was at a time, without its correction, for data that is in the map frame already.

        Such data can be mapped without a transform, so the newest pose stands in if tf has none for that time.
        """
        base = self._frames.base
        return StampedPose(self._optional(base, stamp) or planar(self._locate(base, 0, 0.0)), stamp / 1e9)

    def scan(self, message: Any) -> Tuple[Scan, StampedPose]:
        """Return a LaserScan's rays in the map, and where the robot was."""
        check_scan(message)
        stamp = nanoseconds(message.header.stamp)
        duration = scan_duration_ns(message)
        laser = self._locate(message.header.frame_id, stamp, _TF_WAIT_S)
        base = self._locate(self._frames.base, stamp, _TF_WAIT_S)
        stamped = self._stamped_pose(stamp, base)
        end = self._optional(self._frames.base, stamp + duration, _TF_WAIT_S / 4) if duration else None
        if end and stamped.correction:  # A jump during the scan is no motion of the robot.
            later = self._optional(self._frames.odom, stamp + duration) or stamped.correction
            end = stamped.correction.compose(later.inverse.compose(end))
        return read_scan(message, relative(base, laser), stamped.robot, end, self._radius), stamped

    def view(self, colour: Any, depth: Any, info: Any, has_labels: bool = False) -> Tuple[View, StampedPose]:
        """Return what a depth image shows, and where the robot was.

        `info` is the depth image's CameraInfo. `colour` is a rectified colour or label image in the same
        pixels, or None.
        """
        if (info.width, info.height) != (depth.width, depth.height):
            raise InputError(f"camera_info is not for images of {depth.width} x {depth.height}")
        intrinsics = intrinsics_of(info)
        camera, stamped = self.mounted(depth.header)
        metres = depth_from(depth)
        rgb = None if colour is None or has_labels else colour_from(colour)
        view = View(
            rgb, metres, intrinsics, camera, labels_from(colour, *metres.shape) if has_labels else None
        )
        return self._floor_aligner.level(view), stamped

    def mounted(self, header: Any) -> Tuple[Floats, StampedPose]:
        """Return the 4 x 4 pose of a message's frame with the floor at z = 0, and where the robot was."""
        stamp = nanoseconds(header.stamp)
        pose = self._locate(header.frame_id, stamp, _TF_WAIT_S).copy()
        base = self._locate(self._frames.base, stamp, _TF_WAIT_S)
        pose[2, 3] -= base[2, 3]
        return pose, self._stamped_pose(stamp, base)

    def coincides(self, frame: str, header: Any) -> bool:
        """Return whether `frame` has the same pose as a message's frame, at the message's time."""
        stamp = nanoseconds(header.stamp)
        poses = (self._locate(name, stamp, _TF_WAIT_S) for name in (header.frame_id, frame))
        return bool(np.abs(relative(*poses) - np.eye(4)).max() < _SAME_POSE)

    def tag(self, link: Any) -> Tuple[Floats, Floats, StampedPose]:
        """Return the 4 x 4 poses of the camera and the tag in a TransformStamped between them, and where the robot
        was.
        """
        numbers = transform_numbers(link.transform)
        check_numbers(numbers, f"the frame {link.child_frame_id!r}")
        if not any(numbers[3:]):
            raise InputError(f"the frame {link.child_frame_id!r} has no orientation")
        camera, stamped = self.mounted(link.header)
        return camera, camera @ matrix_of(*numbers), stamped

    def _stamped_pose(self, stamp: int, base: Floats) -> StampedPose:
        if not (np.abs(base) < 1e7).all():
            raise InputError(f"tf gives {self._frames.base!r} a pose that is not finite")
        return StampedPose(planar(base), stamp / 1e9, self._optional(self._frames.odom, stamp))

    def _optional(self, frame: str, stamp: int, wait: float = 0.0) -> Optional[Pose]:
        """Return a frame's pose in the map, or None if tf has none."""
        try:
            return planar(self._locate(frame, stamp, wait))
        except Unavailable:
            return None
