"""Noticing that the robot goes round in circles."""

from __future__ import annotations

from collections import Counter
from typing import Dict, Tuple

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.values.cause import Cause
from namo_decision.failures import Failure


class ProgressChecker:
    """Counts the decisions at each place since the map last grew or an object was moved.

    The map can grow and objects can be moved only so often, so this bounds the length of every run.
    """

    def __init__(self, max_visits: int) -> None:
        self._max_visits = max_visits
        self._visits: Dict[Tuple[int, int], int] = Counter()
        self._relocations = self._known_cells = 0

    def check(self, costmap: Costmap, relocations: int, place_size: float) -> None:
        """Count a visit to the robot's place, a square of `place_size` metres. Raise a `Failure` for too many."""
        pose = costmap.snapshot.pose
        place = (int(pose.x // place_size), int(pose.y // place_size))
        # Counting the known cells takes time, and matters only when the robot comes back to a place.
        known_cells = int(np.count_nonzero(costmap.known)) if place in self._visits else 0
        if relocations != self._relocations or known_cells > self._known_cells:
            self._relocations, self._known_cells = relocations, max(self._known_cells, known_cells)
            self.restart()
        self._visits[place] += 1
        if self._visits[place] > self._max_visits:
            raise Failure(Cause.NO_PROGRESS, "the robot makes no progress")

    def restart(self) -> None:
        """Forget all visits. A wait that has a time limit of its own calls this, so that it does not count."""
        self._visits.clear()
