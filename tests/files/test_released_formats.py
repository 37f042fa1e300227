"""Files of every released format stay readable. Add fixtures; never change one."""

import math

import pytest

import namo_sim
from files.samples import RELEASED, released_record
from namo_core.values.geometry import Pose
from namo_core.values.snapshot import Goal, Robot
from namo_sim.scenario import Sensor


def test_scenario_1_keeps_its_meaning():
    scenario = namo_sim.load_scenario(RELEASED / "scenario-1.yaml")
    assert (scenario.name, scenario.grid.shape, scenario.h_min) == ("released", (200, 300), 1)
    assert (scenario.start, scenario.sensor) == (Pose(1, 2, 0), Sensor(3.5, True))
    assert (scenario.task.robot, scenario.task.goal) == (Robot(0.3, 0.2, 3), Goal((5, 2), 0.25))
    assert [(item.label, item.outline[2]) for item in scenario.fixed] == [
        ("wall", (3.08, 1.5)),
        ("pillar", (3.08, 4)),
    ]
    box, fern = scenario.objects
    assert (box.id, box.kind.height, box.kind.mass, box.kind.movable) == ("b01", 0.2, 0.3, True)
    assert box.footprint[0] == pytest.approx((2.85, 1.9725))
    assert not fern.kind.movable
    assert fern.grasp_points[0] == pytest.approx((1 - 0.6 * math.sin(0.5), 0.5 + 0.6 * math.cos(0.5)))


def test_run_1_is_read_and_valid():
    scenario = namo_sim.load_scenario(RELEASED / "scenario-1.yaml")
    record = namo_sim.read_record(RELEASED / "run-1.json")
    assert namo_sim.validate_run(scenario, record) == (1, pytest.approx(5.2))


def test_new_records_keep_the_keys_of_run_1(tmp_path):
    scenario, settings = namo_sim.load_scenario(RELEASED / "scenario-1.yaml"), namo_sim.Settings()
    record = namo_sim.to_record(scenario, settings, namo_sim.solve(scenario, settings), sim="embedded")
    namo_sim.write_record(tmp_path / "run.json", record)
    assert namo_sim.read_record(tmp_path / "run.json") == record
    old = released_record()
    assert {key: type(record[key]) for key in old} == {key: type(value) for key, value in old.items()}
    assert {tuple(action) for action in record["actions"]} == {tuple(action) for action in old["actions"]}
    assert record["execution_s"] == pytest.approx(record["planning_s"] + record["distance_m"] / 0.2, abs=1e-4)
    assert record["sim"] == "embedded"


def test_a_scenario_and_a_record_of_release_68c445f_keep_their_meaning():
    scenario = namo_sim.load_scenario(RELEASED / "scenario-68c445f.yaml")
    robot, carton, bench = scenario.task.robot, scenario.classes["carton"], scenario.classes["bench"]
    assert (robot.skills, robot.payload, robot.holonomic) == (("push", "haul"), 2, True)
    assert (carton.skills, carton.cost, bench.skills) == (("push",), 3, ("haul",))
    assert (scenario.knows, scenario.stuck, scenario.centers_of_mass) == (
        "map",
        ("c2",),
        (("c1", (0.05, 0)),),
    )
    assert scenario.people[0].radius == 0.2
    record = namo_sim.read_record(RELEASED / "run-68c445f.json")
    assert {action["type"] for action in record["actions"]} == {"move", "push", "haul"}
    assert "trace" in record and "cause" not in record
    assert namo_sim.validate_run(scenario, record) == (2, pytest.approx(record["distance_m"]))


def test_a_cause_that_a_later_version_adds_is_kept_but_must_be_text(tmp_path):
    path = tmp_path / "run.json"
    namo_sim.write_record(path, {**released_record(), "cause": "battery_empty"})
    assert namo_sim.read_record(path)["cause"] == "battery_empty"
    namo_sim.write_record(path, {**released_record(), "cause": 7})
    with pytest.raises(namo_sim.InputError, match="cause: must be text, not 7"):
        namo_sim.read_record(path)


def test_the_python_api_keeps_its_names():
    assert all(getattr(namo_sim, name).__name__ == name for name in namo_sim.__all__)
    assert set(namo_sim.__all__) >= {
        *("Carry", "InputError", "InvalidRun", "Move", "NamoError", "Outcome", "Progress", "RunResult"),
        *("Scenario", "Settings", "load_scenario", "parse_scenario", "plot_run", "read_record", "solve"),
        *("to_record", "validate_run", "write_record"),
    }
    assert not hasattr(namo_sim, "sovle")
