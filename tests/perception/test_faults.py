import math

import pytest

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_core.values.result import Outcome
from namo_sim.faults import HYDRA, Faults, parse_faults
from namo_sim.files import load_scenario
from namo_sim.records.run_record import to_record
from namo_sim.records.validation import validate_run
from namo_sim.robot.hydra_noise import HydraNoise
from namo_sim.robot.noisy_graph import noisy_graph
from namo_sim.runner import solve
from namo_sim.world.true_world import TrueWorld
from perception.synthetic import box, errors

PAIR = [box(3, 2.09, name="a"), box(3, 1.91, name="b")]


def nodes(faults, seed=0):
    return noisy_graph(PAIR, {"box": 3}, faults, seed).nodes


def test_each_option_gives_its_error():
    assert [max(errors(node.pose, item.pose)) < 1e-9 for node, item in zip(nodes(Faults()), PAIR[::-1])] == [
        True
    ] * 2
    (merged,) = nodes(Faults(merge=0.2))
    assert (*merged.pose, *merged.size) == pytest.approx((3, 2, 0, 0.3, 0.235))
    assert len(nodes(Faults(duplicates=1))) == 4
    off = [errors(nodes(Faults(noise=0.03, yaw=0.2), seed)[0].pose, PAIR[1].pose) for seed in range(30)]
    metres, degrees = map(max, zip(*off))
    assert 0.02 < metres <= 0.03 and 0.15 < math.radians(degrees) <= 0.2


def test_late_objects_come_after_so_many_readings():
    robot, counts = HydraNoise(TrueWorld(load_scenario("door")), Faults(late=3), 0), []
    for _ in range(5):
        counts.append(len(robot.snapshot().objects))
        robot.sense()
    assert counts == [0, 0, 0, 1, 1]


def test_an_object_that_was_measured_keeps_its_exact_pose():
    robot = HydraNoise(TrueWorld(load_scenario("door")), Faults(noise=0.03), 0)
    measured = robot.measure(*robot.snapshot().objects)
    robot.sense()
    assert robot.snapshot().objects == (measured,)


@pytest.mark.parametrize(
    "faults", ["hydra", "noise=0.06,yaw=0.5", "merge=0.3", "late=50", "noise=0.03,duplicates=1"]
)
@pytest.mark.parametrize("name", ["joint", "access"])
def test_the_robot_recovers(name, faults):
    scenario, settings = load_scenario(name), Settings(seed=1)
    result = solve(scenario, settings, faults=parse_faults(faults))
    assert (result.outcome, result.relocations) == (Outcome.REACHED, scenario.h_min)
    validate_run(scenario, to_record(scenario, settings, result))


def test_a_house_is_crossed_though_its_map_has_the_errors():
    scenario, settings, worst = load_scenario("case1"), Settings(), []

    def on_progress(progress):
        if not progress.relocations:
            for item in progress.snapshot.objects:
                worst.append(min(errors(item.pose, real.pose) for real in scenario.objects)[0])

    result = solve(scenario, settings, on_progress=on_progress, faults=HYDRA)
    assert result.outcome is Outcome.REACHED and max(worst) > 0.015
    validate_run(scenario, to_record(scenario, settings, result))


def test_faults_are_parsed_and_checked():
    assert parse_faults("hydra, late=9") == Faults(**{**vars(HYDRA), "late": 9})
    for text in ("", "fog=1", "noise", "noise=-1", "noise=nan", "late=1.5", "duplicates=2"):
        with pytest.raises(InputError):
            parse_faults(text)
