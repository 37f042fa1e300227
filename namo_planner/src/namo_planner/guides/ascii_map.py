"""A question's snapshot as characters, north up."""

from __future__ import annotations

import math
from typing import Mapping, Sequence, Tuple

import numpy as np
from numpy.typing import NDArray

from namo_core.costmap.raster import rasterize_all
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Window
from namo_core.values.objects import MapObject
from namo_planner.guides.base import Question

MAX_CHARACTERS = 2300


class AsciiMap:
    """Draws the map for the paper's prompt.

    A character is as wide as the robot's radius, so one stays open in any doorway that the robot fits.
    A place too large for `MAX_CHARACTERS` is cut, never shrunk: shrinking would close the doorways.
    """

    def __init__(self, question: Question) -> None:
        self._question = question
        self._grid = question.snapshot.grid
        self._block = max(int(self._grid.span(question.task.robot.radius) + 1e-6), 1)
        self.scale = self._block * self._grid.resolution
        self._rows, self._cols = self._view()

    def locate(self, point: Sequence[float]) -> Tuple[int, int]:
        """Return a point's row from the top and its column from the left. They may lie off the map."""
        row, col = self._block_of(point)
        return self._rows[-1] - row, col - self._cols[0]

    def draw(self, labelled: Mapping[str, MapObject]) -> str:
        """Return the map as lines of text, with each of the `labelled` objects drawn in its letter."""
        snapshot, task = self._question.snapshot, self._question.task
        occupancy = snapshot.occupancy[self._window]
        free, unknown = self._count(occupancy == FREE), self._count(occupancy == UNKNOWN)
        canvas = np.where(free >= unknown, ".", "?")
        others = [item for item in snapshot.objects if item not in labelled.values()]
        for symbol, movable in (("%", True), ("#", False)):
            outlines = [item.footprint for item in others if item.movable == movable]
            canvas[self._count(rasterize_all(self._grid, outlines)[self._window]) > 0] = symbol
        for label, item in labelled.items():
            canvas[self._count(rasterize_all(self._grid, [item.footprint])[self._window]) > 0] = label
        canvas[self._count(occupancy == OCCUPIED) > 0] = "#"

        marks = [(label, item.pose.point) for label, item in labelled.items()]
        marks += [("@", snapshot.pose.point), ("*", task.goal.center)]
        if not task.goal.contains(self._question.target):
            marks.append(("+", self._question.target))
        self._mark(canvas, marks)
        return "\n".join(map("".join, canvas))

    def _mark(self, canvas: NDArray[np.str_], marks: Sequence[Tuple[str, Sequence[float]]]) -> None:
        """Give each mark a character of its own, so that marks that are close together do not hide each other."""
        taken = canvas == "#"
        rows, cols = np.indices(canvas.shape)
        for symbol, point in marks:
            row, col = self.locate(point)
            if 0 <= row < canvas.shape[0] and 0 <= col < canvas.shape[1]:
                # Of the nearest characters, one that shows this thing already is best.
                distance = (rows - row) ** 2 + (cols - col) ** 2 + 0.5 * (canvas != symbol)
                nearest = np.unravel_index(np.argmin(np.where(taken, np.inf, distance)), canvas.shape)
                canvas[nearest], taken[nearest] = symbol, True

    def _view(self) -> Tuple[range, range]:
        """Return the rows and columns to show: all that is known and the goal, or the part round the robot."""
        question = self._question
        robot, target, goal = map(
            self._block_of, (question.snapshot.pose, question.target, question.task.goal.center)
        )
        known = question.snapshot.occupancy != UNKNOWN
        spans = []
        for axis, cells in enumerate(self._grid.shape):
            seen = np.flatnonzero(known.any(axis=1 - axis)) // self._block
            wanted = [*seen[:1].tolist(), *seen[-1:].tolist(), robot[axis], target[axis], goal[axis]]
            spans.append(range(max(min(wanted) - 2, 0), min(max(wanted) + 3, math.ceil(cells / self._block))))
        height = min(len(spans[0]), max(math.isqrt(MAX_CHARACTERS), MAX_CHARACTERS // (len(spans[1]) + 1)))
        width = min(len(spans[1]), MAX_CHARACTERS // height - 1)
        return _cut(spans[0], height, robot[0], target[0]), _cut(spans[1], width, robot[1], target[1])

    @property
    def _window(self) -> Window:
        rows, cols = (slice(s.start * self._block, s.stop * self._block) for s in (self._rows, self._cols))
        return rows, cols

    def _block_of(self, point: Sequence[float]) -> Tuple[int, int]:
        row, col = self._grid.cell(point)
        return row // self._block, col // self._block

    def _count(self, mask: NDArray[np.bool_]) -> NDArray[np.int64]:
        """Return how many cells of each character are set, top row first."""
        counts = mask.astype(np.int64)
        for axis in (0, 1):
            counts = np.add.reduceat(counts, range(0, mask.shape[axis], self._block), axis=axis)
        return counts[::-1]


def _cut(span: range, length: int, robot: int, target: int) -> range:
    """Return a part of `span` of some length, centred between robot and target as far as the robot stays in it."""
    lead = max(min((target - robot) // 2, length // 3), -(length // 3))
    start = max(min(robot + lead - length // 2, span.stop - length), span.start)
    return range(start, start + length)
