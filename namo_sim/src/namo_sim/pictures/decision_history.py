"""The decisions of a run, kept for an animation."""

from __future__ import annotations

import zlib
from dataclasses import replace
from typing import List

import numpy as np

from namo_core.values.result import Progress


class DecisionHistory:
    """Collects a run's decisions. Pass `add` as `on_progress`. Each decision's map is kept compressed.

    In a day, call `end_goal` whenever a goal has ended.
    """

    def __init__(self) -> None:
        self.decisions: List[Progress] = []
        """The decisions with blank maps. `history[index]` gives one with its map."""
        self._maps: List[bytes] = []
        self._goal_starts = [0]

    def add(self, progress: Progress) -> None:
        self._maps.append(zlib.compress(progress.snapshot.occupancy.tobytes(), 1))
        blank = np.broadcast_to(np.int8(0), progress.snapshot.grid.shape)
        self.decisions.append(replace(progress, snapshot=replace(progress.snapshot, occupancy=blank)))

    def end_goal(self) -> None:
        self._goal_starts.append(len(self.decisions))

    def of_goal(self, index: int) -> range:
        """Return the indices of the decisions that were made for one goal."""
        end = len(self.decisions)
        bounds = [*self._goal_starts[index : index + 2], end, end]
        return range(bounds[0], bounds[1])

    def __getitem__(self, index: int) -> Progress:
        progress = self.decisions[index]
        cells = np.frombuffer(zlib.decompress(self._maps[index]), np.int8).reshape(
            progress.snapshot.grid.shape
        )
        return replace(progress, snapshot=replace(progress.snapshot, occupancy=cells))
