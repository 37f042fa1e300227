"""`namo check` on the records of a robot with a footprint, and their pictures."""

import math
from contextlib import nullcontext

import pytest

from namo_core.errors import InvalidRun
from namo_core.values.actions import Move, Push
from namo_core.values.geometry import Pose
from namo_core.values.result import Outcome, RunResult
from namo_sim import Settings, load_scenario, to_record, validate_run
from namo_sim.files import find_scenario
from namo_sim.pictures.timeline import state_at
from support import WEST, needs_shared, reference_checker

DOWN = -1.5708
TO_THE_DOOR = ((1.2, 0.6, DOWN), (1.2, 2.6, DOWN), (1.2, 2.6, 0), (2.935, 2.6, 0))


def move(*poses):
    return Move.along([Pose(*pose) for pose in poses])


def push(end_x):
    return Push.along("c1", WEST, Pose(4.5, 2.6), (Pose(*TO_THE_DOOR[-1]), Pose(end_x, 2.6)))


RUNS = {
    "": [move(*TO_THE_DOOR), push(3.975)],
    "needs .*heading": [Move(move(*TO_THE_DOOR).path)],
    "outline touches a fixed obstacle": [move((1.2, 0.6, DOWN), (1.2, 0.6, 1.5))],
    "outline touches c1": [move(*TO_THE_DOOR, (3.02, 2.6, 0))],
    "slides sideways": [move(*TO_THE_DOOR[:2], (2, 2.6, DOWN))],
    "does not end against": [move(*TO_THE_DOOR), push(3.9)],
    "does not end against c1": [move(*TO_THE_DOOR), push(4.05)],
}


def record_of(actions):
    result = RunResult(Outcome.GAVE_UP, "it ends here", tuple(actions), 0.0, 0.0)
    return to_record(load_scenario("long_robot"), Settings(), result)


@pytest.mark.parametrize("fault", RUNS)
def test_a_record_is_judged_by_the_outline(fault):
    with pytest.raises(InvalidRun, match=fault) if fault else nullcontext():
        validate_run(load_scenario("long_robot"), record_of(RUNS[fault]))


@needs_shared
@pytest.mark.parametrize("fault", RUNS)
def test_the_reference_checker_agrees(fault):
    checker = reference_checker()
    with pytest.raises(checker.Invalid) if fault else nullcontext():
        checker.check(find_scenario("long_robot"), record_of(RUNS[fault]))


def test_a_picture_shows_the_robot_with_its_heading_and_a_pushed_object_waiting_for_it():
    scenario = load_scenario("long_robot")
    assert state_at(scenario, RUNS[""], 1).robot == pytest.approx((1.2, 1.6, DOWN))
    closing_in = state_at(scenario, RUNS[""], 2 + math.dist(*TO_THE_DOOR[2:]) + 0.02)
    assert closing_in.load.pose == pytest.approx((3.5, 2.6, 0))
