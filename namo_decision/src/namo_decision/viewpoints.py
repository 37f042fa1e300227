"""Where to stand to see cells that something hides."""

from __future__ import annotations

import math
from typing import List, Optional, Sequence, Tuple

import numpy as np

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import rasterize_all
from namo_core.costmap.routes import Costs, Route, Router
from namo_core.kernels.paths import line_cost
from namo_core.routing.object_costs import possible_base_cells
from namo_core.skills.registry import skill_of
from namo_core.values.geometry import Point
from namo_core.values.grasp import Grasp, GraspSet
from namo_core.values.grid import OCCUPIED, UNKNOWN, Cell, Cells, Mask
from namo_core.values.objects import MapObject

_SAMPLES = 8
"""A viewpoint is scored on so many of the hidden cells, and so many of the best viewpoints are searched a route to."""
_RANGE_IN_RADII = 6
"""Viewpoints lie within so many robot radii of the hidden cells."""
_NEAR_IN_RADII = 4
_MAX_LINES = 200
"""At most about so many lines of sight are traced for one question."""
_WALLS_WITHIN_M, _OPEN_VIEW = 0.8, math.radians(55)
"""A view of a point is open if, seen from that point, the walls within so many metres lie this far from the camera."""


def grasps_towards_hidden_floor(
    costmap: Costmap, objects: Sequence[MapObject], blacklisted_grasps: GraspSet
) -> List[Tuple[MapObject, Grasp]]:
    """Return the grasps that the robot can get to, and whose skill can use the floor behind the object."""
    candidates = [
        (item, grasp, cell)
        for item in objects
        for grasp, cell in possible_base_cells(costmap, item, blacklisted_grasps)
        if skill_of(grasp).crosses_unknown
    ]
    if not candidates:
        return []
    reached = costmap.flood(costmap.free_or_unknown & costmap.known)
    return [(item, grasp) for item, grasp, cell in candidates if reached[cell]]


def floor_behind(
    costmap: Costmap, objects: Sequence[MapObject], blacklisted_grasps: GraspSet, settings: Settings
) -> Cells:
    """Return the unknown cells over which some objects may be moved."""
    unseen = (
        skill_of(grasp).unseen_floor(costmap, item, grasp, settings)
        for item, grasp in grasps_towards_hidden_floor(costmap, objects, blacklisted_grasps)
    )
    return np.vstack((np.empty((0, 2), np.int64), *unseen))


def unknown_or_stale_nearby(costmap: Costmap) -> Cells:
    """Return the unknown and the stale cells near the robot."""
    snapshot = costmap.snapshot
    rows, cols = costmap.grid.window(
        costmap.grid.cell(snapshot.pose.point), _NEAR_IN_RADII * costmap.robot.radius
    )
    unsure = snapshot.occupancy[rows, cols] == UNKNOWN
    if snapshot.stale is not None:
        unsure |= snapshot.stale[rows, cols]
    return np.argwhere(unsure) + (rows.start, cols.start)


def any_in_sight(costmap: Costmap, cells: Cells) -> bool:
    """Return whether one of a sample of `cells` is hidden from the robot by no known wall or object."""
    here, transparent = costmap.grid.cell(costmap.snapshot.pose.point), _transparent(costmap)
    if not costmap.grid.contains(here):
        return False
    if costmap.snapshot.stale is not None:
        transparent |= costmap.snapshot.stale
    return any(_sees(transparent, here, cell) for cell in cells[:: len(cells) // _MAX_LINES + 1].tolist())


def places_that_see(costmap: Costmap, point: Point, distance: float) -> Cells:
    """Return the reachable cells within `distance` of a point from which no wall hides it, or all if none sees it."""
    grid, transparent = costmap.grid, costmap.snapshot.occupancy != OCCUPIED
    target = grid.cell(point)
    transparent[grid.window(target, costmap.robot.radius / 2)] = True
    rows, cols = grid.window(target, distance)
    cells = np.argwhere(costmap.reachable[rows, cols]) + (rows.start, cols.start)
    cells = cells[np.hypot(*(cells - target).T) <= grid.span(distance)]
    cells = cells[:: len(cells) // (2 * _MAX_LINES) + 1]
    seeing = [_sees(transparent, cell, target) for cell in cells.tolist()]
    return np.ascontiguousarray(cells[seeing] if any(seeing) else cells)


def least_slanted(costmap: Costmap, point: Point, places: Cells) -> Cells:
    """Return those of some places from which the view of a point does not run along a wall, or does so least."""
    grid, radius = costmap.grid, costmap.robot.radius
    rows, cols = grid.window(grid.cell(point), _WALLS_WITHIN_M)
    walls = np.argwhere(costmap.snapshot.occupancy[rows, cols] == OCCUPIED) + (rows.start, cols.start)
    to_walls, to_places = (grid.centers(cells) - point for cells in (walls, places))
    to_walls = to_walls[np.hypot(*to_walls.T) > radius]
    if not len(to_walls) or not len(places):
        return places
    to_walls, to_places = (rays / np.hypot(*rays.T)[:, None] for rays in (to_walls, to_places))
    angles = np.arccos(np.clip(to_places @ to_walls.T, -1, 1)).min(axis=1)
    return places[angles >= min(_OPEN_VIEW, 0.8 * angles.max())]


def route_to_viewpoint(
    costmap: Costmap, router: Router, unseen: Cells, tried: Sequence[Point], least_m2: float = 0.0
) -> Optional[Route]:
    """Return a route to the nearby place that shows the most of `unseen` for the least driving, or None.

    Objects are taken to block sight. Places near the robot or near those `tried` are left out, and so are places that
    show less than `least_m2` of floor.
    """
    grid, radius, here = costmap.grid, costmap.robot.radius, costmap.snapshot.pose.point
    targets = unseen[:: math.ceil(len(unseen) / _SAMPLES)].tolist()
    transparent, m2_per_target = _transparent(costmap), len(unseen) * grid.resolution**2 / len(targets)
    rows, cols = grid.window(Cell(*unseen.mean(axis=0).astype(int).tolist()), _RANGE_IN_RADII * radius)
    spacing, corner = max(round(grid.span(radius / 2)), 1), (rows.start, cols.start)
    places = np.argwhere(costmap.reachable[rows, cols][::spacing, ::spacing]) * spacing + corner
    ranked = []
    for place, point in zip(places.tolist(), grid.centers(places).tolist()):
        if all(math.dist(point, other) > radius / 2 for other in (here, *tried)):
            shown = sum(_sees(transparent, place, target) for target in targets)
            if shown and shown * m2_per_target >= least_m2:
                ranked.append((round((math.dist(point, here) + 2 * radius) / shown**2, 6), place))
    for _, place in sorted(ranked)[:_SAMPLES]:
        route = router.find(costmap, costmap.known_free, np.array([place]))
        if route is not None and route.length < 3 * _RANGE_IN_RADII * radius:
            return route
    return None


def _transparent(costmap: Costmap) -> Mask:
    """Return the cells that hold no wall, no object and no unconfirmed obstacle."""
    objects = rasterize_all(costmap.grid, (item.footprint for item in costmap.objects))
    transparent: Mask = (costmap.snapshot.occupancy != OCCUPIED) & ~objects
    if costmap.snapshot.unconfirmed:
        transparent[tuple(costmap.grid.cells(costmap.snapshot.unconfirmed).T)] = False
    return transparent


def _sees(transparent: Mask, start: Sequence[int], end: Sequence[int]) -> bool:
    """Return whether the line between two cells crosses only transparent ones."""
    return bool(line_cost(transparent, Costs().entry_counts, 0, *start, *end) >= 0)
