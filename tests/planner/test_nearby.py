"""Searching on the part of a large map that lies round the passage."""

import pytest

from namo_core.configuration.settings import Settings
from namo_core.values.actions import PlanRequest
from namo_core.values.geometry import Point
from namo_planner.placement.placer import SPECIALISED_PLACERS
from namo_planner.planner import MethodPlanner, PlanningMethod
from namo_planner.solvers.nearby import solve_nearby
from namo_planner.termination import passage_is_open
from support import box, carton, room, task


def hall(side, item):
    """Return a request to pass the only doorway of a square hall, 10 m from its left wall and in its middle."""
    middle = side / 2
    walls = [(9.92, 0, 10.08, middle - 0.5), (9.92, middle + 0.5, 10.08, side)]
    snapshot = room(walls, [item("a", 10, middle)], (8, middle), size=(side, side), resolution=0.1)
    path = (Point(8, middle), Point(side - 2, middle))
    return PlanRequest(snapshot, task(goal=path[-1]), clearing_path=path, open_m=3.0)


def plan_nearby(request):
    """Return the plan for a request, and the grid on which its placement was searched for."""
    grids = []

    def place(search):
        grids.append(search.root.costmap.grid)
        return search.placer.search(search.root.move_of(search.root.manipulable[0]), search.rng)

    method = PlanningMethod(
        (lambda search: solve_nearby(search, place),), passage_is_open, SPECIALISED_PLACERS
    )
    return MethodPlanner(method, Settings(), guide=None).plan(request), grids[0]


@pytest.mark.parametrize("item", [box, carton])
def test_a_larger_map_is_searched_on_a_part_of_the_same_size(item):
    (small_plan, small), (large_plan, large) = (plan_nearby(hall(side, item)) for side in (60, 90))
    assert small.shape == large.shape
    (in_small,), (in_large,) = small_plan.relocations, large_plan.relocations
    assert in_small.manipulation.to.x == pytest.approx(in_large.manipulation.to.x)


def test_a_small_map_is_searched_whole():
    request = hall(16, box)
    plan, grid = plan_nearby(request)
    assert plan.found
    assert grid == request.snapshot.grid
