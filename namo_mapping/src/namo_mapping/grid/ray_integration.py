"""Compiled loops that count a reading into the cells of a `EvidenceGrid`. Positions and lengths are in cells."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba import from_dtype, types, uint64

from namo_core.kernels.jit import FLAG, FLAGS, INT, MASK, POSITIONS, REAL, REALS, kernel
from namo_mapping.sources.laser import CLEAR, HIT, NO_READING, OPEN_REACH

CELL = np.dtype(
    [("score", "i1"), ("flags", "u1"), ("facing", "u1"), ("distance", "u1"), ("bands", "u2")], align=True
)
"""`score` is above 0 for a solid cell, below 0 for a free one, and 0 where there is no evidence.

For a solid cell, `bands` has a bit for each height at which it was hit. `facing` is the direction of the first
laser ray that hit it, in 256ths of a turn, and `distance` the furthest that a laser was from its centre
for a hit, in `_DISTANCE_UNIT`.
"""

FIXED, MOVABLE, STALE, DIFFUSE, HIT_ONCE, _HIT_NOW, NO_FLOOR = 1, 2, 4, 8, 16, 32, 64
"""Flags: the camera saw a thing of no class here, or of some class; last hit before the pose jumped; it has
answered the laser from well apart directions; it was hit by one reading only; the camera saw a drop."""

HIT_GAIN, MISS_LOSS, MIN_SCORE, MAX_SCORE = 20, 8, -39, 56
"""Two sweeps make any cell solid, and seven clear any: new evidence outweighs old, however much there was."""
_FAR_LOSS = 3
"""From further than a cell was ever hit, rays slip past a thin leg, and an error of heading moves them more."""
_NO_RETURN_LOSS = 2
_VIEW_LOSS = 14
BAND = 0.04
"""The height of a band, in metres. The last of the 16 has no top."""

_SAME_DIRECTION, _OTHER_DIRECTION = 3, 21
_DISTANCE_UNIT = 0.05
_FARTHER = 0.4
_JOINED = 0.1
"""Neighbouring hits that are nearer than this, in metres, lie on one surface."""
_WIDEST_STEP = 0.35

_CELLS = types.Array(from_dtype(CELL), 2, "C")
_KINDS = types.Array(types.int8, 1, "C", readonly=True)


@kernel(REAL)
def band_of(height: float) -> int:
    return 1 << min(max(int(height / BAND + 1e-6), 0), 15)


@kernel()
def _lower(cell: Any, loss: int) -> None:
    score = max(cell.score - loss, MIN_SCORE)
    if score <= 0:
        cell.flags, cell.bands, cell.distance, score = 0, 0, 0, min(score, -1)
    cell.score = score


@kernel()
def _raise(cell: Any, height: float) -> None:
    """Once a reading, however many of its points lie in the cell."""
    if not cell.flags & _HIT_NOW:
        score = min(cell.score + HIT_GAIN, MAX_SCORE)
        cell.flags = cell.flags & ~(STALE | HIT_ONCE) | _HIT_NOW | (0 if cell.bands else HIT_ONCE)
        cell.score = score if score else 1
    cell.bands |= band_of(height)


@kernel()
def _facing(yaw: float) -> int:
    return round(yaw * 128 / math.pi) & 255


@kernel()
def _distance(metres: float) -> int:
    return min(int(metres / _DISTANCE_UNIT) + 1, 255)


@kernel()
def _apart(facing: int, other: int) -> int:
    return abs(((facing - other + 128) & 255) - 128)


@kernel()
def _integrate_no_return(cell: Any, facing: int, metres: float, band: int) -> bool:
    """A ray with no return meets a solid cell. Whether it goes on.

    That counts against the cell only if the cell has answered such a ray before: glass answers from one
    direction alone, and black paint only from near.
    """
    stale = cell.flags & STALE
    if cell.flags & _HIT_NOW or not cell.bands & band or not (stale or _distance(metres) <= cell.distance):
        return False
    if stale or _apart(cell.facing, facing) <= _SAME_DIRECTION:
        _lower(cell, MISS_LOSS)
        return True
    if cell.flags & DIFFUSE and _apart(cell.facing, facing) <= 3 * _OTHER_DIRECTION:
        _lower(cell, _NO_RETURN_LOSS)
    return False


@kernel()
def _integrate_hits(
    cells: Any, origins: Any, ends: Any, yaws: Any, heights: Any, joined: Any, resolution: float
) -> Any:
    """`joined` says how many steps lead from each hit to the next; it is 0 for a ray that hit nothing."""
    rows, cols = cells.shape
    hit, hits = np.empty((joined.sum(), 2), np.int64), 0
    for ray in range(len(yaws)):
        other = (ray + 1) % len(yaws)
        for step in range(joined[ray]):
            share = step / joined[ray]
            row = math.floor(ends[ray, 0] + share * (ends[other, 0] - ends[ray, 0]))
            col = math.floor(ends[ray, 1] + share * (ends[other, 1] - ends[ray, 1]))
            if 0 <= row < rows and 0 <= col < cols:
                cell = cells[row, col]
                if not cell.distance:
                    cell.facing = _facing(yaws[ray])
                elif _apart(cell.facing, _facing(yaws[ray])) > _OTHER_DIRECTION:
                    cell.flags |= DIFFUSE
                dist = math.hypot(row + 0.5 - origins[ray, 0], col + 0.5 - origins[ray, 1])
                cell.distance = max(cell.distance, _distance(dist * resolution))
                _raise(cell, heights[ray])
                hit[hits, 0], hit[hits, 1], hits = row, col, hits + 1
    return hit[:hits].copy()


@kernel(_CELLS, REALS, REAL, REAL, REAL, INT, REAL, REAL, REAL, REAL)
def _integrate_wedge(
    cells: Any,
    origin: Any,
    yaw: float,
    next_yaw: float,
    length: float,
    kind: int,
    shade: float,
    height: float,
    slope: float,
    resolution: float,
) -> float:
    """Pass the cells between two rays. Returns the longest way at which a ray with no return cleared one.

    From `shade` on, the wedge runs along a shadow or the edge of the view. No other would ever pass the cells that
    it only touches there, so it counts against them as a ray with no return does.
    """
    # The wedge is filled one line of cells at a time, along the axis `u` that it follows most.
    steep, facing = abs(math.sin(yaw)) > abs(math.cos(yaw)), _facing(yaw)
    if steep:
        lines, u0, v0, along = cells, origin[0], origin[1], math.sin(yaw)
        one, two = math.tan(math.pi / 2 - yaw), math.tan(math.pi / 2 - next_yaw)
    else:
        lines, u0, v0, along = cells.T, origin[1], origin[0], math.cos(yaw)
        one, two = math.tan(yaw), math.tan(next_yaw)
    direction = 1 if along > 0 else -1
    if (one > two) == (direction > 0):
        one, two = two, one
    # Without a return, the cells that the wedge only touches can stop it too.
    answered = kind >= CLEAR
    rim = 0.5 + 0.5 * abs(one) if shade < length or not answered else 0.0
    reach, opens = (
        length / math.hypot(1, min(abs(one), abs(two)) * (one * two > 0)),
        (OPEN_REACH / resolution) ** 2,
    )
    u, cleared, blocked = math.floor(u0 + 0.5) - (direction < 0) - direction, 0.0, False
    while not blocked and abs(u + direction + 0.5 - u0) < reach:
        u += direction
        if not 0 <= u < lines.shape[0]:
            continue
        du = u + 0.5 - u0
        low, high = v0 + du * one - 0.5, v0 + du * two - 0.5
        for v in range(max(math.ceil(low - rim), 0), min(math.ceil(high + rim), lines.shape[1])):
            cell, squared, within = (
                lines[uint64(u), uint64(v)],
                du * du + (v + 0.5 - v0) ** 2,
                low <= v < high,
            )
            if squared >= length * length:
                continue
            if cell.score <= 0:
                if within and answered and cell.score > MIN_SCORE and not cell.flags & _HIT_NOW:
                    _lower(cell, MISS_LOSS)
                elif within and cell.score == 0 and squared < opens:
                    cell.score = -1
                continue
            metres = math.sqrt(squared) * resolution
            band = band_of(height + slope * metres)
            if within and answered:
                if cell.bands & band and not cell.flags & _HIT_NOW:
                    _lower(cell, _FAR_LOSS if 0 < cell.distance < _distance(metres - _FARTHER) else MISS_LOSS)
            elif not within and squared < shade * shade:
                blocked |= (
                    not answered and _apart(cell.facing, facing) > _SAME_DIRECTION and not cell.flags & STALE
                )
            elif _integrate_no_return(cell, facing, metres, band):
                cleared = math.sqrt(squared)
            else:
                blocked |= not answered
    return cleared


@kernel(_CELLS, POSITIONS, REALS, REALS, _KINDS, REALS, REAL, REAL, FLAG, REAL)
def integrate_scan(
    cells: Any,
    origins: Any,
    yaws: Any,
    lengths: Any,
    kinds: Any,
    slopes: Any,
    height: float,
    noise: float,
    closed: bool,
    resolution: float,
) -> Any:
    """A cell is hit where a ray ends, and passed if its centre lies between two rays and short of both.

    Returns the cells that were hit, and the longest way at which a ray with no return cleared one.
    """
    count = len(yaws)
    ends, joined = np.empty((count, 2)), np.zeros(count, np.int64)
    for ray in range(count):
        deep = lengths[ray] + 2 * noise  # A little into the obstacle, so that noise does not thicken it.
        ends[ray, 0] = origins[ray, 0] + deep * math.sin(yaws[ray])
        ends[ray, 1] = origins[ray, 1] + deep * math.cos(yaws[ray])
    for ray in range(count):
        other = (ray + 1) % count
        gap = math.hypot(ends[other, 0] - ends[ray, 0], ends[other, 1] - ends[ray, 1])
        on_one = (closed or other > 0) and kinds[other] == HIT and gap * resolution < _JOINED
        joined[ray] = (kinds[ray] == HIT) * (int(2 * gap) + 1 if on_one else 1)
    hits = _integrate_hits(
        cells, origins, ends, yaws, height + slopes * lengths * resolution, joined, resolution
    )

    cleared = 0.0
    for ray in range(count if closed else count - 1):
        other = (ray + 1) % count
        kind, length = min(kinds[ray], kinds[other]), min(lengths[ray], lengths[other]) - noise
        if kind != NO_READING and math.cos(yaws[other] - yaws[ray]) > math.cos(_WIDEST_STEP):
            shade = min(lengths[ray - 1], lengths[(other + 1) % count]) + _FARTHER / resolution
            if not closed and (ray == 0 or other == count - 1):
                shade = 0.0
            far = _integrate_wedge(
                cells,
                origins[ray],
                yaws[ray],
                yaws[other],
                length,
                kind,
                shade,
                height,
                slopes[ray],
                resolution,
            )
            cleared = max(cleared, far)
    for index in range(len(hits)):
        cells[hits[index, 0], hits[index, 1]].flags &= ~_HIT_NOW
    return hits, cleared


@kernel(_CELLS, POSITIONS, REALS, FLAGS, FLAGS, MASK)
def integrate_view(cells: Any, positions: Any, heights: Any, movable: Any, fixed: Any, passed: Any) -> None:
    """Count a frame's points on obstacles, and the cells that it saw through. A lone point is noise.

    A cell is flagged MOVABLE if any of its points is `movable`, and otherwise FIXED if any is `fixed`.
    """
    rows, cols = cells.shape
    counts = np.zeros((rows, cols), np.int32)
    for again in (False, True):
        for index in range(len(positions)):
            row, col = math.floor(positions[index, 0]), math.floor(positions[index, 1])
            if not (0 <= row < rows and 0 <= col < cols):
                continue
            if not again:
                counts[row, col] += 1
            elif counts[row, col] > 1:
                cell = cells[row, col]
                if not cell.flags & _HIT_NOW:
                    # One frame is enough: the faster laser would outvote the camera on what only the camera sees.
                    cell.score, cell.flags = max(cell.score, 0), cell.flags & ~(MOVABLE | FIXED)
                _raise(cell, heights[index])
                cell.flags &= ~HIT_ONCE
                if movable[index]:
                    cell.flags = cell.flags & ~FIXED | MOVABLE
                elif fixed[index] and not cell.flags & MOVABLE:
                    cell.flags |= FIXED
    for row in range(rows):
        for col in range(cols):
            cell = cells[row, col]
            if cell.flags & _HIT_NOW:
                cell.flags &= ~_HIT_NOW
            elif passed[row, col]:
                _lower(cell, _VIEW_LOSS)
