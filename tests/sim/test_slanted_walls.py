"""Whole runs through doors that do not lie along the map's axes, and runs that a narrow place ends."""

import math

import pytest

from namo_sim import Cause, Outcome, Settings, parse_scenario, to_record
from support import slanted_door, valid_run


@pytest.mark.parametrize("degrees", range(0, 90, 5))
def test_a_door_with_three_cells_to_spare_is_passed_at_every_angle(degrees):
    assert valid_run(parse_scenario(slanted_door(0.76, degrees))).outcome is Outcome.REACHED


def test_a_robot_with_errors_passes_a_slanted_door():
    assert valid_run(parse_scenario(slanted_door(0.85, 45)), faults="robot").outcome is Outcome.REACHED


@pytest.mark.parametrize(
    ("width", "outcome", "cause"),
    [(0.65, Outcome.GAVE_UP, Cause.NO_ROUTE), (0.4, Outcome.INFEASIBLE, Cause.UNREACHABLE)],
)
def test_a_door_that_is_too_narrow_on_the_map_is_in_the_reason_and_in_the_record(width, outcome, cause):
    scenario = parse_scenario(slanted_door(width, 30))
    result = valid_run(scenario)
    assert (result.outcome, result.cause) == (outcome, cause) and str(result.narrow_place) in result.reason
    place = to_record(scenario, Settings(), result)["narrow_place"]
    assert math.dist(place["position"], (2, 2)) < 0.1 and not place["is_corner"]
    assert width - 0.15 < place["width_m"] <= width and place["needed_width_m"] == 0.6
