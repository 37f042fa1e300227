"""One decision at a time."""

import math

import pytest

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router, goal_cells
from namo_core.values.result import Mode
from namo_decision.doubts import Doubts
from namo_decision.paper_rules import FrontierRule
from namo_decision.policy import INFEASIBLE, Policy
from support import DOORWAY, box, carton, room, task

DOOR = box("door", 3, 2)
TWO_DOORS = [(2.92, 0, 3.08, 1.5), (2.92, 2.5, 3.08, 3.1)]
NARROW = [(2.9, 0, 3.1, 1.7), (2.9, 2.35, 3.1, 4)]
BEYOND = [(4, 0, 6, 4)]


def decide(snapshot, method="namo", **settings):
    job = task()
    policy = Policy(Settings(method=method, **settings), job.goal, snapshot.grid, Doubts())
    return policy.decide(Costmap(snapshot, job.robot))


def eq_2(snapshot):
    rule = FrontierRule(Router(), goal_cells(snapshot.grid, task().goal))
    return rule.decide(Costmap(snapshot, task().robot), Doubts())


@pytest.mark.parametrize(
    ("snapshot", "mode", "reason"),
    [
        (room(unknown=BEYOND), Mode.NAVIGATE, "crosses no object"),
        (room(TWO_DOORS, [DOOR]), Mode.NAVIGATE, "a known detour"),
        (room(NARROW, [box("a", 1.8, 2)], unknown=[(2.95, 2, 3.05, 2.05)]), Mode.NAVIGATE, "same frontier"),
        (room(TWO_DOORS, [DOOR], unknown=BEYOND), Mode.RELOCATE, "the frontiers differ"),
        (room(objects=[DOOR]), Mode.RELOCATE, "there is no detour"),
        (room([(2.9, 0, 3.1, 4)], unknown=BEYOND), Mode.FAIL, "no way"),
    ],
)
def test_each_case_of_eq_2(snapshot, mode, reason):
    decision = eq_2(snapshot)
    assert decision.mode is mode
    assert reason in decision.reason


def test_namo_drives_on_where_the_frontier_is_accessible_though_the_frontiers_differ():
    snapshot = room(TWO_DOORS, [DOOR], robot=(2, 2), unknown=BEYOND)
    assert decide(snapshot, "namo-llm").mode is Mode.RELOCATE
    for without in ("", "priced-route"):
        decision = decide(snapshot, without=without)
        assert decision.mode is Mode.NAVIGATE
        assert not decision.route.crossings(Costmap(snapshot, task().robot))


def test_the_greedy_baseline_relocates_only_when_no_detour_is_left():
    assert decide(room(TWO_DOORS, [DOOR], unknown=BEYOND), "namo-sa").mode is Mode.NAVIGATE
    assert decide(room(objects=[DOOR], unknown=BEYOND), "namo-sa").mode is Mode.RELOCATE


def test_namo_looks_through_a_doorway_before_it_plans_a_push():
    far, near = (room(objects=[carton("c", 3, 2)], robot=(x, 2)) for x in (0.5, 2))
    assert decide(far).mode is Mode.NAVIGATE
    assert 1 < decide(far).limit_m < 1.9
    assert decide(near).mode is decide(far, without="look-first").mode is Mode.RELOCATE
    assert decide(room(objects=[DOOR], robot=(0.5, 2))).mode is Mode.RELOCATE


def test_namo_prefers_a_doorway_with_one_object_to_a_nearer_one_with_two():
    objects = [box("a", 3, 2.09), box("b", 3, 1.91), box("single", 3, 3.5)]
    snapshot = room([(2.92, 0, 3.08, 1.5), (2.92, 2.5, 3.08, 3)], objects)
    assert [item.id for item in decide(snapshot).blockers] == ["single"]


@pytest.mark.parametrize("method", ["namo", "namo-llm", "namo-sa"])
def test_an_object_whose_grasp_points_are_unseen_is_looked_at_before_failing(method):
    snapshot = room(objects=[DOOR], unknown=[(2.2, 0, 2.6, 4)])
    assert eq_2(snapshot).mode is Mode.FAIL
    assert decide(snapshot, method).mode is Mode.NAVIGATE


def test_what_looks_like_a_bit_of_wall_is_looked_at_before_failing():
    walls = [*DOORWAY, (2.85, 1.97, 2.9, 2.03)]
    assert "looking at what stands at (2.9, 2.0)" in decide(room(walls)).reason
    assert decide(room(walls, robot=(2.3, 2))) is INFEASIBLE


def test_only_the_maps_proof_is_infeasible():
    assert decide(room(objects=[box("across", 3, 2, math.pi / 2)])) is INFEASIBLE
    assert decide(room([(2.9, 0, 3.1, 4)], unknown=[(2.8, 3, 3.2, 4)])).mode is Mode.NAVIGATE
