"""Under method namo, another guide changes the recommendations and nothing else."""

import pytest

from namo_core.configuration.settings import Settings
from namo_core.values.actions import PlanRequest
from namo_planner.guides.geometric import geometric_guide
from namo_planner.methods import make_planner
from namo_sim import parse_scenario, solve
from namo_sim.generate import generate_house
from support import box, room, task, variant

TWO_DOORWAYS = ((2.92, 0, 3.08, 0.5), (2.92, 1.5, 3.08, 2.5), (2.92, 3.5, 3.08, 4))
TWO_PAIRS = (box("a", 3, 0.91), box("b", 3, 1.09), box("c", 3, 2.91), box("d", 3, 3.09))


def plan_with(own_guide, **settings):
    """Plan in a room whose two doorways hold two boxes each. The one with a and b is the nearer."""
    request = PlanRequest(room(TWO_DOORWAYS, TWO_PAIRS, robot=(1, 1)), task(goal=(5, 1)))
    return make_planner(Settings(**settings), own_guide).plan(request)


def moved(plan):
    return {relocation.manipulation.object_id for relocation in plan.relocations}


@pytest.mark.parametrize("name", ["joint", "access", "push_access", "hard house"])
def test_a_wrapper_round_the_geometric_guide_gives_the_same_run(name):
    is_house = name == "hard house"
    scenario = parse_scenario(generate_house(6, hard=True)) if is_house else variant(name, resolution=0.05)
    plain, wrapped = solve(scenario), solve(scenario, guide=lambda question: geometric_guide(question))
    assert plain.relocations > 0
    assert (wrapped.actions, wrapped.trace) == (plain.actions, plain.trace)


def test_a_guide_with_no_opinion_leaves_the_order_of_removals_to_the_planner():
    expected = plan_with(geometric_guide)
    assert moved(expected) == {"a", "b"}
    assert plan_with(lambda question: None) == expected
    assert plan_with(None, guide="none") == expected


def test_a_guide_that_prefers_another_doorway_is_followed_and_asked_once_for_each_map():
    asked = []

    def far_doorway(question):
        asked.append(question.snapshot.objects)
        unmoved = [item.id for item in question.candidates if item in TWO_PAIRS[2:]]
        return unmoved[0]

    assert moved(plan_with(far_doorway)) == {"c", "d"}
    assert len(asked) == len(set(asked)) == 2
