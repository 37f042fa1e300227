"""Turns a mask on a grid into rectangles, or into zones."""

from __future__ import annotations

from typing import Iterator, Tuple

import numpy as np
import shapely

from namo_core.errors import InputError
from namo_core.values.checks import MAX_ENTRIES
from namo_core.values.geometry import Outline
from namo_core.values.grid import Grid, Ints, Mask
from namo_core.values.zones import Zone, polygons_of

MAX_ZONE_RECTANGLES = 50_000
"""The most rectangles that a mask of zones may need. A slanted edge needs one for each row of cells."""
_MAX_EDGES = 10_000_000
"""The most ends of runs that are sorted. It bounds the memory that a mask of noise takes."""


def zones_from_mask(name: str, grid: Grid, mask: Mask) -> Tuple[Zone, ...]:
    """Return a zone for each connected part of a mask. Cells that meet at a corner are connected.

    A zone covers exactly its cells, and is named after a point in it, as in `NAME at (3.25, 1.50)`. Raises InputError
    if the mask is too speckled.
    """
    from scipy import ndimage  # It is slow to import, and most configurations have no mask.

    bottom, left, top, right = covering_rectangles(mask, MAX_ZONE_RECTANGLES).T
    boxes = shapely.box(left, bottom, right, top)
    labels, count = ndimage.label(mask, np.ones((3, 3)))
    _check_polygon_count(count)
    label_of_box = labels[bottom, left]
    parts = (shapely.union_all(boxes[label_of_box == label]) for label in range(1, count + 1))
    zones = tuple(_zone(name, grid, part) for part in parts)
    _check_polygon_count(len(polygons_of(zones)))
    return zones


def covering_rectangles(mask: Mask, limit: int) -> Ints:
    """Cover a mask with rectangles, and return rows of (first row, first column, end row, end column).

    Each row is split into runs of cells, and equal runs in neighbouring rows are merged. Raises InputError if that
    takes more than `limit` rectangles.
    """
    padded = np.pad(mask, ((0, 0), (1, 1)))
    edges = padded[:, 1:] != padded[:, :-1]
    too_many = InputError(f"is too speckled: its obstacles need over {limit:,} rectangles")
    if np.count_nonzero(edges) > _MAX_EDGES:
        raise too_many
    rows, cols = np.nonzero(edges)
    runs = np.column_stack((cols[::2], cols[1::2], rows[::2]))
    runs = runs[np.lexsort(runs.T[::-1])]
    starts = np.ones(len(runs), dtype=bool)
    starts[1:] = (np.diff(runs, axis=0) != (0, 0, 1)).any(axis=1)
    first, last = runs[starts], runs[np.roll(starts, -1)]
    if len(first) > limit:
        raise too_many
    return np.column_stack((first[:, 2], first[:, 0], last[:, 2] + 1, first[:, 1]))


def _check_polygon_count(count: int) -> None:
    if count > MAX_ENTRIES:
        raise InputError(f"is too speckled: its zones need over {MAX_ENTRIES:,} polygons")


def _zone(name: str, grid: Grid, shape: shapely.Geometry) -> Zone:
    """Return the zone of a shape whose x counts columns, and whose y counts rows."""

    def outline(polygon: shapely.Polygon) -> Outline:
        return tuple(grid.point(row, col) for col, row in polygon.exterior.coords[:-1])

    inside = shape.representative_point()
    x, y = grid.point(inside.y, inside.x)
    return Zone(f"{name} at ({x:.2f}, {y:.2f})", tuple(map(outline, _simple_polygons(shape))))


def _simple_polygons(shape: shapely.Geometry) -> Iterator[shapely.Polygon]:
    """Yield polygons that together cover a shape. None has a hole, or more corners than an outline may have."""
    for polygon in shapely.get_parts(shapely.simplify(shape, 0)):
        if not isinstance(polygon, shapely.Polygon):
            continue  # A cut along an edge leaves that edge as a line.
        if polygon.interiors or len(polygon.exterior.coords) > MAX_ENTRIES:
            for half in _halves(polygon):
                yield from _simple_polygons(half)
        else:
            yield polygon


def _halves(polygon: shapely.Polygon) -> Tuple[shapely.Geometry, shapely.Geometry]:
    """Cut a polygon along the left edge of its middle hole, which opens that hole, or else across its longer side."""
    left, bottom, right, top = polygon.bounds
    if polygon.interiors:
        right = sorted(hole.bounds[0] for hole in polygon.interiors)[len(polygon.interiors) // 2]
    elif right - left > top - bottom:
        right = (left + right) // 2
    else:
        top = (bottom + top) // 2
    first = shapely.box(left, bottom, right, top)
    return polygon.intersection(first), polygon.difference(first)
