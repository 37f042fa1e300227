import re
from dataclasses import replace

import pytest
import yaml

from namo_core.configuration.config import Config, parse_config
from namo_core.configuration.config_file import check_config_file
from namo_core.errors import InputError
from namo_sim.files import find_scenario, load_scenario
from namo_sim.ros.parameters import main, to_parameters
from support import ROOT, WAFFLE

SHIPPED = ROOT / "launch" / "config" / "namo.yaml"


def test_the_shipped_file_shows_every_key_at_its_default():
    shown, config = yaml.safe_load(SHIPPED.read_text()), check_config_file(SHIPPED)
    defaults = Config().model_dump(by_alias=True)
    assert set(shown) == set(defaults)
    assert config.grows and config.grid == Config().grid
    shown["workspace"].update(
        yaml.safe_load("\n".join(re.findall(r"# (\w+: \[.*)", SHIPPED.read_text())[:2]))
    )
    assert parse_config(shown).grid == config.grid and not parse_config(shown).grows
    for key in set(defaults) - {"classes", "settings"}:
        assert config.model_dump(by_alias=True)[key] == defaults[key]
        assert not isinstance(defaults[key], dict) or set(shown[key]) == set(defaults[key]) - {"footprint"}
    assert config.settings == Config().settings


@pytest.mark.parametrize(
    "text, cause",
    [
        ("robott: {}", "robott: unknown key"),
        ("robot: {radius: -1}", "robot/radius: Input should be greater than 0"),
        ("robot: {radius: .nan}", "robot/radius: Input should be a finite number"),
        ("robot:", "robot: "),
        ("robot: {footprint: [[1, 1], [2, 1], [2, 2]]}", "robot/footprint: must hold the origin"),
        (
            "robot: {radius: 1, footprint: '[[1, 0], [-1, 1], [-1, -1]]'}",
            "robot: radius, footprint: give one",
        ),
        ("topics: {scan: 'a b'}", "topics/scan"),
        ("workspace: {size: [9000, 9000]}", "workspace: has 180000 x 180000 cells"),
        ("classes: {box: {grasps: []}}", "either size or polygon"),
        ("classes: {box: {polygon: [[0, 0], [1, 1], [1, 0], [0, 1]]}}", "'box': is not a simple polygon"),
        ("keep_clear: [[[0, 0], [1, 1]]]", r"keep_clear\[0\]"),
        ("settings: {sede: 1}", "settings/sede: unknown key"),
        ("settings: {method: best}", "method: 'best' is not one of"),
        ("mapper: a\nmapper: b", "line 2: the key 'mapper' is repeated"),
        ("[", "not valid YAML"),
        ("- 1", "must be a mapping"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_key(tmp_path, text, cause):
    path = tmp_path / "robot.yaml"
    path.write_text(text)
    with pytest.raises(InputError, match=f"robot.yaml: .*{cause}"):
        check_config_file(path)


@pytest.mark.parametrize("name", ["case1", "access"])
def test_a_scenario_arrives_unchanged_and_under_other_parameters(name):
    scenario = load_scenario(name)
    told = yaml.safe_load(yaml.safe_dump(to_parameters(scenario)))
    config = parse_config({"scenario": told})
    assert (config.grid, config.robot) == (scenario.grid, scenario.task.robot)
    assert config.object_classes == scenario.classes
    coarse = parse_config({"scenario": told, "workspace": {"resolution": 0.1}})
    assert coarse.grid.shape == (scenario.grid.rows // 5, scenario.grid.cols // 5)


@pytest.mark.parametrize("defaults", ["scenario", "model"])
def test_a_radius_or_a_footprint_replaces_the_shape_that_a_launch_gives(defaults):
    scenario = load_scenario("door")
    shaped = replace(scenario, task=replace(scenario.task, robot=WAFFLE))
    told = yaml.safe_load(yaml.safe_dump(to_parameters(shaped)))
    assert parse_config({defaults: told, "robot": {"speed": WAFFLE.speed}}).robot == WAFFLE
    assert parse_config({defaults: told, "robot": {"radius": 0.4}}).robot == WAFFLE.as_disc(0.4)
    outline = {"footprint": told["robot"]["footprint"]}
    assert (
        parse_config({defaults: to_parameters(scenario), "robot": outline}).robot.footprint
        == WAFFLE.footprint
    )


@pytest.mark.parametrize(
    "sim, faults, cause",
    [
        ("gazebo", "", "not installed: move_base, xacro"),
        ("gazebo", "hydra", "faults: only sim:=embedded simulates perception errors"),
        ("embedded", "noise=2", "faults: noise: 2.0 is not between 0 and 1"),
    ],
)
def test_a_launch_that_cannot_work_is_stopped_with_the_cause(monkeypatch, capsys, sim, faults, cause):
    monkeypatch.setenv("NAMO_GAZEBO_MISSING", "move_base xacro ")
    monkeypatch.setattr("sys.argv", ["scenario_params", "door", sim, "rgbd", "", "", "", "", "", faults])
    with pytest.raises(SystemExit, match="2"):
        main()
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    "sim, radius, told", [("gazebo", 0.2, 0.3), ("gazebo", 0.4, 0.4), ("embedded", 0.2, 0.2)]
)
def test_the_robot_in_gazebo_does_not_shrink_to_a_scenario_s_radius(
    monkeypatch, capsys, tmp_path, sim, radius, told
):
    content = yaml.safe_load(find_scenario("door").read_text())
    content["robot"]["radius"] = radius
    path = tmp_path / "small.yaml"
    path.write_text(yaml.safe_dump(content))
    monkeypatch.delenv("NAMO_GAZEBO_MISSING", raising=False)
    monkeypatch.setattr("sys.argv", ["scenario_params", str(path), sim, "rgbd", "", "", "", "", ""])
    main()
    assert yaml.safe_load(capsys.readouterr().out)["robot"]["radius"] == told
