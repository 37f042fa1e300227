"""What a relocation is worth."""

from dataclasses import replace

import pytest

from namo_core.configuration.config import parse_config
from namo_core.values.result import Outcome
from namo_sim import InputError, Settings, load_scenario
from namo_sim.generate import generated_scenario
from support import manipulations, two_doorways, valid_run, variant


def moved(scenario, **settings):
    result = valid_run(scenario, **settings)
    assert result.outcome is Outcome.REACHED
    return [each.object_id for each in manipulations(result)]


@pytest.mark.parametrize("skill", ["lift", "push", "haul"])
@pytest.mark.parametrize(
    ("cart", "box", "chosen"), [(2.5, 2, "c1"), (6, 2, "b1"), (1e7, 0, "b1"), (0, 0, "c1")]
)
def test_the_robot_drives_as_far_as_the_difference_in_cost_is_worth(skill, cart, box, chosen):
    assert moved(two_doorways(skill, cart={"cost": cart}, box={"cost": box})) == [chosen]


@pytest.mark.parametrize(("cost", "chosen"), [(0, ["c1"]), (1, ["c1"]), (4, []), (1e7, [])])
def test_the_robot_goes_round_if_that_is_less_than_a_relocation_is_worth(cost, chosen):
    scenario = two_doorways()
    assert moved(replace(scenario, objects=scenario.objects[:1]), relocation_cost=cost) == chosen


def test_a_costly_object_is_still_moved_if_there_is_no_other_route():
    assert moved(two_doorways(cart={"cost": 1e7}, box={"movable": False})) == ["c1"]


@pytest.mark.parametrize("name", ["case1", "case2", "case3", "case4", *range(300, 306)])
def test_with_all_known_and_relocations_costly_the_fewest_are_made(name):
    scenario = load_scenario(name) if isinstance(name, str) else generated_scenario(name)
    assert len(moved(replace(scenario, knows="all"), relocation_cost=1000)) == scenario.h_min


def test_a_robots_file_has_both_costs():
    config = parse_config(
        {"classes": {"box": {"size": [1, 1], "cost": 7}}, "settings": {"relocation_cost": 3}}
    )
    assert (config.object_classes["box"].cost, config.settings.relocation_cost) == (7, 3)


@pytest.mark.parametrize("cost", [-1, float("nan"), float("inf"), "much"])
def test_a_cost_is_a_length(cost):
    with pytest.raises(InputError, match="relocation_cost"):
        Settings(relocation_cost=cost)
    with pytest.raises(InputError, match="cost"):
        variant("door", classes={"box": {"size": [1, 1], "cost": cost}})
