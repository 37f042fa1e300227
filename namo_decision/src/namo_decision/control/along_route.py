"""Finding the robot's place on a route."""

from __future__ import annotations

import numpy as np

from namo_core.costmap.routes import Route
from namo_core.values.geometry import Point
from namo_core.values.grid import Cells


def nearest_index(route: Route, point: Point) -> int:
    """Return the index of the route's cell that is nearest to a point."""
    return int(np.square(route.cells - route.grid.cell(point)).sum(axis=1).argmin())


def index_ahead(route: Route, point: Point, metres: float) -> int:
    """Return the index of the route's cell that lies `metres` past the one nearest to a point."""
    return route.index_at(route.along[nearest_index(route, point)] + metres)


def cells_ahead(route: Route, point: Point, metres: float) -> Cells:
    """Return the cells of the next `metres` of a route, after the one nearest to a point."""
    here = nearest_index(route, point)
    cells: Cells = route.cells[here + 1 : route.index_at(route.along[here] + metres) + 1]
    return cells
