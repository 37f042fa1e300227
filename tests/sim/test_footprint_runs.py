"""Whole runs of robots with a footprint."""

import pytest

from namo_sim import Cause, Outcome, Settings, load_scenario, solve, to_record
from namo_sim.generate import generated_scenario
from support import SHARED, manipulations, needs_shared, reference_checker, valid_run, variant

JACKAL = [[0.254, 0.215], [-0.254, 0.215], [-0.254, -0.215], [0.254, -0.215]]


@pytest.mark.parametrize("faults", [None, "robot"])
@pytest.mark.parametrize("skill", ["push", "haul"])
def test_a_long_robot_backs_out_of_its_bay_and_clears_a_narrow_door(skill, faults):
    result = valid_run(variant("long_robot", robot={"skills": [skill]}), faults)
    assert result.outcome is Outcome.REACHED
    assert [action.skill for action in manipulations(result)] == [skill]


@pytest.mark.parametrize("skill", ["lift", "push", "haul"])
def test_a_jackal_crosses_a_generated_house(skill):
    assert valid_run(generated_scenario(0, skill, footprint=JACKAL)).outcome is Outcome.REACHED


@needs_shared
@pytest.mark.parametrize("name", ["corner", "door", "haul", "push", "reverse"])
def test_each_reference_shape_is_solved_with_the_fewest_relocations(name):
    path = SHARED / "scenarios" / "shapes" / f"shape_{name}.yaml"
    scenario = load_scenario(path)
    result = solve(scenario)
    assert result.cause is Cause.NONE
    assert reference_checker().check(path, to_record(scenario, Settings(), result))[0] == scenario.h_min
