"""Compiled loops that add a reading to the cells of an `EvidenceGrid`. Positions and lengths are in cells."""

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
"""The evidence for one cell.

`score` is above 0 for an occupied cell, below 0 for a free one, and 0 where there is no evidence. For an occupied
cell, `bands` has a bit for each height at which it was hit. `facing` is the direction of the first laser ray that hit
it, in 256ths of a turn. `distance` is the longest range at which a laser has hit it, in `_DISTANCE_UNIT`.
"""

FIXED = 1
"""Flag: the camera saw something here that belongs to no class."""
MOVABLE = 2
"""Flag: the camera saw something here that may belong to a class."""
STALE = 4
"""Flag: the cell has not been hit since it was marked as stale, for example after a jump of the pose."""
DIFFUSE = 8
"""Flag: the cell has returned laser rays from well separated directions, so it is not glass."""
HIT_ONCE = 16
"""Flag: only one reading has hit the cell."""
_HIT_NOW = 32
"""Flag: the reading that is being added has hit the cell."""
NO_FLOOR = 64
"""Flag: the camera saw a drop here."""

HIT_GAIN = 20
"""What a hit adds to the score. Two scans make any cell occupied."""
MISS_LOSS = 8
"""What a ray through the cell takes from the score. Seven scans clear any cell."""
MIN_SCORE = -39
MAX_SCORE = 56
"""The score is clamped, so that new evidence outweighs old, however much there was."""
_FAR_LOSS = 3
"""The loss for a ray from further than the cell was ever hit, which may slip past a thin leg."""
_NO_RETURN_LOSS = 2
"""The loss for a ray with no return that meets a diffuse cell from a new direction."""
_VIEW_LOSS = 14
"""The loss for a depth view that sees through the cell."""
BAND = 0.04
"""The height of a band, in metres. The last of the 16 has no top."""

_SAME_DIRECTION = 3
"""Two rays have the same direction if they differ by at most this many 256ths of a turn."""
_OTHER_DIRECTION = 21
"""They are well separated if they differ by more than this."""
_DISTANCE_UNIT = 0.05
_FARTHER = 0.4
"""One range is clearly longer than another if it is longer by this many metres."""
_JOINED = 0.1
"""Neighbouring hits that are nearer than this, in metres, lie on one surface."""
_WIDEST_STEP = 0.35
"""Nothing is cleared between two rays that are more than this many radians apart."""

_CELLS = types.Array(from_dtype(CELL), 2, "C")
_KINDS = types.Array(types.int8, 1, "C", readonly=True)


@kernel(REAL)
def band_of(height: float) -> int:
    """Return the bit of `bands` for a height in metres."""
    return 1 << min(max(int(height / BAND + 1e-6), 0), 15)


@kernel()
def _lower(cell: Any, loss: int) -> None:
    """Lower a cell's score. A cell that becomes free loses its flags."""
    score = max(cell.score - loss, MIN_SCORE)
    if score <= 0:
        cell.flags = 0
        cell.bands = 0
        cell.distance = 0
        score = min(score, -1)
    cell.score = score


@kernel()
def _raise(cell: Any, height: float) -> None:
    """Raise a cell's score for a hit at `height`, at most once for each reading."""
    if not cell.flags & _HIT_NOW:
        score = min(cell.score + HIT_GAIN, MAX_SCORE)
        cell.flags = cell.flags & ~(STALE | HIT_ONCE) | _HIT_NOW | (0 if cell.bands else HIT_ONCE)
        cell.score = score if score else 1
    cell.bands |= band_of(height)


@kernel()
def _facing(yaw: float) -> int:
    """Return a yaw in 256ths of a turn."""
    return round(yaw * 128 / math.pi) & 255


@kernel()
def _distance(metres: float) -> int:
    """Return a range in `_DISTANCE_UNIT`, from 1 to 255."""
    return min(int(metres / _DISTANCE_UNIT) + 1, 255)


@kernel()
def _apart(facing: int, other: int) -> int:
    """Return the angle between two directions, in 256ths of a turn."""
    return abs(((facing - other + 128) & 255) - 128)


@kernel()
def _integrate_no_return(cell: Any, facing: int, metres: float, band: int) -> bool:
    """Apply a ray with no return to an occupied cell, and return whether the ray goes on beyond it.

    The ray counts against the cell only if the cell has returned such a ray before: glass returns rays from one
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
    """Raise the cells in which rays end, and those between neighbouring hits. Return them as (n, 2).

    `joined` says how many steps lead from each hit to the next. It is 0 for a ray that hit nothing.
    """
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
                hit[hits, 0] = row
                hit[hits, 1] = col
                hits = hits + 1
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
    """Lower the cells between two rays. Return the longest range at which a ray with no return lowered one.

    From the range `shade` on, the wedge runs along a shadow or the edge of the view. No other wedge would ever pass
    the cells that it only touches there, so it counts against them as a ray with no return does.
    """
    # The wedge is filled one line of cells at a time, along the axis `u` that it follows most.
    steep, facing = abs(math.sin(yaw)) > abs(math.cos(yaw)), _facing(yaw)
    if steep:
        lines = cells
        u0 = origin[0]
        v0 = origin[1]
        along = math.sin(yaw)
        one, two = math.tan(math.pi / 2 - yaw), math.tan(math.pi / 2 - next_yaw)
    else:
        lines = cells.T
        u0 = origin[1]
        v0 = origin[0]
        along = math.cos(yaw)
        one, two = math.tan(yaw), math.tan(next_yaw)
    direction = 1 if along > 0 else -1
    if (one > two) == (direction > 0):
        one, two = two, one
    # Without a return, the cells that the wedge only touches can stop it too.
    answered = kind >= CLEAR
    rim = 0.5 + 0.5 * abs(one) if shade < length or not answered else 0.0
    least_slope = min(abs(one), abs(two)) if one * two > 0 else 0.0
    reach = length / math.hypot(1, least_slope)
    opens = (OPEN_REACH / resolution) ** 2
    first_line = math.floor(u0 + 0.5) if direction > 0 else math.floor(u0 + 0.5) - 1
    u = first_line - direction
    cleared = 0.0
    blocked = False
    while not blocked and abs(u + direction + 0.5 - u0) < reach:
        u += direction
        if not 0 <= u < lines.shape[0]:
            continue
        du = u + 0.5 - u0
        low, high = v0 + du * one - 0.5, v0 + du * two - 0.5
        for v in range(max(math.ceil(low - rim), 0), min(math.ceil(high + rim), lines.shape[1])):
            cell = lines[uint64(u), uint64(v)]
            squared = du * du + (v + 0.5 - v0) ** 2
            within = low <= v < high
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
    """Add a scan. Return the cells that were hit, and the longest range at which a missing return lowered one.

    A cell is raised where a ray ends, and lowered if its centre lies between two rays and short of both.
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
        is_one_surface = (closed or other > 0) and kinds[other] == HIT and gap * resolution < _JOINED
        if kinds[ray] == HIT:
            joined[ray] = int(2 * gap) + 1 if is_one_surface else 1
    hits = _integrate_hits(
        cells, origins, ends, yaws, height + slopes * lengths * resolution, joined, resolution
    )

    cleared = 0.0
    for ray in range(count if closed else count - 1):
        other = (ray + 1) % count
        kind = min(kinds[ray], kinds[other])
        length = min(lengths[ray], lengths[other]) - noise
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
    """Add a view's points on obstacles, and the cells that it `passed` through. A lone point is noise.

    A cell is flagged MOVABLE if any of its points is `movable`, and otherwise FIXED if any is `fixed`.
    """
    rows, cols = cells.shape
    counts = np.zeros((rows, cols), np.int32)
    for is_second_pass in (False, True):
        for index in range(len(positions)):
            row = math.floor(positions[index, 0])
            col = math.floor(positions[index, 1])
            if not (0 <= row < rows and 0 <= col < cols):
                continue
            if not is_second_pass:
                counts[row, col] += 1
            elif counts[row, col] > 1:
                cell = cells[row, col]
                if not cell.flags & _HIT_NOW:
                    # One frame is enough: the faster laser would outvote the camera on what only the camera sees.
                    cell.score = max(cell.score, 0)
                    cell.flags = cell.flags & ~(MOVABLE | FIXED)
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
