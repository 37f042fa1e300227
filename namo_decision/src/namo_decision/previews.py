"""Routes for those who only look at them: the one that a goal would get, and the one that is published."""

from __future__ import annotations

import math
from typing import Optional, Tuple

from namo_core.configuration.config import Config
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.factory import make_costmap
from namo_core.costmap.routes import Route, Router, goal_cells
from namo_core.errors import InputError
from namo_core.kernels.dilation import disc, first_near
from namo_core.routing.route_search import UNKNOWN_COST, cheapest_route
from namo_core.values.checks import check_numbers
from namo_core.values.extent import padded
from namo_core.values.geometry import Path, Point
from namo_core.values.grid import OCCUPIED
from namo_core.values.objects import MapObject
from namo_core.values.result import Progress
from namo_core.values.snapshot import Goal, Robot, Snapshot, Task
from namo_decision.layers.inflation import MARGIN_SHARES
from namo_decision.layers.stack import LayerStack


def preview_path(
    snapshot: Snapshot, layers: LayerStack, robot: Robot, goal: Goal, relocation_cost: float
) -> Path:
    """Return the path that the robot would set out on from the snapshot's pose, or an empty one if there is none.

    It uses the robot's own layers, and as much of the safety margin as leaves a route.
    """
    snapshot = layers.apply(snapshot)
    for margin in dict.fromkeys(share * robot.margin for share in MARGIN_SHARES):
        costmap = make_costmap(snapshot, robot.grown(margin))
        # A start on floor that has not been seen is fine here, since the path is not driven.
        path = _path_to(costmap, goal, relocation_cost) if costmap.grid.contains(costmap.start) else ()
        if path:
            return path
    return ()


def make_plan(config: Config, layers: LayerStack, snapshot: Snapshot, goal: Point, tolerance: float) -> Path:
    """Return the answer to move_base's service of this name, from the snapshot's pose. Raises InputError."""
    check_numbers([tolerance], "tolerance")
    if config.grows:
        snapshot = padded(padded(snapshot, goal), snapshot.pose.point)
    region = Goal(goal, max(tolerance, config.goal_radius, config.grid.resolution))
    return preview_path(snapshot, layers, config.robot, region, config.settings.relocation_cost)


def published_plan(task: Task, progress: Progress, heading: Optional[float]) -> Tuple[Path, Optional[float]]:
    """Return a decision's route as move_base would show it, and the yaw at its end, if it has one.

    A route that enters the goal ends with the goal's `heading`, and on its centre if walls allow.
    """
    route, goal = progress.route, task.goal
    if not route or not goal.contains(route[-1]):
        return route, None
    if _clears_walls(progress.snapshot, route[-1], goal.center, task.robot.radius):
        return (*route, goal.center), heading
    return route, heading


def is_blocked_by(
    costmap: Costmap, goal: Goal, objects: Tuple[MapObject, ...], relocation_cost: float
) -> bool:
    """Return whether the route to a goal passes through one of some objects."""
    try:
        if not costmap.grid.contains(costmap.grid.cell(goal.center)):
            costmap = make_costmap(padded(costmap.snapshot, goal.center), costmap.robot)
    except InputError:
        return False
    route = _route_to(costmap, goal, relocation_cost)
    return route is not None and any(each.item in objects for each in route.crossings(costmap))


def _route_to(costmap: Costmap, goal: Goal, relocation_cost: float) -> Optional[Route]:
    """Return the cheapest route, which may pass through objects that can be moved."""
    ends, router = goal_cells(costmap.grid, goal), Router(straightening=True, relocation_cost=relocation_cost)
    return cheapest_route(costmap, router, costmap.static_free, ends, frozenset(), (), UNKNOWN_COST)


def _path_to(costmap: Costmap, goal: Goal, relocation_cost: float) -> Path:
    """Return a path that ends as navfn's does: on the goal's centre, or else as near to it as the robot can get.

    It is empty if no point within the goal's radius can be reached.
    """

    def path_within(radius: float) -> Path:
        route = _route_to(costmap, Goal(goal.center, radius), relocation_cost)
        return () if route is None else costmap.after_escape(route.path)

    path = path_within(0.0)
    if path:  # It ends in the middle of the goal's cell.
        return (path[0], *path[1:-1], goal.center)
    # A route stops where it enters the goal, so bisect for the smallest radius that has one.
    path, too_small = path_within(goal.radius), 0.0
    while path and math.dist(path[-1], goal.center) - too_small > costmap.grid.resolution:
        radius = (too_small + math.dist(path[-1], goal.center)) / 2
        nearer = path_within(radius)
        if nearer:
            path = nearer
        else:
            too_small = radius
    return path


def _clears_walls(snapshot: Snapshot, start: Point, end: Point, radius: float) -> bool:
    """Return whether a disc can go straight between two points, on the map and clear of its occupied cells."""
    grid = snapshot.grid
    if not grid.contains(grid.cell(end)):
        return False
    cells = Route(grid, (start, end)).cells
    return bool(first_near(snapshot.occupancy, OCCUPIED, cells, disc(grid.span(radius)))[0] == len(cells))
