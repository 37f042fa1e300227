"""Messages become readings, with their poses. A node's messages and a bag's have the same fields."""

from __future__ import annotations

import math
from typing import Any, Callable, Optional, Tuple

import numpy as np

from namo_core.configuration.config import Config
from namo_core.errors import InputError, Unavailable
from namo_core.values.checks import check_numbers
from namo_core.values.geometry import Pose
from namo_mapping.mapper import Place
from namo_mapping.rgbd.calibration import lens_of
from namo_mapping.rgbd.floor import Leveller
from namo_mapping.rgbd.images import colour_from, depth_from, labels_from
from namo_mapping.rgbd.view import View
from namo_mapping.shapes import Floats
from namo_mapping.sweep import Sweep, check_scan, read_sweep

Locate = Callable[[str, int, float], Floats]
"""A frame's 4 x 4 pose in the map at a time in nanoseconds, or the newest for 0.

It may wait so many seconds for it, and raises Unavailable.
"""

_TF_WAIT_S = 1.0
_LONGEST_SWEEP_S = 1.0
_SAME_POSE = 0.005
"""Two frames coincide if they differ by less than this, in metres and in radians."""


def nanoseconds(stamp: Any) -> int:
    whole, part = (stamp.secs, stamp.nsecs) if hasattr(stamp, "secs") else (stamp.sec, stamp.nanosec)
    return int(whole) * 1_000_000_000 + int(part)


def sweep_ns(scan: Any) -> int:
    """From a scan's first ray to its last."""
    seconds = scan.time_increment * (len(scan.ranges) - 1)
    return round(1e9 * seconds) if abs(seconds) <= _LONGEST_SWEEP_S else 0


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


class Reader:
    def __init__(self, config: Config, locate: Locate) -> None:
        self._frames, self._radius, self._locate = config.frames, config.robot.radius, locate
        self._leveller = Leveller()

    def latest_place(self, stamp: int) -> Place:
        """For data that is in the map frame already, and so need not wait for tf. It shows no jump."""
        return Place(planar(self._locate(self._frames.base, 0, 0.0)), stamp / 1e9)

    def sweep(self, scan: Any) -> Tuple[Sweep, Place]:
        check_scan(scan)
        stamp, duration = nanoseconds(scan.header.stamp), sweep_ns(scan)
        laser = self._locate(scan.header.frame_id, stamp, _TF_WAIT_S)
        base = self._locate(self._frames.base, stamp, _TF_WAIT_S)
        place = self._place(stamp, base)
        end = self._optional(self._frames.base, stamp + duration, _TF_WAIT_S / 4) if duration else None
        if end and place.correction:  # A jump during the sweep is no motion of the robot.
            later = self._optional(self._frames.odom, stamp + duration) or place.correction
            end = place.correction.compose(later.inverse.compose(end))
        return read_sweep(scan, relative(base, laser), place.robot, end, self._radius), place

    def view(self, colour: Any, depth: Any, info: Any, has_labels: bool = False) -> Tuple[View, Place]:
        """Return what a depth image shows, and where the robot was.

        `info` is the depth image's CameraInfo. `colour` is a rectified colour or label image in the same
        pixels, or None.
        """
        if (info.width, info.height) != (depth.width, depth.height):
            raise InputError(f"camera_info is not for images of {depth.width} x {depth.height}")
        lens = lens_of(info)
        camera, place = self.mounted(depth.header)
        metres = depth_from(depth)
        rgb = None if colour is None or has_labels else colour_from(colour)
        view = View(rgb, metres, lens, camera, labels_from(colour, *metres.shape) if has_labels else None)
        return self._leveller.level(view), place

    def mounted(self, header: Any) -> Tuple[Floats, Place]:
        """The 4 x 4 pose of a message's frame at its time, with the floor at z = 0."""
        stamp = nanoseconds(header.stamp)
        pose = self._locate(header.frame_id, stamp, _TF_WAIT_S).copy()
        base = self._locate(self._frames.base, stamp, _TF_WAIT_S)
        pose[2, 3] -= base[2, 3]
        return pose, self._place(stamp, base)

    def coincides(self, frame: str, header: Any) -> bool:
        """Return whether `frame` has the same pose as a message's frame, at the message's time."""
        stamp = nanoseconds(header.stamp)
        poses = (self._locate(name, stamp, _TF_WAIT_S) for name in (header.frame_id, frame))
        return bool(np.abs(relative(*poses) - np.eye(4)).max() < _SAME_POSE)

    def tag(self, link: Any) -> Tuple[Floats, Floats, Place]:
        """Of a TransformStamped from a camera to a tag: the poses of both."""
        shift, turn = link.transform.translation, link.transform.rotation
        numbers = shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, turn.w
        check_numbers(numbers, f"the frame {link.child_frame_id!r}")
        if not any(numbers[3:]):
            raise InputError(f"the frame {link.child_frame_id!r} has no orientation")
        camera, place = self.mounted(link.header)
        return camera, camera @ matrix_of(*numbers), place

    def _place(self, stamp: int, base: Floats) -> Place:
        if not (np.abs(base) < 1e7).all():
            raise InputError(f"tf gives {self._frames.base!r} a pose that is not finite")
        return Place(planar(base), stamp / 1e9, self._optional(self._frames.odom, stamp))

    def _optional(self, frame: str, stamp: int, wait: float = 0.0) -> Optional[Pose]:
        try:
            return planar(self._locate(frame, stamp, wait))
        except Unavailable:
            return None
