"""The grid over the workspace: the one place that converts between cells and metres."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Sequence, Tuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from namo_core.values.geometry import Outline, Point, Pose

# The values of nav_msgs/OccupancyGrid.
FREE = 0
OCCUPIED = 100
UNKNOWN = -1

MAX_CELLS = 50_000_000

Layer = NDArray[Any]
"""A (rows, cols) array with one value of any type for each cell."""
Occupancy = NDArray[np.int8]
"""A layer of FREE, OCCUPIED and UNKNOWN."""
Mask = NDArray[np.bool_]
"""A layer that is True for a set of cells."""
Counts = NDArray[np.uint8]
"""A layer of small counts, such as how many objects' inflated footprints hold each cell."""
Headings = NDArray[np.uint64]
"""A layer with a set of headings in each cell, one for each bit."""
Cells = NDArray[np.int64]
"""An (n, 2) array of rows and columns."""
Positions = NDArray[np.float64]
"""An (n, 2) array of fractional rows and columns."""
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Window = Tuple[slice, slice]
"""A rectangle of cells, as the slices of its rows and columns."""


class Cell(NamedTuple):
    row: int
    col: int


@dataclass(frozen=True)
class Grid:
    """The position and size of a map's cells.

    Columns run along the origin's x axis, and rows along its y axis. `origin` is the outer corner of cell (0, 0), and
    `resolution` is a cell's side in metres.
    """

    origin: Pose
    resolution: float
    rows: int
    cols: int

    @classmethod
    def within(cls, origin: Pose, width: float, height: float, resolution: float) -> Grid:
        """Return the grid of the whole cells that fit into a workspace of `width` by `height` metres."""
        return cls(origin, resolution, int(height / resolution + 1e-6), int(width / resolution + 1e-6))

    def __hash__(self) -> int:
        # Grids are the keys of several caches, where hashing every field would be slow.
        return self.rows * 65_537 + self.cols

    @property
    def shape(self) -> Tuple[int, int]:
        return self.rows, self.cols

    @property
    def outline(self) -> Outline:
        width, height = self.cols * self.resolution, self.rows * self.resolution
        return tuple(map(self.origin.to_world, ((0, 0), (width, 0), (width, height), (0, height))))

    def part(self, window: Window, parts: int = 1) -> Grid:
        """Return the grid of a window, with each cell split into `parts` by `parts` cells."""
        rows, cols = window
        origin = Pose(*self.point(rows.start, cols.start), self.origin.yaw)
        height, width = max(rows.stop - rows.start, 0), max(cols.stop - cols.start, 0)
        return Grid(origin, self.resolution / parts, height * parts, width * parts)

    def subdivided(self, factor: int) -> Grid:
        """Return the grid over the same floor in which each cell is split into `factor` by `factor` cells."""
        return Grid(self.origin, self.resolution / factor, self.rows * factor, self.cols * factor)

    def contains(self, cell: Cell) -> bool:
        return 0 <= cell.row < self.rows and 0 <= cell.col < self.cols

    def covers(self, point: Sequence[float]) -> bool:
        """Return whether a point lies in a cell of the grid. Its coordinates need not be finite."""
        return all(map(math.isfinite, self.position(point))) and self.contains(self.cell(point))

    def position(self, point: Sequence[float]) -> Tuple[float, float]:
        """Return a point as a fractional row and column. Cell (r, c) spans r to r + 1 and c to c + 1."""
        left, bottom, yaw = self.origin
        x, y = self.origin.to_local(point) if yaw else (point[0] - left, point[1] - bottom)
        return y / self.resolution, x / self.resolution

    def cell(self, point: Sequence[float]) -> Cell:
        """Return the cell that holds a point. It may lie outside the grid."""
        row, col = self.position(point)
        return Cell(math.floor(row + 1e-9), math.floor(col + 1e-9))

    def center(self, cell: Sequence[int]) -> Point:
        return self.point(int(cell[0]) + 0.5, int(cell[1]) + 0.5)

    def point(self, row: float, col: float) -> Point:
        """Return the point at a fractional row and column."""
        return self.origin.to_world((col * self.resolution, row * self.resolution))

    def positions(self, points: ArrayLike) -> Positions:
        """Return the `position` of each of (n, 2) points."""
        offset = np.asarray(points, dtype=np.float64).reshape(-1, 2) - self.origin[:2]
        cos, sin = math.cos(self.origin.yaw), math.sin(self.origin.yaw)
        result = np.empty(offset.shape)
        result[:, 0] = (cos * offset[:, 1] - sin * offset[:, 0]) / self.resolution
        result[:, 1] = (cos * offset[:, 0] + sin * offset[:, 1]) / self.resolution
        return result

    def cells(self, points: ArrayLike) -> Cells:
        """Return the `cell` of each of (n, 2) points."""
        return np.floor(self.positions(points) + 1e-9).astype(np.int64)

    def centers(self, cells: ArrayLike) -> NDArray[np.float64]:
        """Return the `center` of each of (n, 2) cells, as x and y."""
        y, x = ((np.asarray(cells).reshape(-1, 2) + 0.5) * self.resolution).T
        cos, sin = math.cos(self.origin.yaw), math.sin(self.origin.yaw)
        return np.column_stack((self.origin.x + cos * x - sin * y, self.origin.y + sin * x + cos * y))

    def span(self, metres: float) -> float:
        """Return a length in cells."""
        return metres / self.resolution

    def window(self, cell: Cell, metres: float) -> Window:
        """Return the square of cells that reaches `metres` from a cell, cut to the grid."""
        reach = math.ceil(self.span(metres))
        return (
            slice(max(cell.row - reach, 0), max(min(cell.row + reach + 1, self.rows), 0)),
            slice(max(cell.col - reach, 0), max(min(cell.col + reach + 1, self.cols), 0)),
        )
