"""Collects what is worth showing of a detector's work on a whole bag."""

from __future__ import annotations

import math
from typing import Dict, List, Optional, Sequence, Tuple

import numpy as np

from namo_core.values.objects import MapObject
from namo_mapping.detectors.base import Rejection
from namo_mapping.geometry.overlap import overlap
from namo_mapping.sources.depth.view import View

_SPOT = 0.5
"""One rejection is kept for each class in each square of this size, in metres."""
_MAX_REJECTIONS = 200


class Highlights:
    """Keeps the best frame for a picture, and one rejection for each place.

    `frame` is the last frame among those that show the most: its view, the known objects, and the rejections.
    """

    def __init__(self) -> None:
        self.frame: Optional[Tuple[View, Sequence[MapObject], Sequence[Rejection]]] = None
        self._score = 0
        self._rejections: Dict[Tuple[str, int, int], Tuple[float, Rejection]] = {}

    def add(self, view: View, objects: Sequence[MapObject], rejections: Sequence[Rejection]) -> None:
        """Consider one frame."""
        middles = np.array([(*item.pose.point, item.kind.height / 2) for item in objects]).reshape(-1, 3)
        score = 4 * int(view.has_in_view(middles).sum()) + min(len(rejections), 3)
        if score >= self._score:
            self.frame, self._score = (view, objects, rejections), score
        for rejection in rejections:
            pose = rejection.item.pose
            spot = rejection.item.kind.name, int(pose.x // _SPOT), int(pose.y // _SPOT)
            dist = math.dist(pose.point, view.camera[:2, 3])
            if dist <= self._rejections.get(spot, (math.inf,))[0] and (
                spot in self._rejections or len(self._rejections) < _MAX_REJECTIONS
            ):
                self._rejections[spot] = dist, rejection

    def rejections(self, objects: Sequence[MapObject]) -> List[Rejection]:
        """Return the nearest view's rejection for each place where none of `objects` stands, the unconfirmed first."""
        left = [
            rejection
            for _, rejection in self._rejections.values()
            if not any(overlap(rejection.item, item) for item in objects)
        ]
        return sorted(left, key=lambda rejection: rejection.final)
