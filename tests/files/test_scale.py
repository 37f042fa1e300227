"""Numbers with which a run would exhaust the memory, or the robot could not move."""

import warnings

import pytest
import yaml

from files.samples import saved
from namo_core.configuration.config_file import check_config_file
from namo_core.configuration.text_file import InputWarning
from namo_core.errors import InputError
from namo_core.values.result import Outcome
from namo_sim import load_scenario, solve

ROOM = {
    "format": "namo-scenario/1",
    "size": [30, 4],
    "resolution": 0.05,
    "robot": {"start": [1, 2]},
    "sensor": {"range": 3},
    "goal": {"center": [2, 2]},
}
PERSON = {"track": [[0, 5, 1], [9, 5, 3]]}
BEAM = {"id": "b", "class": "beam", "pose": [3, 0.5]}


def room(tmp_path, **changes):
    return load_scenario(saved(tmp_path, yaml.safe_dump({**ROOM, **changes})))


@pytest.mark.parametrize(
    "changes, message",
    [
        (
            {"people": [PERSON, {**PERSON, "radius": 2500}]},
            r"people\[1\].radius: 2500 m is past .* 200 m.* in metres",
        ),
        (
            {"classes": {"beam": {"size": [1e7, 0.1]}}, "objects": [BEAM]},
            "classes.beam: the perimeter .* in metres",
        ),
        (
            {"classes": {"beam": {"polygon": [[0, 0], [1e6, 0], [0, 0.1]]}}, "objects": [BEAM]},
            "classes.beam: the perimeter",
        ),
        (
            {"people": [PERSON], "robot": {"start": [29, 2], "speed": 1e-4}},
            "robot.speed: .* 267,500 s.* a higher speed",
        ),
        ({"sensor": {"range": 0.2}}, "sensor.range: 0.2 m does not reach .* radius 0.3 m.* at least 0.4 m"),
        ({"sensor": {"range": 0.3}}, "sensor.range: 0.3 m does not reach"),
    ],
)
def test_a_scenario_is_refused_with_the_key_the_cause_and_the_cure(tmp_path, changes, message):
    with pytest.raises(InputError, match=f"scenario.yaml: {message}"):
        room(tmp_path, **changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"sensor": {"range": 0.1}, "robot": {"start": [1, 2], "knows": "map"}},
        {"robot": {"start": [1, 2], "speed": 1e-4}},
        {"classes": {"unused": {"size": [1e7, 1]}}},
        {"people": [{"track": [[0, 60, 2], [99, 60, 2]], "radius": 25}]},
    ],
)
def test_odd_numbers_that_do_no_harm_still_run(tmp_path, changes):
    assert solve(room(tmp_path, **changes)).outcome is Outcome.REACHED


@pytest.mark.parametrize("resolution, radius", [(0.05, 0.3), (0.02, 0.3), (0.1, 0.22), (0.05, 0.105)])
def test_the_range_that_the_message_asks_for_is_enough(tmp_path, resolution, radius):
    changes = {"resolution": resolution, "robot": {"start": [1, 2], "radius": radius}}
    with pytest.warns(InputWarning, match=r"sensor\.range: .* barely reaches"):
        room(tmp_path, sensor={"range": radius + resolution}, **changes)
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        scenario = room(tmp_path, sensor={"range": round(radius + 2 * resolution, 6)}, **changes)
    assert solve(scenario).outcome is Outcome.REACHED


@pytest.mark.parametrize(
    "text, message",
    [
        ("robot: {radius: 2500}", "robot/radius: 2500 m is past .* in metres"),
        ("classes: {beam: {size: [1000000, 1]}}", "classes/beam: the perimeter"),
    ],
)
def test_a_robots_configuration_has_the_same_limits(tmp_path, text, message):
    with pytest.raises(InputError, match=f"robot.yaml: {message}"):
        check_config_file(saved(tmp_path, text, "robot.yaml"))


def test_a_camera_that_sees_no_further_than_the_robots_radius_gets_a_warning(tmp_path):
    with pytest.warns(
        InputWarning, match=r"camera/range: 0\.2 m does not reach past a robot of radius 0\.3 m"
    ):
        check_config_file(saved(tmp_path, "{mapper: rgbd, camera: {range: 0.2}}", "robot.yaml"))
