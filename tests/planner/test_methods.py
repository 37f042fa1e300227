"""The table of methods, and how a planner uses a row."""

from dataclasses import replace

import pytest

from namo_core.configuration.settings import METHODS, Settings
from namo_core.values.actions import PlanRequest
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point
from namo_planner.methods import PLANNING_METHODS, make_planner, method_for
from namo_planner.planner import MethodPlanner, PlanningMethod
from namo_planner.postprocess import prune, reoptimise_placements
from namo_planner.solvers.fewest.solver import fewest_relocations
from namo_planner.solvers.packed_floor import clear_packed_floor
from namo_planner.solvers.tree import guide_first_tree_search, tree_search
from namo_planner.solvers.whole_route import open_whole_route
from namo_planner.termination import passage_is_open
from support import box, carton, corners, room, task


def solvers_without(*unused):
    return tuple(solver for solver in PLANNING_METHODS["namo"].solvers if solver not in unused)


def test_both_halves_of_the_table_have_the_same_methods():
    assert list(PLANNING_METHODS) == list(METHODS)


def test_the_tree_search_is_the_last_solver_of_method_namo():
    assert method_for(Settings()).solvers[-1] is guide_first_tree_search


@pytest.mark.parametrize(
    ("idea", "changes"),
    [
        ("unpacking", {"solvers": solvers_without(clear_packed_floor)}),
        ("fewest-relocations", {"solvers": solvers_without(open_whole_route, fewest_relocations)}),
        ("pruning", {"postprocess": ()}),
        ("careful-placement", {"placers": {}, "postprocess": (prune,)}),
        ("kept-route", {"postprocess": (prune, reoptimise_placements)}),
    ],
)
def test_switching_an_idea_off_takes_out_its_parts_and_no_others(idea, changes):
    assert method_for(Settings(without=idea)) == replace(PLANNING_METHODS["namo"], **changes)


def test_solvers_are_tried_in_order_until_one_finds_a_plan():
    called = []
    solvers = (lambda _: called.append("before"), tree_search, lambda _: called.append("after"))
    planner = MethodPlanner(PlanningMethod(solvers, passage_is_open), Settings(), guide=None)
    assert planner.plan(PlanRequest(room(objects=[box("a", 3, 2)]), task())).found
    assert called == ["before"]


def test_only_the_request_says_whether_a_push_has_failed_before():
    nowhere_to_push = replace(task(), keep_clear=(corners(0, 0, 6, 4),))
    snapshot, path = room(objects=[carton("c", 3, 2)]), (Point(1, 2), Point(5, 2))
    request = PlanRequest(snapshot, nowhere_to_push, clearing_path=path, open_m=3.0)
    planner = make_planner(Settings(iterations=200))
    first = planner.plan(request)
    assert (first.cause, first.iterations) == (Cause.NO_PLAN, 3)
    assert planner.plan(request) == first
    assert planner.plan(replace(request, failed_objects=frozenset({"c"}))).iterations == first.iterations + 20
