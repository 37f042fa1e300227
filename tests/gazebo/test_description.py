"""The URDF, the configuration, the launch files and the image agree with each other."""

import re

import pytest
import yaml
from defusedxml.ElementTree import fromstring, parse

from namo_gazebo.robot import describe_robot
from support import ROOT

PACKAGE = ROOT / "namo_gazebo"
OUR_PACKAGES = {parse(path).findtext("name"): path.parent for path in ROOT.glob("*/package.xml")}
LAUNCH_FILES = [PACKAGE / "launch" / f"{name}.launch" for name in ("gazebo", "moveit", "robot", "trial")]
BASE_PARTS = ("base_scan", "camera_link", "caster_back_left_link", "caster_back_right_link")


@pytest.fixture(scope="module")
def robot():
    return described()


def described(arm=True):
    """Return our URDF, built on a fake of turtlebot3_description that has only its names."""
    joints = [(f"{link}_joint", "fixed", link) for link in BASE_PARTS]
    joints += [(f"wheel_{side}_joint", "continuous", f"wheel_{side}_link") for side in ("left", "right")]
    parts = "".join(
        f'<link name="{link}"/><joint name="{name}" type="{kind}">'
        f'<parent link="base_link"/><child link="{link}"/></joint>'
        for name, kind, link in joints
    )
    base = f'<robot><link name="base_link"/>{parts}<gazebo><plugin name="stock"/></gazebo></robot>'
    return fromstring(describe_robot(base, PACKAGE / "urdf", arm=arm))


def values(root, path, key="name"):
    return [element.get(key) for element in root.findall(path)]


def config(name):
    return yaml.safe_load((PACKAGE / "config" / name).read_text())


def dependencies(folder):
    return {e.text for e in parse(folder / "package.xml").getroot() if e.tag in ("depend", "exec_depend")}


def test_the_links_form_one_tree(robot):
    links = values(robot, "link")
    assert sorted(values(robot, "joint/child", "link")) == sorted(set(links) - {"base_link"})
    assert {*values(robot, "joint/parent", "link"), *values(robot, "gazebo[@reference]", "reference")} <= set(
        links
    )
    assert {element.text for element in robot.find("gazebo/plugin[@name='grasp_joint']")} <= set(links)
    assert "stock" not in values(robot, "gazebo/plugin")


def test_a_robot_with_no_arm_keeps_its_sensors_and_refers_to_no_missing_link():
    robot = described(arm=False)
    links = set(values(robot, "link"))
    assert sorted(values(robot, "joint/child", "link")) == sorted(links - {"base_link"})
    assert set(values(robot, "gazebo[@reference]", "reference")) <= links
    assert values(robot, "gazebo/sensor") == ["lidar", "rgbd"]
    assert values(robot, "gazebo/plugin") == ["drive", "ground_truth", "ros_control"]
    assert values(robot, "transmission/joint") == ["wheel_left_joint", "wheel_right_joint"]


def test_ros_control_and_moveit_name_the_same_joints_as_the_urdf(robot):
    controllers = {
        name: entry["joints"] for name, entry in config("controllers.yaml").items() if "joints" in entry
    }
    assert {
        entry["name"]: entry["joints"] for entry in config("move_group.yaml")["controller_list"]
    } == controllers
    driven = [j.get("name") for j in robot.findall("transmission/joint") if "Velocity" in j[0].text]
    assert driven == [*controllers["arm_controller"], *controllers["gripper_controller"]]
    srdf = parse(PACKAGE / "config/robot.srdf").getroot()
    assert srdf.get("name") == robot.get("name")
    pairs = [*values(srdf, "disable_collisions", "link1"), *values(srdf, "disable_collisions", "link2")]
    assert set(pairs) <= set(values(robot, "link"))


def test_the_nodes_are_told_the_speed_and_view_that_the_robot_has(robot):
    told = config("namo.yaml")["robot"]
    assert told["speed"] == config("move_base.yaml")["DWAPlannerROS"]["max_vel_x"] <= 0.26
    assert told["fov"] <= float(robot.findtext("gazebo/sensor/camera/horizontal_fov"))


@pytest.mark.parametrize("path", LAUNCH_FILES, ids=lambda path: path.name)
def test_a_launch_file_uses_only_what_exists_or_is_depended_on(path):
    for package, file in re.findall(r'\$\(find (\w+)\)/([^"]+)"', path.read_text()):
        assert (OUR_PACKAGES[package] / file.replace("$(arg mapper)", "rgbd")).exists()
    for node in parse(path).iter("node"):
        package = node.get("pkg")
        assert package in {"namo_gazebo", *dependencies(PACKAGE)}
        if package in OUR_PACKAGES:
            assert (OUR_PACKAGES[package] / "nodes" / node.get("type")).is_file()


def test_the_image_installs_and_the_launch_checks_every_package_that_gazebo_needs():
    def installed_by(path):
        words = re.findall(r"ros-noetic-\{?([\w,-]+)", (ROOT / path).read_text())
        return {name.replace("-", "_") for word in words for name in word.split(",")}

    with_ros_core = {
        "actionlib_msgs",
        "geometry_msgs",
        "rosbash",
        "rosgraph",
        "roslaunch",
        "rospy",
        "std_msgs",
        "trajectory_msgs",
    }
    needed = dependencies(PACKAGE) | dependencies(ROOT / "namo_execution")
    needed = {name for name in needed if not name.startswith(("namo_", "python3-", "xvfb"))}
    stack = needed - with_ros_core - installed_by("scripts/setup")
    assert stack <= installed_by("docker/Dockerfile")
    assert stack <= set(re.findall(r"\w+", (PACKAGE / "env-hooks/50.namo_gazebo.sh").read_text()))


def test_no_container_opens_ros_to_the_network():
    for service in yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"].values():
        assert not {"ports", "network_mode", "privileged"} & set(service)
