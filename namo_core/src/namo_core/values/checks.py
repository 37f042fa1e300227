"""Checks on values that come from other programs. Each raises InputError, and names the value."""

from __future__ import annotations

from typing import Iterable, Sequence, Tuple

import shapely

from namo_core.errors import InputError
from namo_core.values.geometry import Outline, Point
from namo_core.values.grasp import known_skill_names
from namo_core.values.grid import MAX_CELLS, Grid
from namo_core.values.objects import ObjectClass
from namo_core.values.zones import Zones, polygons_of

MAX_METRES = 1e7
MAX_ENTRIES = 10_000
MAX_GRASPS = 256


def check_numbers(numbers: Iterable[float], name: str) -> None:
    """Check that every number is finite, and no larger than `MAX_METRES`."""
    for number in numbers:
        if not abs(number) <= MAX_METRES:
            raise InputError(f"{name}: {number} is not a finite number within ±{MAX_METRES:,.0f}")


def check_count(count: int, name: str, limit: int = MAX_ENTRIES) -> None:
    """Check that a list has at most `limit` entries."""
    if count > limit:
        raise InputError(f"{name}: has {count:,} entries; the limit is {limit:,}")


def check_zone_count(zones: Zones) -> Zones:
    """Check that the zones of each kind have at most `MAX_ENTRIES` polygons in all, and return the zones."""
    for kind, of_kind in zones._asdict().items():
        check_count(len(polygons_of(of_kind)), f"the list of all {kind} polygons")
    return zones


def check_grid(grid: Grid, name: str) -> Grid:
    """Check a grid's origin, resolution and number of cells, and return the grid."""
    check_numbers((*grid.origin, grid.resolution), name)
    if grid.resolution < 0.001:
        raise InputError(f"{name}: the resolution is {grid.resolution:g} m; it must be at least 0.001")
    if not 0 < grid.rows * grid.cols <= MAX_CELLS:
        raise InputError(f"{name}: has {grid.cols} x {grid.rows} cells; it must have 1 to {MAX_CELLS:,}")
    return grid


def checked_outline(corners: Sequence[Sequence[float]], name: str) -> Outline:
    """Check that corners form a simple polygon with an area, and return them as an outline."""
    check_count(len(corners), name)
    outline = tuple(Point(*corner) for corner in corners)
    check_numbers((number for corner in outline for number in corner), name)
    if len(set(outline)) < 3 or not shapely.polygons(outline).is_valid:
        raise InputError(f"{name}: is not a simple polygon with an area")
    return outline


def check_class(kind: ObjectClass) -> ObjectClass:
    """Check an object class's outline, grasps, height and mass, and return the class."""
    name = f"class {kind.name!r}"
    checked_outline(kind.outline, name)
    check_count(len(kind.grasps), f"grasps of {name}", MAX_GRASPS)
    check_numbers((kind.height, kind.mass, *(number for grasp in kind.grasps for number in grasp)), name)
    return kind


def checked_skills(skills: object) -> Tuple[str, ...]:
    """Return a list of skill names without repeats. Raises ValueError, as pydantic expects of a validator."""
    if not isinstance(skills, (list, tuple)) or not all(name in known_skill_names for name in skills):
        raise ValueError(f"must be a list with any of {', '.join(known_skill_names)}, such as [push]")
    return tuple(dict.fromkeys(skills))


def check_inside(grid: Grid, point: Point, name: str) -> None:
    if not grid.contains(grid.cell(point)):
        raise InputError(f"{name} at ({point.x:g}, {point.y:g}) is outside the workspace")
