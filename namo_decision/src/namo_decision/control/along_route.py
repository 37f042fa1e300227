"""Finding the robot's place on a route."""

from __future__ import annotations

from namo_core.costmap.routes import Route
from namo_core.values.geometry import Point
from namo_core.values.grid import Cells


def index_ahead(route: Route, point: Point, metres: float) -> int:
    """Return the index of the route's cell that lies `metres` past the one nearest to a point."""
    return route.index_at(route.along[route.nearest_index(route.grid.cell(point))] + metres)


def cells_ahead(route: Route, point: Point, metres: float) -> Cells:
    """Return the cells of the next `metres` of a route, after the one nearest to a point."""
    here = route.nearest_index(route.grid.cell(point))
    cells: Cells = route.cells[here + 1 : route.index_at(route.along[here] + metres) + 1]
    return cells
