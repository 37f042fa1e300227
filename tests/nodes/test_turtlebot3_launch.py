"""What turtlebot3.launch would start. roslaunch reads it, with stand-ins for the packages of others."""

import os
import re
import shlex
import sys

import pytest
import yaml

from namo_core.configuration.config import parse_config
from namo_core.configuration.config_file import check_config_file
from namo_core.configuration.node_arguments import fill_arguments
from support import ROOT

CONFIGS = ROOT / "launch" / "config"
PREFIXED = {
    "frames": {"map": "world", "odom": "tb3_0/odom", "base": "/tb3_0/base_footprint"},
    "topics": {"map": "/floor", "cmd_vel": "mux/input"},
}
STAND_INS = {
    "namo_launch/nodes/check_config": f"#!{sys.executable}\n",
    "xacro/xacro": '#!/bin/sh\nbasename "$1"\n',
    "turtlebot3_description/urdf/empty": "",
    "turtlebot3_slam/config/gmapping_params.yaml": "particles: 123\n",
}


class Launch:
    """The nodes and parameters of one launch, by their full names."""

    def __init__(self, loaded):
        self.nodes = {node.namespace + node.name: node for node in loaded.nodes}
        self.parameters = {name: parameter.value for name, parameter in loaded.params.items()}

    def arguments(self, name, parameters=None):
        node = self.nodes[name]
        assert node.launch_prefix.endswith("/with_config")
        return fill_arguments(shlex.split(node.args), parse_config(parameters or {}))


@pytest.fixture
def launch(tmp_path, monkeypatch):
    roslaunch, rospkg = pytest.importorskip("roslaunch"), pytest.importorskip("rospkg")
    for name, text in STAND_INS.items():
        file, package = tmp_path / name, name.partition("/")[0]
        file.parent.mkdir(parents=True)
        file.write_text(text)
        file.chmod(0o755)
        (tmp_path / package / "package.xml").write_text(f"<package><name>{package}</name></package>")
    (tmp_path / "namo_launch" / "config").symlink_to(CONFIGS)
    monkeypatch.setattr(roslaunch.substitution_args, "_rospack", rospkg.RosPack([os.fspath(tmp_path)]))
    for variable in ("TURTLEBOT3_MODEL", "ROS_NAMESPACE", "CMAKE_PREFIX_PATH"):
        monkeypatch.delenv(variable, raising=False)

    def load(*arguments):
        loaded, file = roslaunch.ROSLaunchConfig(), ROOT / "launch" / "launch" / "turtlebot3.launch"
        roslaunch.xmlloader.XmlLoader().load(os.fspath(file), loaded, argv=list(arguments), verbose=False)
        return Launch(loaded)

    return load


@pytest.mark.parametrize(
    "variable, arguments, speed",
    [(None, [], 0.26), ("", [], 0.26), ("burger", [], 0.22), ("burger", ["model:=waffle"], 0.26)],
)
def test_move_base_keeps_to_the_models_top_speed(launch, monkeypatch, variable, arguments, speed):
    if variable is not None:
        monkeypatch.setenv("TURTLEBOT3_MODEL", variable)
    parameters = launch(*arguments).parameters
    for key in ("max_vel_x", "max_vel_trans"):
        assert parameters[f"/namo_base/DWAPlannerROS/{key}"] == speed
    assert parameters["/namo_base/DWAPlannerROS/xy_goal_tolerance"] == 0.05


@pytest.mark.parametrize("config", ["turtlebot3.yaml", "turtlebot3_depth.yaml"])
@pytest.mark.parametrize("model, width", [("burger", 0.21), ("waffle", 0.31), ("waffle_pi", 0.31)])
def test_namo_and_move_base_get_the_models_outline_unless_a_radius_is_configured(
    launch, config, model, width
):
    started = launch(f"model:={model}")
    outline = started.parameters["/namo/model/robot/footprint"]
    parameters = {
        **yaml.safe_load((CONFIGS / config).read_text()),
        "model": {"robot": {"footprint": outline}},
    }
    assert parse_config(parameters).robot.width == width
    given = dict(argument.split(":=") for argument in started.arguments("/namo_base", parameters))
    for costmap in ("global", "local"):
        assert yaml.safe_load(given[f"_{costmap}_costmap/footprint"]) == outline
    parameters["robot"]["radius"] = 0.25
    assert parse_config(parameters).robot.width == 0.5
    assert "/footprint" not in " ".join(started.arguments("/namo_base", parameters))


@pytest.mark.parametrize(
    "arguments, programs",
    [
        ([], []),
        (["state_publisher:=true"], ["robot_state_publisher"]),
        (["map_file:=/a.yaml"], ["amcl", "map_server", "robot_state_publisher"]),
        (["map_file:=/a.yaml", "state_publisher:=false"], ["amcl", "map_server"]),
        (["slam:=true"], ["robot_state_publisher", "slam_gmapping"]),
    ],
)
def test_localisation_comes_with_the_state_publisher(launch, arguments, programs):
    started = launch("model:=burger", *arguments)
    others = [node.type for node in started.nodes.values() if not node.package.startswith("namo_")]
    assert sorted(others) == sorted(["move_base", *programs])
    description = "turtlebot3_burger.urdf.xacro" if "robot_state_publisher" in programs else ""
    assert started.parameters.get("/robot_description", "").strip() == description


def test_a_saved_map_and_slam_are_refused_together(launch, capfd):
    with pytest.raises(pytest.importorskip("roslaunch").RLException):
        launch("slam:=true", "map_file:=/a.yaml")
    assert "either map_file or slam" in capfd.readouterr().err


@pytest.mark.parametrize("argument, node", [("map_file:=/a.yaml", "/amcl"), ("slam:=true", "/slam_gmapping")])
def test_localisation_reads_the_filtered_scan(launch, argument, node):
    assert dict(launch(argument).nodes[node].remap_args) == {"scan": "namo/scan_filtered"}
    assert dict(launch(argument, "slam_scan:=raw").nodes[node].remap_args) == {"scan": "raw"}


def test_gmapping_has_robotis_settings_and_the_configured_names(launch):
    started = launch("slam:=true")
    settings = {name: value for name, value in started.parameters.items() if "gmapping" in name}
    assert settings == {"/slam_gmapping/particles": 123}
    assert started.arguments("/slam_gmapping", PREFIXED) == [
        "_map_frame:=world",
        "_odom_frame:=tb3_0/odom",
        "_base_frame:=tb3_0/base_footprint",
        "map:=/floor",
    ]


def test_every_node_follows_the_namespace_and_the_configured_names(launch, monkeypatch):
    monkeypatch.setenv("ROS_NAMESPACE", "tb3_0")
    started = launch("map_file:=/my {old} maps/a.yaml")
    expected = {
        "namo_base": [
            "_global_costmap/global_frame:=world",
            "_global_costmap/robot_base_frame:=tb3_0/base_footprint",
            "_local_costmap/global_frame:=world",
            "_local_costmap/robot_base_frame:=tb3_0/base_footprint",
            "cmd_vel:=mux/input",
        ],
        "map_server": ["/my {old} maps/a.yaml", "_frame_id:=world", "map:=/floor"],
        "amcl": [
            "_global_frame_id:=world",
            "_odom_frame_id:=tb3_0/odom",
            "_base_frame_id:=tb3_0/base_footprint",
            "map:=/floor",
        ],
        "turtlebot3_state_publisher": ["_tf_prefix:=tb3_0"],
        "namo_camera_frame": [*"000000", "tb3_0/camera_rgb_optical_frame", "camera"],
    }
    assert {name: started.arguments(f"/tb3_0/{name}", PREFIXED) for name in expected} == expected


def test_the_cameras_frame_lies_on_the_optical_frame(launch):
    assert launch().arguments("/namo_camera_frame") == [*"000000", "camera_rgb_optical_frame", "camera"]
    assert launch("camera_frame:=usb_cam").arguments("/namo_camera_frame")[-1] == "usb_cam"
    assert "/namo_camera_frame" not in launch("camera_frame:=none").nodes


def test_a_default_topic_leaves_the_users_remap_in_force():
    arguments = ["cmd_vel:={topics/cmd_vel}", "/cmd_vel:=/mux/navigation"]
    assert fill_arguments(arguments, parse_config({})) == ["/cmd_vel:=/mux/navigation"]


@pytest.mark.parametrize("name, mapper", [("turtlebot3.yaml", "scan"), ("turtlebot3_depth.yaml", "rgbd")])
def test_the_shipped_configurations_push(name, mapper):
    config = check_config_file(CONFIGS / name)
    assert (config.mapper, config.skills) == (mapper, ("push",))


def test_the_manuals_tags_are_those_of_the_configuration():
    manual = (ROOT / "docs" / "turtlebot3.md").read_text(encoding="utf-8")
    tags = yaml.safe_load((CONFIGS / "turtlebot3.yaml").read_text())["camera"]["tags"]
    assert re.findall(r"\{id: .*name: (\w+)\}", manual) == [tag["frame"] for tag in tags]
