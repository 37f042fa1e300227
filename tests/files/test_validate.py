import json
import math
import random

import pytest

import namo_sim
from files.samples import RELEASED, changed, released_record, saved
from namo_sim import InputError, InvalidRun, load_scenario, read_record, validate_run
from support import SCENARIOS, needs_shared, reference_checker

SCENARIO = (RELEASED / "scenario-1.yaml").read_text()


def recount(record, start=(1, 2)):
    points = [start, *(point for action in record["actions"] for point in action["path"])]
    record["distance_m"] = sum(map(math.dist, points, points[1:]))
    record["relocations"] = sum(action["type"] == "carry" for action in record["actions"])
    return record


def doctored(index=None, **changes):
    record = released_record()
    if index is None:
        return {**record, **changes}
    record["actions"][index].update(changes)
    return recount(record)


def driven(*path, outcome="gave_up"):
    return recount(doctored(actions=[{"type": "move", "path": list(path)}], outcome=outcome), path[0])


def released_at(x, y, yaw):
    stand = [x - 0.6 * math.cos(yaw), y - 0.6 * math.sin(yaw)]
    record = doctored(1, to=[x, y, yaw], path=[[2.4, 2], stand])
    return recount({**record, "actions": record["actions"][:2], "outcome": "cancelled"})


CRAMPED = ("start: [1, 2]", "start: [2.8, 1]")
FAULTS = [
    (doctored(relocations=0), None, "relocations: is 0, but the actions hold 1"),
    (doctored(distance_m=4.9), None, "distance_m: is 4.90, but the paths give 5.20"),
    (doctored(2, path=[[2.4, 1.4], [2.4, 2], [4.6, 2]]), None, "ends outside the goal"),
    (doctored(), ("h_min: 1", "h_min: 2"), "fewer than h_min"),
    (
        doctored(2, path=[[2.4, 2], [5, 2]]),
        None,
        r"actions\[2\]: starts at \(2.40, 2.00\), but the robot is at",
    ),
    (driven([1, 2], [5, 2]), None, "touches b01"),
    (driven([1, 2], [2.65, 1]), None, r"touches a fixed obstacle \(wall\) at \(2.65, 1.00\).* 0.270 m"),
    (driven([1, 2], [-1, 2]), None, "touches the workspace's boundary"),
    (doctored(2, path=[[2.4, 1.4], [2.4, 1.1]]), None, "touches b01"),
    (doctored(1, object="fern", grasp=0), None, "fern is not a movable object"),
    (doctored(1, object="b99"), None, "b99 is not a movable object"),
    (doctored(1, grasp=0), None, "1.200 m from the grasp point of b01"),
    (doctored(1, to=[2.4, 0.7, -1.5708]), None, "0.100 m from the release point of b01"),
    (released_at(2.8, 1, 0), None, r"b01 is put into a fixed obstacle \(wall\)"),
    (released_at(0.1, 2, math.pi), None, "b01 is put into the workspace's boundary"),
    (released_at(1.05, 0.65, -1.57), None, "b01 is put into fern"),
    (released_at(3.2, 1.2, 0), ("[2.92, 0, 3.08, 1.5]", "[2.92, 0, 2.95, 1.5]"), "stands between .* release"),
    (doctored(), ("fixed:", "fixed:\n  - {rect: [2.75, 1.9, 2.76, 2.1]}"), "stands between .* grasp"),
    (doctored(), ("range: 3.5", "range: 1"), "never been in sensor range"),
    (driven([2.8, 1], [2.86, 1], [2, 1]), CRAMPED, "touches a fixed obstacle"),
    (driven([2.8, 1], [2.8, 0.35], [2, 0.5]), CRAMPED, "touches a fixed obstacle"),
]
SOUND = [
    (doctored(), None),
    (doctored(actions=[], relocations=0, distance_m=0, outcome="cancelled"), None),
    (driven([1, 2]), None),
    (driven([1, 2], [2.63, 1], [2.63, 1]), None),
    (driven([2.8, 1], [2, 1]), CRAMPED),
    (released_at(2.77, 1, 0), None),
]


def scenario_file(folder, change):
    return saved(folder, changed(SCENARIO, *change) if change else SCENARIO)


@pytest.mark.parametrize(("record", "change", "message"), FAULTS)
def test_a_doctored_run_is_refused_with_the_cause(tmp_path, record, change, message):
    with pytest.raises(InvalidRun, match=message):
        validate_run(load_scenario(scenario_file(tmp_path, change)), record)


@pytest.mark.parametrize(("record", "change"), SOUND)
def test_a_sound_run_gives_its_totals(tmp_path, record, change):
    totals = validate_run(load_scenario(scenario_file(tmp_path, change)), record)
    assert totals == pytest.approx((record["relocations"], record["distance_m"]))


def test_a_grasp_that_the_class_lacks_is_refused():
    with pytest.raises(InvalidRun, match="b01 has no grasp 2"):
        validate_run(load_scenario(RELEASED / "scenario-1.yaml"), doctored(1, grasp=2))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"reached"', '"won"', "outcome: must be 'reached', 'infeasible'"),
        ("[5.0, 2.0]", "[NaN, 2.0]", r"actions\[2\].path\[2\]\[0\]: nan is not a finite number"),
        ('"grasp": 1, ', "", r"actions\[1\]: a carry needs grasp"),
        ('"grasp": 1', '"grasp": -1', r"actions\[1\].grasp: -1 is not a whole number"),
        ("[[1.0, 2.0], [2.4, 2.0]]", "[]", r"actions\[0\].path: needs at least one point"),
        ('"seed": 0', '"seed": 0, "seed": 1', "'seed': the key is repeated"),
        ("run/1", "run/2", "format: namo-run/2 is newer"),
        ("}]\n}", "", "line 21: not valid JSON"),
        ("0.02", "[" * 100_000, "is nested too deeply|line 11: not valid JSON"),
    ],
    ids=lambda value: value[:20],
)
def test_a_malformed_record_is_bad_input(tmp_path, old, new, message):
    text = changed((RELEASED / "run-1.json").read_text(), old, new)
    with pytest.raises(InputError, match=f"run.json: ({message})"):
        read_record(saved(tmp_path, text, "run.json"))


def verdicts(reference, path, scenario, record):
    found = []
    for check, subject, fault in (
        (validate_run, scenario, InvalidRun),
        (reference.check, path, reference.Invalid),
    ):
        try:
            check(subject, record)
            found.append(True)
        except fault:
            found.append(False)
    return found


@needs_shared
def test_the_reference_checker_agrees_on_doctored_runs(tmp_path):
    reference = reference_checker()
    for record, change, *fault in FAULTS + SOUND:
        path = scenario_file(tmp_path, change)
        assert verdicts(reference, path, load_scenario(path), record) == [not fault] * 2, fault


@needs_shared
def test_the_reference_checker_agrees_on_runs_shaken_at_random():
    reference, path, rng = reference_checker(), SCENARIOS / "joint.yaml", random.Random(0)
    scenario = load_scenario(path)
    text = json.dumps(namo_sim.to_record(scenario, namo_sim.Settings(), namo_sim.solve(scenario)))
    seen = []
    for _ in range(100):
        record = json.loads(text)
        action = rng.choice(record["actions"])
        point = rng.choice(action["path"] + [action.get("to", action["path"][-1])])
        point[rng.randrange(len(point))] += rng.gauss(0, rng.choice([0.02, 0.3]))
        ours, theirs = verdicts(reference, path, scenario, recount(record, scenario.start.point))
        assert ours == theirs, record
        seen.append(ours)
    assert 10 < sum(seen) < 90
