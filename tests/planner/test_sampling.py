"""Eq. 3 to 5, tested statistically, and the theorem that rests on them."""

import math
from collections import Counter
from random import Random

import numpy as np
import pytest
from scipy import stats

from namo_core.configuration.settings import Settings
from namo_core.skills.lift.placements import can_put_down, sample_placement
from namo_core.skills.planning import Sampling
from namo_core.values.actions import PlanRequest
from namo_core.values.cause import Cause
from namo_planner.guides.geometric import geometric_guide
from namo_planner.methods import make_planner
from namo_planner.solvers.tree import Tree, sample_node, sample_object
from support import box, room, task

ALPHA = 0.001


def assert_follows(draws, chances):
    counts = Counter(draws)
    assert set(counts) <= set(chances)
    expected = [len(draws) * chance for chance in chances.values()]
    assert stats.chisquare([counts[key] for key in chances], expected).pvalue > ALPHA


@pytest.mark.parametrize("p_rand", [0, 0.2, 0.8])
def test_nodes_are_drawn_as_in_eq_3(p_rand):
    rng = Random(1)
    draws = [sample_node("ab", "abcde", p_rand, rng) for _ in range(10_000)]
    assert_follows(draws, {node: (1 - p_rand) / 5 + (node in "ab") * p_rand / 2 for node in "abcde"})


@pytest.mark.parametrize(("recommended", "p_obs"), [("c", 0), ("c", 0.2), ("c", 0.8), (None, 1)])
def test_objects_are_drawn_as_in_eq_4(recommended, p_obs):
    rng, bias = Random(2), p_obs if recommended else 0
    draws = [sample_object(recommended, "abcd", p_obs, rng) for _ in range(10_000)]
    assert_follows(draws, {item: (1 - bias) / 4 + (item == recommended) * bias for item in "abcd"})


@pytest.mark.parametrize("p_loc", [0, 0.5, 0.9])
def test_placements_are_drawn_as_in_eq_5(sim_map_of, p_loc):
    sim_map = sim_map_of(room(walls=(), objects=[box("a", 3, 2)], unknown=[(5, 0, 6, 4)]))
    move, sampling, rng = sim_map.move_of(sim_map.state.objects[0]), Sampling(p_loc, r=1.0), Random(3)
    poses = [sample_placement(move, sampling, rng) for _ in range(2500)]
    assert all(can_put_down(move.costmap, move.item.at(pose)) for pose in poses)

    def region(pose):
        distance = math.dist(pose.point, (3, 2))
        return "inner" if distance < 0.5 else "ring" if distance <= 1 else "left" if pose.x < 3 else "right"

    # The box's centre stays this far from the edge of the known floor, on average over its yaws.
    edge = (0.3 + 0.055) / math.pi
    areas = {"inner": math.pi / 4, "ring": 3 * math.pi / 4}
    near = {name: area / math.pi for name, area in areas.items()}
    areas.update({side: (x - edge) * (4 - 2 * edge) - math.pi / 2 for side, x in (("left", 3), ("right", 2))})
    total = sum(areas.values())
    chances = {name: p_loc * near.get(name, 0) + (1 - p_loc) * area / total for name, area in areas.items()}
    assert_follows(list(map(region, poses)), chances)
    yaws = np.array([pose.yaw for pose in poses])
    assert stats.kstest(yaws, stats.uniform(-math.pi, math.tau).cdf).pvalue > ALPHA


def test_with_no_placement_within_r_one_further_away_is_drawn(sim_map_of):
    sim_map = sim_map_of(room(walls=(), objects=[box("a", 3, 2)], unknown=[(2.9, 1.9, 3.1, 2.1)]))
    pose = sample_placement(sim_map.move_of(sim_map.state.objects[0]), Sampling(1.0, r=0.05), Random(0))
    assert math.dist(pose.point, (3, 2)) > 0.05


def test_a_nodes_score_counts_the_recommended_steps_and_the_guide_is_asked_once_a_node(sim_map_of, search_on):
    asked = []

    def guide(question):
        asked.append(question.snapshot.objects)
        return "a"

    root = sim_map_of(room(objects=[box("a", 1, 1), box("b", 1, 3)]))
    tree = Tree(search_on(root, guide, is_solved=lambda _: False))
    for _ in range(60):
        tree.grow()
    scores = [sum(step.item.id == "a" for step in node.steps) for node in tree.nodes]
    assert [node.score for node in tree.nodes] == scores
    assert max(scores) > 1
    assert tree.best == [node for node in tree.nodes if node.score == max(scores)]
    assert len(asked) == len(set(asked))


def plan_with(guide, seed, **settings):
    snapshot = room(objects=[box("a", 3, 2.09), box("b", 3, 1.91), box("decoy", 1.2, 0.6)])
    return make_planner(Settings(**settings), guide).plan(PlanRequest(snapshot, task(), seed))


def always_wrong(question):
    return "decoy"


@pytest.mark.parametrize("method", ["namo", "namo-llm"])
@pytest.mark.parametrize("seed", range(3))
def test_a_guide_that_is_always_wrong_still_leads_to_a_plan(method, seed):
    plan = plan_with(always_wrong, seed, method=method, iterations=20_000)
    assert plan.found
    assert {"a", "b"} <= {step.manipulation.object_id for step in plan.relocations}


def test_trusting_the_guide_alone_is_not_complete():
    assert plan_with(geometric_guide, 0, method="llm-plan", iterations=40).found
    # The decoy can be carried to where it is out of reach. Keep it wrong by keeping it near.
    plan = plan_with(always_wrong, 0, method="llm-plan", iterations=300, p_loc=1, r=0.05)
    assert (plan.found, plan.cause, plan.iterations) == (False, Cause.NO_PLAN, 300)
