"""What is worth showing of a detector's work on a whole bag."""

from __future__ import annotations

import math
from typing import Dict, List, Optional, Sequence, Tuple

import numpy as np

from namo_core.values.objects import MapObject
from namo_mapping.detectors.base import Doubt
from namo_mapping.rgbd.view import View
from namo_mapping.tracking import overlap

_SPOT = 0.5
_MOST = 200


class Highlights:
    """`frame` is the last of those with the most in view: the view, the objects, and the doubts."""

    def __init__(self) -> None:
        self.frame: Optional[Tuple[View, Sequence[MapObject], Sequence[Doubt]]] = None
        self._worth = 0
        self._doubts: Dict[Tuple[str, int, int], Tuple[float, Doubt]] = {}

    def add(self, view: View, objects: Sequence[MapObject], doubts: Sequence[Doubt]) -> None:
        middles = np.array([(*item.pose.point, item.kind.height / 2) for item in objects]).reshape(-1, 3)
        worth = 4 * int(view.has_in_view(middles).sum()) + min(len(doubts), 3)
        if worth >= self._worth:
            self.frame, self._worth = (view, objects, doubts), worth
        for doubt in doubts:
            pose = doubt.item.pose
            spot = doubt.item.kind.name, int(pose.x // _SPOT), int(pose.y // _SPOT)
            away = math.dist(pose.point, view.camera[:2, 3])
            if away <= self._doubts.get(spot, (math.inf,))[0] and (
                spot in self._doubts or len(self._doubts) < _MOST
            ):
                self._doubts[spot] = away, doubt

    def doubts(self, objects: Sequence[MapObject]) -> List[Doubt]:
        """For each place that never gave an object, what the nearest view said. Those held back come first."""
        left = [
            doubt
            for _, doubt in self._doubts.values()
            if not any(overlap(doubt.item, item) for item in objects)
        ]
        return sorted(left, key=lambda doubt: doubt.final)
