"""One decision at a time."""

import math

import pytest

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router, goal_cells
from namo_decision.feasibility import is_cut_off
from namo_decision.layers.blacklist import Blacklist
from namo_decision.rules.decisions import Navigate, NoRoute, Relocate
from namo_decision.rules.paper import FrontierRule
from namo_decision.rules.table import make_rule
from support import box, carton, room, task

DOOR = box("door", 3, 2)
TWO_DOORS = [(2.92, 0, 3.08, 1.5), (2.92, 2.5, 3.08, 3.1)]
NARROW = [(2.9, 0, 3.1, 1.7), (2.9, 2.35, 3.1, 4)]
BEYOND = [(4, 0, 6, 4)]


def decide(snapshot, method="namo", **settings):
    rule = make_rule(Settings(method=method, **settings), task().goal, snapshot.grid)
    return rule.decide(Costmap(snapshot, task().robot), Blacklist())


def eq_2(snapshot):
    rule = FrontierRule(Router(), goal_cells(snapshot.grid, task().goal))
    return rule.decide(Costmap(snapshot, task().robot), Blacklist())


@pytest.mark.parametrize(
    ("snapshot", "follows"),
    [
        (room(unknown=BEYOND), "clearing"),
        (room(TWO_DOORS, [DOOR]), "detour"),
        (room(NARROW, [box("a", 1.8, 2)], unknown=[(2.95, 2, 3.05, 2.05)]), "detour"),
    ],
    ids=["no object on the clearing path", "a known detour", "the same frontier"],
)
def test_eq_2_navigates(snapshot, follows):
    decision = eq_2(snapshot)
    assert isinstance(decision, Navigate)
    assert decision.route is getattr(decision, follows)


@pytest.mark.parametrize(
    ("snapshot", "has_detour"),
    [(room(TWO_DOORS, [DOOR], unknown=BEYOND), True), (room(objects=[DOOR]), False)],
    ids=["the frontiers differ", "no detour"],
)
def test_eq_2_relocates(snapshot, has_detour):
    decision = eq_2(snapshot)
    assert isinstance(decision, Relocate)
    assert (decision.blockers, decision.detour is not None) == ((DOOR,), has_detour)


def test_eq_2_finds_no_route_through_a_wall():
    assert eq_2(room([(2.9, 0, 3.1, 4)], unknown=BEYOND)) == NoRoute()


def test_namo_drives_on_where_the_frontier_is_accessible_though_the_frontiers_differ():
    snapshot = room(TWO_DOORS, [DOOR], robot=(2, 2), unknown=BEYOND)
    assert isinstance(decide(snapshot, "namo-llm"), Relocate)
    for without in ("", "priced-route"):
        decision = decide(snapshot, without=without)
        assert isinstance(decision, Navigate)
        assert not decision.route.crossings(Costmap(snapshot, task().robot))


def test_the_greedy_baseline_relocates_only_when_no_detour_is_left():
    assert isinstance(decide(room(TWO_DOORS, [DOOR], unknown=BEYOND), "namo-sa"), Navigate)
    assert isinstance(decide(room(objects=[DOOR], unknown=BEYOND), "namo-sa"), Relocate)


def test_namo_looks_through_a_doorway_before_it_plans_a_push():
    far, near = (room(objects=[carton("c", 3, 2)], robot=(x, 2)) for x in (0.5, 2))
    assert isinstance(decide(far), Navigate)
    assert 1 < decide(far).limit_m < 1.9
    assert isinstance(decide(near), Relocate)
    assert isinstance(decide(far, without="look-first"), Relocate)
    assert isinstance(decide(room(objects=[DOOR], robot=(0.5, 2))), Relocate)


def test_namo_prefers_a_doorway_with_one_object_to_a_nearer_one_with_two():
    objects = [box("a", 3, 2.09), box("b", 3, 1.91), box("single", 3, 3.5)]
    snapshot = room([(2.92, 0, 3.08, 1.5), (2.92, 2.5, 3.08, 3)], objects)
    assert [item.id for item in decide(snapshot).blockers] == ["single"]


@pytest.mark.parametrize("method", ["namo", "namo-llm", "namo-sa"])
def test_an_object_whose_grasp_points_are_unseen_is_looked_at_before_failing(method):
    snapshot = room(objects=[DOOR], unknown=[(2.2, 0, 2.6, 4)])
    assert isinstance(eq_2(snapshot), NoRoute)
    assert isinstance(decide(snapshot, method), Navigate)


def test_the_map_proves_a_goal_unreachable_only_if_unknown_floor_could_not_help():
    def is_proven(snapshot):
        return is_cut_off(Costmap(snapshot, task().robot), goal_cells(snapshot.grid, task().goal))

    assert is_proven(room(objects=[box("across", 3, 2, math.pi / 2)]))
    assert not is_proven(room([(2.9, 0, 3.1, 4)], unknown=[(2.8, 3, 3.2, 4)]))
