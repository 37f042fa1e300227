"""A bag's tf tree."""

from __future__ import annotations

import bisect
from typing import Any, Dict, List, NamedTuple, Optional, Set, Tuple

import numpy as np

from namo_core.errors import Unavailable
from namo_mapping.geometry.shapes import Floats
from namo_mapping.geometry.transforms import matrix_of, relative, transform_numbers
from namo_mapping.sources.stamps import nanoseconds

_KEPT_NS = 10_000_000_000
_RESET_NS = 1_000_000_000
"""A transform that is this much older than its link's newest means that the clock was reset."""
_Numbers = Tuple[float, ...]
"""A position and a quaternion."""


class _Link(NamedTuple):
    """A frame's parent, and its recent poses in that parent. A static link has one pose and no stamps."""

    parent: str
    stamps: List[int]
    poses: List[_Numbers]


class Transforms:
    """Looks up poses as tf2 does: it interpolates, and keeps the last ten seconds."""

    def __init__(self, fixed: str) -> None:
        self._fixed = fixed
        self._links: Dict[str, _Link] = {}
        self._last: Dict[str, Tuple[_Numbers, Floats]] = {}

    @property
    def frames(self) -> Set[str]:
        """The names of all frames so far."""
        return {*self._links, *(link.parent for link in self._links.values())}

    def add(self, message: Any, static: bool) -> None:
        """Store the transforms of a TFMessage."""
        for each in message.transforms:
            pose = transform_numbers(each.transform)
            child = each.child_frame_id.lstrip("/")
            parent = each.header.frame_id.lstrip("/")
            if not (abs(sum(part * part for part in pose[3:]) - 1) < 0.1 and sum(map(abs, pose)) < 1e8):
                continue  # tf2 drops it too.
            link, stamp = self._links.get(child), nanoseconds(each.header.stamp)
            if static:
                self._links[child] = _Link(parent, [], [pose])
            elif not (link and link.stamps and link.parent == parent and stamp > link.stamps[-1] - _RESET_NS):
                self._links[child] = _Link(parent, [stamp], [pose])
            else:
                at = bisect.bisect(link.stamps, stamp)
                link.stamps.insert(at, stamp)
                link.poses.insert(at, pose)
                if link.stamps[0] < stamp - 2 * _KEPT_NS:
                    old = bisect.bisect(link.stamps, stamp - _KEPT_NS) - 1
                    del link.stamps[:old], link.poses[:old]

    def locate(self, frame: str, stamp: int, wait: float = 0.0) -> Floats:
        """Return a frame's 4 x 4 pose in the fixed frame, the newest for a stamp of 0. Raises Unavailable."""
        up = self._chain(frame.lstrip("/") or self._fixed)
        down = self._chain(self._fixed)
        if up[-1] != down[-1]:
            raise Unavailable(f"tf has no transform from {frame!r} to {self._fixed!r}")
        while up and down and up[-1] == down[-1]:
            del up[-1], down[-1]
        matrix = self._product(up, stamp)
        return relative(self._product(down, stamp), matrix) if down else matrix

    def _chain(self, frame: str) -> List[str]:
        """Return a frame and its ancestors, up to the root."""
        chain = [frame]
        while chain[-1] in self._links and len(chain) <= len(self._links):
            chain.append(self._links[chain[-1]].parent)
        return chain

    def _product(self, children: List[str], stamp: int) -> Floats:
        """Return the 4 x 4 pose of a chain's first frame in the parent of its last."""
        matrix: Optional[Floats] = None
        for child in children:
            pose = self._at(child, stamp)
            if child not in self._last or self._last[child][0] != pose:
                self._last[child] = pose, matrix_of(*pose)
            matrix = self._last[child][1] if matrix is None else self._last[child][1] @ matrix
        return np.eye(4) if matrix is None else matrix

    def _at(self, child: str, stamp: int) -> _Numbers:
        """Return a frame's pose in its parent, interpolated to `stamp`."""
        _, stamps, poses = self._links[child]
        if not stamps or not stamp:
            return poses[-1]
        at = bisect.bisect_left(stamps, stamp)
        if at < len(stamps) and stamps[at] == stamp:
            return poses[at]
        if not 0 < at < len(stamps):
            raise Unavailable(f"tf has no pose of {child!r} at the time of the data")
        before, after = poses[at - 1], poses[at]
        if sum(a * b for a, b in zip(before[3:], after[3:])) < 0:
            after = (*after[:3], *(-part for part in after[3:]))
        share = (stamp - stamps[at - 1]) / (stamps[at] - stamps[at - 1])
        return tuple(a + share * (b - a) for a, b in zip(before, after))
