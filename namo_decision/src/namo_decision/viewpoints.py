"""Where to stand to see cells that something hides."""

from __future__ import annotations

import math
from typing import Iterable, List, Optional, Sequence

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import rasterize_all
from namo_core.costmap.routes import Costs, Route, Router
from namo_core.kernels.paths import line_cost
from namo_core.routing.object_costs import possible_base_cells
from namo_core.values.geometry import Point
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import OCCUPIED, UNKNOWN, Cell, Cells, Mask
from namo_core.values.objects import MapObject

_SAMPLES = 8
_RANGE_IN_RADII = 6
_NEAR_IN_RADII = 4
_MOST_LINES = 200
_WALLS_WITHIN, _OPEN_VIEW = 0.8, math.radians(55)
"""A view of a thing is open if, seen from the thing, the walls within so many metres lie this far from the camera."""


def unseen_near(costmap: Costmap, cells: Iterable[Cell]) -> Cells:
    """The unknown cells that keep the robot from standing in any of `cells`."""
    reach, found = costmap.grid.span(costmap.robot.radius) + 1, [np.empty((0, 2), np.int64)]
    for cell in cells:
        rows, cols = costmap.grid.window(cell, costmap.robot.radius + costmap.grid.resolution)
        unknown = np.argwhere(costmap.snapshot.occupancy[rows, cols] == UNKNOWN) + (rows.start, cols.start)
        found.append(unknown[np.square(unknown - cell).sum(axis=1) <= reach**2])
    return np.vstack(found)


def stands_that_matter(
    costmap: Costmap, blockers: Sequence[MapObject], blacklisted_grasps: GraspSet
) -> List[Cell]:
    """The nearest stand of each blocker, and the stands of the objects that cover those."""
    stands = [
        cell for item in blockers for _, cell in possible_base_cells(costmap, item, blacklisted_grasps)[:1]
    ]
    covering = [item for item in costmap.objects if any(map(costmap.inflated_footprint(item).holds, stands))]
    return stands + [
        cell for item in covering for _, cell in possible_base_cells(costmap, item, blacklisted_grasps)
    ]


def worth_a_look(costmap: Costmap) -> Cells:
    """The unknown and the stale cells near the robot."""
    snapshot = costmap.snapshot
    rows, cols = costmap.grid.window(
        costmap.grid.cell(snapshot.pose.point), _NEAR_IN_RADII * costmap.robot.radius
    )
    unsure = snapshot.occupancy[rows, cols] == UNKNOWN
    if snapshot.stale is not None:
        unsure |= snapshot.stale[rows, cols]
    return np.argwhere(unsure) + (rows.start, cols.start)


def any_in_sight(costmap: Costmap, cells: Cells) -> bool:
    """Whether no known wall or object hides one of a sample of `cells` from the robot."""
    here, clear = costmap.grid.cell(costmap.snapshot.pose.point), _transparent(costmap)
    if costmap.snapshot.stale is not None:
        clear |= costmap.snapshot.stale
    sample = cells[:: len(cells) // _MOST_LINES + 1].tolist() if costmap.grid.contains(here) else ()
    return any(line_cost(clear, Costs().entry_counts, 0, *here, *cell) >= 0 for cell in sample)


def places_that_see(costmap: Costmap, point: Point, distance: float) -> Cells:
    """The reachable cells within `distance` of a point, from which no other wall hides it."""
    grid, clear = costmap.grid, costmap.snapshot.occupancy != OCCUPIED
    target = grid.cell(point)
    rows, cols = grid.window(target, distance)
    clear[grid.window(target, costmap.robot.radius / 2)] = True
    cells = np.argwhere(costmap.reachable[rows, cols]) + (rows.start, cols.start)
    cells = cells[np.hypot(*(cells - target).T) <= grid.span(distance)]
    cells = cells[:: len(cells) // (2 * _MOST_LINES) + 1]
    seeing = [line_cost(clear, Costs().entry_counts, 0, *cell, *target) >= 0 for cell in cells.tolist()]
    return np.ascontiguousarray(cells[seeing] if any(seeing) else cells)


def least_slanted(costmap: Costmap, point: Point, places: Cells) -> Cells:
    """Return those of some places from which the view of a point does not run along a wall, or does so least."""
    grid, radius = costmap.grid, costmap.robot.radius
    rows, cols = grid.window(grid.cell(point), _WALLS_WITHIN)
    walls = np.argwhere(costmap.snapshot.occupancy[rows, cols] == OCCUPIED) + (rows.start, cols.start)
    to_walls, to_places = (grid.centers(cells) - point for cells in (walls, places))
    to_walls = to_walls[np.hypot(*to_walls.T) > radius]
    if not len(to_walls) or not len(places):
        return places
    to_walls, to_places = (rays / np.hypot(*rays.T)[:, None] for rays in (to_walls, to_places))
    angles = np.arccos(np.clip(to_places @ to_walls.T, -1, 1)).min(axis=1)
    return places[angles >= min(_OPEN_VIEW, 0.8 * angles.max())]


def _transparent(costmap: Costmap) -> Mask:
    objects = rasterize_all(costmap.grid, (item.footprint for item in costmap.objects))
    clear: Mask = (costmap.snapshot.occupancy != OCCUPIED) & ~objects
    if costmap.snapshot.unconfirmed:
        clear[tuple(costmap.grid.cells(costmap.snapshot.unconfirmed).T)] = False
    return clear


def way_to_viewpoint(
    costmap: Costmap, router: Router, unseen: Cells, tried: Sequence[Point], least_m2: float = 0.0
) -> Optional[Route]:
    """A safe route to the nearby place that shows the most of `unseen` for the least driving, if one shows any.

    Objects are taken to block sight. Places near those `tried`, and near the robot, are left out, and so are those that
    show less than `least_m2` of floor.
    """
    grid, radius, here = costmap.grid, costmap.robot.radius, costmap.snapshot.pose.point
    targets = unseen[:: math.ceil(len(unseen) / _SAMPLES)].tolist()
    clear, sample_m2 = _transparent(costmap), len(unseen) * grid.resolution**2 / len(targets)
    rows, cols = grid.window(Cell(*unseen.mean(axis=0).astype(int).tolist()), _RANGE_IN_RADII * radius)
    spacing = max(round(grid.span(radius / 2)), 1)
    places = np.argwhere(costmap.reachable[rows, cols][::spacing, ::spacing]) * spacing + (
        rows.start,
        cols.start,
    )
    ranked = []
    for place, point in zip(places.tolist(), grid.centers(places).tolist()):
        if all(math.dist(point, other) > radius / 2 for other in (here, *tried)):
            shown = sum(line_cost(clear, Costs().entry_counts, 0, *place, *target) >= 0 for target in targets)
            if shown and shown * sample_m2 >= least_m2:
                ranked.append((round((math.dist(point, here) + 2 * radius) / shown**2, 6), place))
    for _, place in sorted(ranked)[:_SAMPLES]:
        route = router.find(costmap, costmap.known_free, np.array([place]))
        if route is not None and route.length < 3 * _RANGE_IN_RADII * radius:
            return route
    return None
