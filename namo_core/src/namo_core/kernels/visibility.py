"""Kernels that find what a sensor sees of a grid. A cell blocks sight if its value is at least `opaque`."""

from __future__ import annotations

import math

import numpy as np
from numba import uint64

from namo_core.kernels.jit import INT, OCCUPANCY, REAL, REALS, kernel
from namo_core.values.grid import UNKNOWN, Floats, Occupancy


@kernel(OCCUPANCY, INT, INT, INT, REAL, REAL, REAL)
def shadowcast(
    world: Occupancy, opaque: int, row: int, col: int, reach: float, yaw: float, fov: float
) -> Occupancy:
    """Return a layer that equals `world` where it is in sight from a cell's centre, and is UNKNOWN elsewhere.

    The sensor sees `reach` cells far, within the angle `fov` about `yaw`. Each quarter of the view is swept outwards
    line by line, as a set of beams that obstacles narrow and split.
    """
    rows, cols = world.shape
    seen = np.full(rows * cols, UNKNOWN, np.int8)
    cells = world.ravel()
    origin = row * cols + col
    seen[origin] = cells[origin]
    for quarter in range(4):
        sign = 1 if quarter & 1 else -1
        if quarter < 2:
            ahead, aside, low, high = sign * cols, 1, -col, cols - 1 - col
            depths = rows - 1 - row if sign > 0 else row
        else:
            ahead, aside, low, high = sign, cols, -row, rows - 1 - row
            depths = cols - 1 - col if sign > 0 else col
        beams = [(1, -1.0, 1.0)]
        while beams:
            depth, left, right = beams.pop()
            if depth > depths or depth > reach:
                continue
            chord = int(math.sqrt(reach * reach - depth * depth))
            first = max(math.floor(depth * left + 0.5), low, -chord)
            last = min(math.ceil(depth * right - 0.5), high, chord)
            lit = True
            for side in range(first, last + 1):
                index = uint64(origin + depth * ahead + side * aside)
                seen[index] = cells[index]
                if (cells[index] < opaque) != lit:
                    lit = not lit
                    if lit:
                        left = (side - 0.5) / depth
                    elif side > first:
                        beams.append((depth + 1, left, (side - 0.5) / depth))
            if lit and first <= last:
                beams.append((depth + 1, left, right))
    view = seen.reshape((rows, cols))
    if fov < math.tau:
        cos, sin, limit = math.cos(yaw), math.sin(yaw), math.cos(fov / 2)
        for other in range(rows):
            for beside in range(cols):
                y, x = other - row, beside - col
                if x * cos + y * sin < limit * math.sqrt(x * x + y * y) - 1e-9:
                    view[other, beside] = UNKNOWN
    return view


@kernel(OCCUPANCY, INT, REAL, REAL, REALS, REAL)
def cast_rays(world: Occupancy, opaque: int, y: float, x: float, yaws: Floats, reach: float) -> Floats:
    """Return the range of each ray from (`y`, `x`), in cells, to just inside the first opaque cell.

    A ray that meets none within `reach` has the range inf.
    """
    rows, cols = world.shape
    ranges = np.full(len(yaws), np.inf)
    for ray in range(len(yaws)):
        dy, dx = math.sin(yaws[ray]), math.cos(yaws[ray])
        row, col, entered = math.floor(y), math.floor(x), 0.0
        while 0 <= row < rows and 0 <= col < cols and entered <= reach:
            next_row = (row + (dy > 0) - y) / dy if dy != 0 else np.inf
            next_col = (col + (dx > 0) - x) / dx if dx != 0 else np.inf
            left = min(next_row, next_col)
            if world[row, col] >= opaque:
                ranges[ray] = min((entered + left) / 2, entered + 0.1, reach)
                break
            if next_row < next_col:
                row += 1 if dy > 0 else -1
            else:
                col += 1 if dx > 0 else -1
            entered = left
    return ranges
