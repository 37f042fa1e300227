"""Scenarios with several goals and with zones: their files, runs, records and pictures."""

import copy
import json
import signal
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from PIL import Image

from files.samples import MAP, saved
from namo_core.costmap.raster import inflate
from namo_core.errors import StepFailed
from namo_sim import (
    InputError,
    InvalidRun,
    Outcome,
    Settings,
    load_scenario,
    parse_scenario,
    plot_run,
    read_record,
    runner,
    solve,
    to_record,
    validate_run,
    write_record,
)
from namo_sim.bench.job import Conditions, Job, execute
from namo_sim.faults import parse_faults
from namo_sim.pictures import DecisionHistory, animate_run, animation
from namo_sim.pictures.legs import legs_of
from namo_sim.robot.ideal import IdealPerception
from namo_sim.ros.parameters import check_gazebo_can_run, to_parameters
from support import SCENARIOS, SHARED, corners, reference_checker

DAY = yaml.safe_load((SCENARIOS / "day.yaml").read_text())
NEAR = {"center": [1, 2.2]}
"""A goal in the first room, which is soon reached."""


def content(**keys):
    return {**copy.deepcopy(DAY), **keys}


def area(*rectangle):
    return [list(corner) for corner in corners(*rectangle)]


def valid_record(tmp_path, keys, faults=None):
    """Run a day, and return its record once both our checker and the reference checker accept it."""
    scenario = parse_scenario(keys)
    record = to_record(scenario, Settings(), solve(scenario, faults=faults and parse_faults(faults)))
    assert_valid(tmp_path, keys, record)
    return record


def assert_valid(tmp_path, keys, record):
    validate_run(parse_scenario(keys), record)
    if SHARED.is_dir():
        reference_checker().check(saved(tmp_path, yaml.safe_dump(keys)), record)


@pytest.fixture(scope="module")
def day():
    scenario, history = load_scenario("day"), DecisionHistory()
    result = solve(scenario, on_progress=history.add, on_goal_ended=lambda *_: history.end_goal())
    return scenario, result, history


@pytest.fixture
def record(day):
    return to_record(day[0], Settings(), day[1])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"goal": NEAR}, "goal, goals: give one of the two, not both"),
        ({"goals": []}, "goals: needs at least one goal"),
        ({"goals": None}, "goal: is missing"),
        ({"goals": [NEAR, {"center": [9, 1]}]}, "goals[1].center: (9, 1) is outside the workspace"),
        ({"goals": [{**NEAR, "changes": [{"id": "bim", "pose": None}]}]}, "did you mean 'bin'?"),
        ({"goals": [{**NEAR, "changes": [{"id": "bin"}]}]}, "goals[0].changes[0]: needs a pose"),
        (
            {"goals": [{**NEAR, "changes": [{"id": "bin", "pose": [1, 9]}]}]},
            "changes[0].pose: (1, 9) is outside",
        ),
        ({"keep_out": [[[0, 0], [1, 1]]]}, "keep_out[0]: needs at least 3 different corners"),
        ({"keep_clear": area(0, 0, 1, 1)}, "keep_clear[0][0]: must be [x, y]"),
        ({"keep_clear": ["nowhere.yaml"]}, "keep_clear[0]: "),
    ],
)
def test_a_bad_key_is_named(keys, message):
    with pytest.raises(InputError) as caught:
        parse_scenario(content(**keys))
    assert message in str(caught.value)


def test_a_zone_may_be_a_mask_beside_the_scenario(tmp_path):
    cells = np.full((4, 4), 255, np.uint8)
    cells[0, 2:] = 0
    Image.fromarray(cells).save(tmp_path / "map.pgm")
    saved(tmp_path, MAP, "mask.yaml")
    scenario = load_scenario(saved(tmp_path, yaml.safe_dump(content(keep_out=["mask.yaml"]))))
    (polygon,) = to_parameters(scenario)["keep_out"]
    assert sorted(polygon) == sorted(area(1, 1.5, 2, 2))


def test_a_day_is_reached_and_its_record_is_valid_once_written(record, tmp_path):
    write_record(tmp_path / "run.json", record)
    assert read_record(tmp_path / "run.json") == json.loads(json.dumps(record))
    assert_valid(tmp_path, DAY, record)
    assert record["outcome"] == "reached" and "actions" not in record
    assert [run["changes"] for run in record["runs"]] == [["carton"], ["carton"], [], ["bin"]]
    assert [run["relocations"] > 0 for run in record["runs"]] == [True, False, False, True]


def test_a_change_needs_room_and_may_bring_an_object_back(tmp_path):
    goals = [
        {**NEAR, "changes": [{"id": "bin", "pose": [2.3, 1.5, 0]}, {"id": "carton", "pose": None}]},
        {**NEAR, "changes": [{"id": "carton", "pose": [7.4, 1.9, 0]}]},
        {**NEAR, "changes": [{"id": "bin", "pose": None}, {"id": "carton", "pose": [7.4, 1.9, 0]}]},
    ]
    record = valid_record(tmp_path, content(goals=goals))
    assert [run["changes"] for run in record["runs"]] == [["carton"], [], ["bin", "carton"]]


def test_a_robot_may_leave_a_keep_out_zone_at_whose_edge_it_starts(tmp_path):
    assert (
        valid_record(tmp_path, content(goals=[NEAR], keep_out=[area(0, 0, 2, 1.55)]))["outcome"] == "reached"
    )


def test_a_goal_that_fails_does_not_end_the_day(tmp_path):
    record = valid_record(tmp_path, content(goals=[{"center": [4.7, 4.3]}, NEAR]))
    assert [run["outcome"] == "reached" for run in record["runs"]] == [False, True]
    assert (record["outcome"], record["cause"]) == (record["runs"][0]["outcome"], record["runs"][0]["cause"])
    assert record["reason"].startswith("1 of 2 goals reached; goal 1: ")


@pytest.mark.parametrize("faults", ["robot", "hydra"])
def test_with_faults_each_run_has_only_its_own_true_paths(tmp_path, faults):
    record = valid_record(tmp_path, content(goals=[NEAR, {"center": [1, 1.5]}]), faults)
    assert [0.2 < run["distance_m"] < 1 for run in record["runs"]] == [True, True]


def test_among_people_each_run_has_its_own_trace(tmp_path):
    keys = content(goals=[NEAR, NEAR, {"center": [1, 1.5]}], people=[{"track": [[0, 7, 3], [99, 7, 3]]}])
    first, idle, last = (run["trace"] for run in valid_record(tmp_path, keys)["runs"])
    assert idle == [] and first[-1] == last[0]


def test_a_relocation_that_outlasts_its_goal_counts_for_the_next(tmp_path, monkeypatch):
    keys = yaml.safe_load((SCENARIOS / "door.yaml").read_text())
    keys.update(goals=[keys.pop("goal")] * 2, resolution=0.05, h_min=0)

    def jammed(*_):
        raise StepFailed("the gripper does not open")

    monkeypatch.setattr(IdealPerception, "release", jammed)
    scenario = parse_scenario(keys)
    result = solve(scenario, on_goal_ended=lambda *_: monkeypatch.undo())
    assert [(run.result.outcome, run.result.relocations) for run in result.runs] == [
        (Outcome.GAVE_UP, 0),
        (Outcome.REACHED, 1),
    ]
    assert_valid(tmp_path, keys, to_record(scenario, Settings(), result))


def test_an_interrupt_keeps_the_goals_done_so_far(namo, monkeypatch, tmp_path):
    def interrupted_solve(scenario, settings, on_goal_ended, **others):
        def report(index, run):
            on_goal_ended(index, run)
            signal.raise_signal(signal.SIGINT)

        return solve(scenario, settings, on_goal_ended=report, **others)

    monkeypatch.setattr(runner, "solve", interrupted_solve)
    status, output, _ = namo("run", "day", "--out", "run.json")
    record = read_record("run.json")
    assert (status, record["outcome"]) == (1, "cancelled")
    assert output.startswith("goal 1 of 4: reached, 1 relocation, ")
    assert [run["outcome"] for run in record["runs"]] == ["reached", *["cancelled"] * 3]
    assert_valid(tmp_path, DAY, record)


def test_what_is_cached_for_one_goal_is_dropped_at_the_next():
    scenario, sizes = parse_scenario(content(goals=[DAY["goals"][0], {"center": [7, 3]}])), []
    solve(scenario, on_goal_ended=lambda *_: sizes.append(inflate.cache_info().currsize))
    assert sizes[1] < sizes[0]


def test_a_benchmark_counts_a_whole_day_as_one_run():
    record = execute(
        Job(parse_scenario(content(goals=[NEAR, {"center": [1, 1.5]}])), Settings()), Conditions("cpu")
    )
    assert (record["status"], len(record["runs"])) == ("reached", 2)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda record: record["runs"].pop(), "runs: has 3, for 4 goals"),
        (lambda record: record["runs"][1].update(changes=[]), "runs[1].changes: leaves out carton"),
        (lambda record: record["runs"][2].update(changes=["bin"]), "runs[2].changes: has bin"),
        (lambda record: record["runs"][2]["actions"].clear(), "runs[2].outcome: is reached, but"),
        (lambda record: record["runs"][2].update(outcome="gave_up"), "outcome: is reached, but a day"),
        (lambda record: record.update(relocations=0), "relocations: is 0"),
        (lambda record: record.update(record["runs"][0]), "runs: is missing"),
    ],
)
def test_a_spoilt_record_is_invalid(day, record, spoil, message):
    spoil(record)
    with pytest.raises(InvalidRun) as caught:
        validate_run(day[0], record)
    assert str(caught.value).startswith(message)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"keep_out": [area(6, 0, 6.1, 5)]}, r"runs\[0\].*the robot touches the zone keep_out\[0\]"),
        ({"keep_clear": [area(0, 0, 8, 5)]}, r"runs\[0\].*carton is left in the zone keep_clear\[0\]"),
        ({"goals": None, "goal": NEAR}, "runs: the scenario has a single goal"),
    ],
)
def test_a_record_is_invalid_under_other_rules(record, keys, message):
    with pytest.raises(InvalidRun, match=message):
        validate_run(parse_scenario(content(**keys)), record)


def test_each_leg_begins_as_the_last_one_and_the_changes_left_things(day):
    first, second, _, last = legs_of(*day[:2])
    (relocation,) = [action for action in first.result.actions if hasattr(action, "to")][-1:]
    assert [(item.id, item.pose) for item in second.taken] == [("carton", relocation.to)]
    assert second.scenario.start.point == first.result.actions[-1].path[-1]
    assert last.put == last.scenario.objects and last.put[0].pose == (4, 1.5, 0)


def test_the_plot_numbers_the_goals_and_the_relocations(day, tmp_path):
    plot_run(*day[:2], day[2][-1].snapshot, tmp_path / "day.svg")
    texts = set(ElementTree.parse(tmp_path / "day.svg").getroot().itertext())
    assert {"1: carton", "4: bin", "keep out", "keep clear", "put by people"} <= texts


def test_the_animation_shows_every_goal(day, tmp_path, monkeypatch):
    monkeypatch.setattr(animation, "MAX_DRIVING_FRAMES", 1e-3)
    monkeypatch.setattr(animation, "MAX_PAUSES", 1)
    animate_run(*day, tmp_path / "day.gif")
    assert Image.open(tmp_path / "day.gif").n_frames == 4 + 1


def test_gazebo_refuses_a_day(day):
    with pytest.raises(InputError, match="sim:=embedded"):
        check_gazebo_can_run(day[0])
