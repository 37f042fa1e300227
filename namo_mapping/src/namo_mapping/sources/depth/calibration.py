"""Chooses the camera_info of a depth image, and checks that the image is registered to colour."""

from __future__ import annotations

from typing import Any, Callable, Dict, Optional

import numpy as np

from namo_core.errors import InputError, Unavailable
from namo_mapping.sources.depth.view import Intrinsics

Coincides = Callable[[str, Any], bool]
"""Whether a frame has the same pose as the frame in a message's header."""

_REGISTER = (
    "turn on the driver's depth registration (depth_registration:=true for OpenNI and Astra, align_depth:=true "
    "for RealSense), and set camera/depth to the registered image"
)
_SAME_INTRINSICS = 0.005
"""Two sets of intrinsics are the same if they differ by less than this share of the image's size."""


def intrinsics_of(info: Any) -> Intrinsics:
    """Return the intrinsics in a CameraInfo: those of P, or of K where P is empty."""
    rectified = Intrinsics(*(float(info.P[index]) for index in (0, 5, 2, 6)))
    return rectified if rectified.fx > 0 else Intrinsics(*(float(info.K[index]) for index in (0, 4, 2, 5)))


class Calibrations:
    """Keeps the newest CameraInfo of the colour camera and of the depth camera. Either may be missing.

    Drivers stamp a registered depth image with the colour camera's frame, and an unregistered one with the depth
    camera's. So a CameraInfo describes a depth image only if it names the same frame, or none.
    """

    def __init__(self, colour_topic: str, depth_topic: str, coincides: Coincides) -> None:
        self.topics = list(dict.fromkeys((depth_topic, colour_topic)))
        self._depth_topic, self._coincides = depth_topic, coincides
        self._colour_topic = None if colour_topic == depth_topic else colour_topic
        self._infos: Dict[Optional[str], Any] = {}

    def add(self, info: Any, topic: str) -> None:
        """Keep a CameraInfo that has come on a topic."""
        self._infos[topic] = info

    def info_for(self, image: Optional[Any], depth: Any) -> Any:
        """Return the CameraInfo that describes the depth image.

        `image` is the colour or label image that the detector reads, if any. Raises InputError, with the cure,
        if no CameraInfo fits or if `image` is not in the depth image's pixels.
        """
        info = self._depth_info(depth)
        if image is not None and not self._is_registered(image, depth, info):
            raise InputError(
                f"the depth image, in the frame {_frame_of(depth)!r}, is not registered to the colour or label "
                f"image, in {_frame_of(image)!r}: {_REGISTER}; or use the detector shape, which reads depth alone"
            )
        return info

    def _depth_info(self, depth: Any) -> Any:
        """Return the depth camera's own CameraInfo if it is usable, and otherwise the colour camera's."""
        infos = {topic: self._infos[topic] for topic in self.topics if topic in self._infos}
        if not infos:
            raise Unavailable(f"nothing has come on {' or '.join(self.topics)}")
        in_frame = [info for info in infos.values() if _frame_of(info) in ("", _frame_of(depth))]
        if not in_frame:
            others = " and ".join(f"{topic} is for {_frame_of(info)!r}" for topic, info in infos.items())
            raise InputError(
                f"no camera_info is for the depth image's frame {_frame_of(depth)!r}, since {others}: publish the "
                f"depth camera's own on {self._depth_topic} (camera/depth_info), or {_REGISTER}"
            )
        usable = (
            info
            for info in in_frame
            if (info.width, info.height) == (depth.width, depth.height) and intrinsics_of(info).fx > 0
        )
        # If none is usable, reading the image with the first one names what is wrong with it.
        return next(usable, in_frame[0])

    def _is_registered(self, image: Any, depth: Any, depth_info: Any) -> bool:
        """Return whether each pixel of `image` looks along the same ray as that of the depth image."""
        colour_info = self._infos.get(self._colour_topic)
        frame = _frame_of(depth)
        if colour_info is None or not intrinsics_of(colour_info).fx > 0:
            return _frame_of(image) in ("", frame)
        if _frame_of(colour_info) in ("", frame):
            return _have_same_intrinsics(colour_info, depth_info)
        if _frame_of(image) == frame:  # It was made in the depth camera's pixels, not in the colour camera's.
            return True
        return _have_same_intrinsics(colour_info, depth_info) and self._coincides(
            _frame_of(colour_info), depth.header
        )


def _frame_of(message: Any) -> str:
    return str(message.header.frame_id).lstrip("/")


def _have_same_intrinsics(first: Any, second: Any) -> bool:
    """Return whether two CameraInfos have the same field of view and principal point, at any two resolutions."""
    shares = [
        np.array(intrinsics_of(info)) / np.maximum((info.width, info.height) * 2, 1)
        for info in (first, second)
    ]
    return bool(np.abs(shares[0] - shares[1]).max() < _SAME_INTRINSICS)
