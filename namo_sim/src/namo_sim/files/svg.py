"""Reads SVG files, and turns their paths into polygons."""

from __future__ import annotations

import io
import re
from typing import Any, Iterator, List, Tuple
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import shapely
import svgelements
from defusedxml import DefusedXmlException, ElementTree

from namo_core.configuration.size_limits import MAX_DEPTH, MAX_VALUES
from namo_core.errors import InputError
from namo_sim.files.limits import (
    MAX_CORNERS,
    MAX_CROSSINGS,
    MAX_MAGNITUDE,
    MAX_PATH_POINTS,
)

PRECISION = 1e-4
"""The grid to which corners are rounded, in metres."""

Ring = List[Tuple[float, float]]

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


def parse_svg(text: str) -> Element:
    """Return the root element, with the namespace removed from every tag."""
    root, depth = None, 0
    try:
        events = ElementTree.iterparse(io.StringIO(text.lstrip()), events=("start", "end"))
        for count, (event, element) in enumerate(events):
            depth += 1 if event == "start" else -1
            if depth > MAX_DEPTH or count > 2 * MAX_VALUES:
                raise InputError(f"is past the limit of {MAX_DEPTH} levels or {MAX_VALUES:,} elements")
            element.tag = element.tag.rpartition("}")[2]
            root = element
    except DefusedXmlException:
        raise InputError("declares XML entities, which are refused; save it as plain SVG") from None
    except ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    if root is None or root.tag != "svg":
        raise InputError("is not an SVG file")
    return root


def path_rings(data: str) -> List[Ring]:
    """Return the corners of each subpath. As in namosim, a curve's control points count as corners."""
    rest, numbers = _NUMBER.subn("", data)
    if numbers > 2 * MAX_PATH_POINTS or sum(map(str.isalpha, rest)) > MAX_PATH_POINTS:
        raise InputError(f"has more than the limit of {MAX_PATH_POINTS:,} points")
    # svgelements would stop at a stray letter, and keep the part before it.
    stray = re.search(r"[^MmZzLlHhVvCcSsQqTtAa, \t\r\n]", rest)
    if stray or rest.lstrip()[:1] not in ("M", "m"):
        raise InputError(f"{stray[0]!r} has no place in a path" if stray else "must start with M")
    rings: List[Ring] = []
    try:
        for segment in svgelements.Path(data):
            if isinstance(segment, svgelements.Move):
                rings.append([])
            rings[-1] += [(float(point.x), float(point.y)) for point in _corners(segment)]
    except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError):
        raise InputError("is not a valid path: a command has too few numbers") from None
    if not all(abs(number) <= MAX_MAGNITUDE for ring in rings for corner in ring for number in corner):
        raise InputError(f"has a number past the limit of {MAX_MAGNITUDE:,.0f}")
    return rings


def filled(rings: List[Ring]) -> Any:
    """Return the area inside rings, by the even-odd rule. It is valid even if they cross, and may be empty."""
    _limit_crossings(rings)
    areas = [_area_of(shapely.make_valid(shapely.Polygon(ring))) for ring in rings if len(set(ring)) > 2]
    return shapely.set_precision(_odd_part(areas), PRECISION)


def simple_pieces(area: Any) -> Iterator[Any]:
    """Split an area into polygons that a scenario can hold: without holes, and with few enough corners."""
    waiting = _polygons(area)
    while waiting:
        piece = waiting.pop()
        x0, y0, x1, y1 = piece.bounds
        if piece.interiors:
            hole = shapely.Polygon(piece.interiors[len(piece.interiors) // 2])
            cut = round(hole.representative_point().x / PRECISION) * PRECISION
            if not hole.bounds[0] + PRECISION / 2 < cut < hole.bounds[2] - PRECISION / 2:
                waiting += _polygons(piece.union(hole))
                continue
            halves = shapely.box(x0, y0, cut, y1), shapely.box(cut, y0, x1, y1)
        elif len(piece.exterior.coords) > MAX_CORNERS:
            x, y = (x0 + x1) / 2, (y0 + y1) / 2
            wide = x1 - x0 > y1 - y0
            halves = (
                shapely.box(x0, y0, *((x, y1) if wide else (x1, y))),
                shapely.box(*((x, y0) if wide else (x0, y)), x1, y1),
            )
        else:
            yield piece.simplify(0)
            continue
        for half in halves:
            waiting += _polygons(shapely.intersection(piece, half, grid_size=PRECISION))


def _limit_crossings(rings: List[Ring]) -> None:
    """Raise InputError if rings cross too often. A path of n points can have n * n faces, too many to fill."""
    ends = [side for ring in rings for side in zip(ring, ring[1:] + ring[:1]) if side[0] != side[1]]
    sides = shapely.linestrings(np.reshape(ends, (-1, 2, 2)))
    tree, crossings, near_pairs = shapely.STRtree(sides), 0, 0
    for start in range(0, len(sides), 16):
        some = sides[start : start + 16]
        ours, theirs = tree.query(some)
        later = theirs > ours + start + 1
        near_pairs += int(later.sum())
        crossings += int(shapely.crosses(some[ours[later]], sides[theirs[later]]).sum())
        if crossings > MAX_CROSSINGS or near_pairs > 100 * MAX_CROSSINGS:
            raise InputError(f"is too tangled to repair; the limit is {MAX_CROSSINGS:,} crossings")


def _odd_part(areas: List[Any]) -> Any:
    """Return what an odd number of the areas cover. Splitting the list in halves keeps the work near linear."""
    if len(areas) < 2:
        return areas[0] if areas else shapely.Polygon()
    half = len(areas) // 2
    return _area_of(_odd_part(areas[:half]).symmetric_difference(_odd_part(areas[half:])))


def _corners(segment: Any) -> List[Any]:
    if isinstance(segment, svgelements.Arc):
        return [point for curve in segment.as_cubic_curves() for point in _corners(curve)] or [segment.end]
    if isinstance(segment, svgelements.CubicBezier):
        return [segment.control1, segment.control2, segment.end]
    return (
        [segment.control, segment.end] if isinstance(segment, svgelements.QuadraticBezier) else [segment.end]
    )


def _polygons(shape: Any) -> List[Any]:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def _area_of(shape: Any) -> Any:
    return shapely.MultiPolygon(_polygons(shape))
