"""The rules that combine the sensors' evidence, another node's map and the objects into the occupancy layer."""

from __future__ import annotations

import math
from typing import Any, Iterable, NamedTuple, Optional, Sequence

import numpy as np
from scipy import ndimage

from namo_core.costmap.raster import Patch, inflate, rasterize
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid, Mask, Occupancy, Window
from namo_core.values.objects import MapObject
from namo_mapping.grid.cells import dilated, part_of, widened
from namo_mapping.grid.evidence import EvidenceGrid
from namo_mapping.grid.ray_integration import FIXED, HIT_ONCE, MISS_LOSS, MOVABLE, NO_FLOOR, STALE
from namo_mapping.grid.static_map import StaticMapLayer

AROUND = np.ones((3, 3), dtype=bool)
"""Two cells are connected if they share a side or a corner."""
_FIXED_SHARE = 1 / 3
"""A small obstacle counts as fixed once the camera has marked this share of its cells as fixed."""
_MIN_CANDIDATE_LENGTH = 0.25
"""An unconfirmed obstacle of at least this many metres is likely to be part of an object."""
_CANDIDATE_MARGIN = 0.15
"""The occupied cells within this many metres of such an obstacle are unconfirmed too."""
_DROP_EDGE_CELLS = 3
_PERSON = 0.75
"""An obstacle in a SLAM map can be cleared if it is no longer than this, in metres, or than the largest class."""


class OccupancyRules(NamedTuple):
    """The settings for rendering the occupancy layer."""

    margin: float
    """An obstacle within this many metres of an object is part of that object."""
    largest: float
    """No object is longer than this, in metres."""
    needs_confirmation: bool
    """Whether a small obstacle is UNKNOWN until a camera has seen that it is no object."""
    clears_saved_map: bool = False
    """Whether a saved map's obstacles are cleared where a sensor sees through them."""
    safety_margin: float = 0.0
    """How much more room than its radius the robot keeps from every wall, in metres."""


class RenderedWindow(NamedTuple):
    """The occupancy within a window, with masks of its stale and of its unconfirmed obstacles."""

    window: Window
    cells: Occupancy
    stale: Mask
    unconfirmed: Mask


def hit_region(grid: Grid, item: MapObject, margin: float) -> Patch:
    """Return the cells in which an object can cause hits: its footprint, inflated by `margin` metres."""
    return inflate(grid, item, margin + 0.6 * grid.resolution) if margin else rasterize(grid, item.footprint)


def surroundings(grid: Grid, item: MapObject, margin: float) -> Window:
    """Return the window in which `explained_by` can tell an object's hits from a wall beside it."""
    return widened(hit_region(grid, item, margin).window, 4 + math.ceil(grid.span(margin)), grid)


def render(
    evidence: EvidenceGrid,
    static_map: Optional[StaticMapLayer],
    objects: Sequence[MapObject],
    vacated: Sequence[MapObject],
    rules: OccupancyRules,
    changed: Window,
) -> RenderedWindow:
    """Return the occupancy of every cell that a change within the window `changed` can affect."""
    grid = evidence.grid
    reach = 4 + math.ceil(
        grid.span(max(rules.largest, _PERSON) if static_map or rules.needs_confirmation else 0)
    )
    shown = widened(changed, reach, grid)
    window = widened(shown, reach, grid)
    score, flags = (np.ascontiguousarray(evidence.cells[name][window]) for name in ("score", "flags"))
    occupied, free = score > 0, score < 0
    fixed, movable, stale, once, no_floor = (
        flags & flag > 0 for flag in (FIXED, MOVABLE, STALE, HIT_ONCE, NO_FLOOR)
    )
    occupied &= ~(once & dilated(occupied & ~once, 1))  # One hit beside a known obstacle may be its noise.
    if static_map is not None:
        mapped = static_map.cells[window]
        walls = mapped == OCCUPIED
        fixed |= static_map.fixed[window] & walls
        if static_map.is_saved:  # A wall that no sensor has hit may be a drawn line, so it is fixed.
            fixed |= walls & ~dilated(occupied, 2)
        movable |= static_map.movable[window]
        gone = explained_by(grid, window, vacated, rules.margin, walls)
        if not static_map.is_saved:
            gone |= _seen_through(walls, score, grid.span(max(rules.largest + 0.15, _PERSON))) & ~fixed
            # Where our own hits lie a cell or two behind a wall, the robot does best to trust them.
            gone |= walls & (score <= -MISS_LOSS) & dilated(score > 0, 2)
        elif rules.clears_saved_map:
            gone |= walls & (score <= -MISS_LOSS)
        free |= gone | (mapped == FREE)
        walls &= ~gone & ~static_map.outdated[window]
        if static_map.is_stale:
            stale |= walls & ~dilated(occupied & ~stale, 2)
        occupied |= walls
    explained = explained_by(grid, window, objects, rules.margin, occupied)
    occupied &= ~explained
    cells = np.where((free | explained) & ~occupied, np.int8(FREE), np.int8(UNKNOWN))
    unconfirmed = np.zeros_like(occupied)
    if rules.needs_confirmation:
        small = occupied & ~_longer_than(occupied & ~dilated(movable, 1), grid.span(rules.largest) + 3)
        unconfirmed = small & (movable | ~_mostly(fixed & ~movable, small))
        # Seen at a slant, an object's far side is easily taken for the wall behind it.
        sizeable = _longer_than(dilated(unconfirmed, 1), 2 + grid.span(_MIN_CANDIDATE_LENGTH)) & unconfirmed
        unconfirmed |= occupied & dilated(sizeable, math.ceil(grid.span(_CANDIDATE_MARGIN)))
        occupied &= ~unconfirmed
    if no_floor.any():  # Only the edge of a drop is an obstacle. What lies below it is unknown.
        occupied &= ~no_floor | dilated(free & ~occupied, _DROP_EDGE_CELLS)
    cells[occupied] = OCCUPIED
    inner = part_of(window, shown)
    return RenderedWindow(shown, cells[inner], (stale & occupied)[inner], unconfirmed[inner])


def explained_by(
    grid: Grid, window: Window, objects: Iterable[MapObject], margin: float, occupied: Mask
) -> Mask:
    """Return the cells of a window that objects account for: their floor, and the occupied cells close by.

    Occupied cells that go on beyond an object's margin are a wall, and are not included.
    """
    under, close = np.zeros((2, *occupied.shape), bool)
    rows, cols = window
    regions = []
    for item in objects:
        row, col = grid.position(item.pose)
        reach = grid.span(item.kind.extent + margin) + 1
        if rows.start - reach < row < rows.stop + reach and cols.start - reach < col < cols.stop + reach:
            regions.append(hit_region(grid, item, margin))
            for mask, patch in ((under, hit_region(grid, item, 0)), (close, regions[-1])):
                mask[part_of(window, patch.window)] |= patch.mask[part_of(patch.window, window)]
    close &= occupied
    walls, steps = np.zeros_like(close), math.ceil(grid.span(margin)) + 1
    for region in regions if margin else ():
        part = part_of(window, widened(region.window, 2 * steps + 3, grid))  # Enough to tell what is long.
        if close[part].any():
            beyond = _longer_than(occupied[part] & ~close[part], 3 + grid.span(margin))
            walls[part] |= ndimage.binary_dilation(beyond, AROUND, steps, occupied[part] & ~under[part])
    return under | (close & ~walls)


def _seen_through(walls: Mask, score: Any, longest: float) -> Mask:
    """Return the cells of a map's walls that the sensors show to be gone.

    A stretch of more than `longest` cells stays, since it may be glass or a line drawn to keep robots out. Rays with
    no return count only against an obstacle that stands alone.
    """
    crossed, opened = walls & (score <= -MISS_LOSS), walls & (score < 0)
    if not opened.any():
        return opened
    return (crossed & ~_longer_than(crossed, longest)) | (opened & ~_longer_than(walls, longest))


def _longer_than(occupied: Mask, cells: float) -> Mask:
    """Return the cells of the connected obstacles that are more than so many cells long."""
    if not occupied.any():
        return occupied
    parts, _ = ndimage.label(occupied, AROUND)
    spans = [math.hypot(r.stop - r.start, c.stop - c.start) for r, c in ndimage.find_objects(parts)]
    return (np.array([0, *spans]) > cells)[parts]


def _mostly(marked: Mask, occupied: Mask) -> Mask:
    """Return the cells of each connected obstacle in which at least _FIXED_SHARE of the cells are marked."""
    clusters, count = ndimage.label(dilated(occupied, 1), AROUND)
    sizes, marks = (
        np.bincount(clusters[cells], minlength=count + 1) for cells in (occupied, occupied & marked)
    )
    return np.asarray(occupied & (marks >= _FIXED_SHARE * sizes)[clusters])
