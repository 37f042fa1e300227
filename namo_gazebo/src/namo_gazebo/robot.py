"""The robot's description: a TurtleBot3 with our arm, mast and Gazebo settings, or a stock Waffle."""

from __future__ import annotations

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from defusedxml.ElementTree import fromstring, parse

from namo_gazebo.imperfections import CAMERA_TILT, EXACT_DEPTH
from namo_gazebo.world import ROBOT_MODEL

BASE_XACRO = "urdf/turtlebot3_waffle_pi_for_open_manipulator.urdf.xacro"
ARMLESS_XACRO = "urdf/turtlebot3_waffle_pi.urdf.xacro"
STOCK_XACRO = "urdf/turtlebot3_waffle.urdf.xacro"
PARTS = ("arm.urdf", "mast.urdf", "gazebo.urdf")
WHEEL_FRICTION = 1.0
"""That of rubber. With the 0.1 of ROBOTIS's model, the wheels spin against an empty carton."""

_DEPTH_CAMERA = "gazebo/sensor[@type='depth']"


def describe_robot(
    base_urdf: str, parts_folder: Path, wheels: bool = False, noise: bool = False, arm: bool = True
) -> str:
    """Return the whole robot's URDF, from the expanded `BASE_XACRO` and the files in `PARTS`.

    With `wheels`, the drive's odometry comes from its encoders. With `noise`, the camera is tilted against its frame,
    and its depth goes to the node that adds the noise. Without `arm`, pass the expanded `ARMLESS_XACRO`.
    """
    robot = fromstring(base_urdf)
    robot.set("name", ROBOT_MODEL)
    for stock in robot.findall("gazebo"):
        robot.remove(stock)
    _correct_base(robot)
    for part in PARTS if arm else PARTS[1:]:
        robot.extend(parse(parts_folder / part).getroot())
    if not arm:
        _remove_arm_parts(robot)
    for joint in robot.findall("joint"):
        if joint.get("type") != "fixed":
            _add_transmission(robot, joint.attrib["name"], driven=joint.get("type") != "continuous")
    if wheels:
        robot.find("gazebo/plugin[@name='drive']/odometrySource").text = "encoder"
    if noise:
        _prepare_for_noise(robot)
    return tostring(robot, encoding="unicode")


def describe_stock_robot(urdf: str, camera_width: int, camera_rate: float, noise: bool = False) -> str:
    """Return ROBOTIS's Waffle, from the expanded `STOCK_XACRO`, with wheels that grip well enough to push.

    Its camera keeps its field of view, and is given a width in pixels and a rate in Hz.
    """
    robot = fromstring(urdf)
    for side in ("left", "right"):
        for name in ("mu1", "mu2"):
            robot.find(f"gazebo[@reference='wheel_{side}_link']/{name}").text = str(WHEEL_FRICTION)
    camera = robot.find(_DEPTH_CAMERA)
    SubElement(camera, "update_rate").text = str(camera_rate)
    width, height = (camera.find(f"camera/image/{name}") for name in ("width", "height"))
    height.text = str(round(int(height.text) * camera_width / int(width.text)))
    width.text = str(camera_width)
    if noise:
        _prepare_for_noise(robot)
    return tostring(robot, encoding="unicode")


def _prepare_for_noise(robot: Element) -> None:
    """Tilt the camera against its frame, and send its depth to the node that adds the noise."""
    for camera in robot.findall(_DEPTH_CAMERA):
        SubElement(camera, "pose").text = f"0 0 0 0 {CAMERA_TILT} 0"
        for topic in camera.findall("plugin/depthImageTopicName"):
            topic.text = EXACT_DEPTH


def _remove_arm_parts(robot: Element) -> None:
    """Remove the counterweight, the grasp plug-in, and the Gazebo settings of links that no longer exist."""
    for part in robot.findall("*[@name='counterweight']") + robot.findall("*[@name='counterweight_joint']"):
        robot.remove(part)
    links = {None, *(link.get("name") for link in robot.findall("link"))}
    for settings in robot.findall("gazebo"):
        if settings.get("reference") not in links:
            robot.remove(settings)
        settings[:] = [each for each in settings if each.get("name") != "grasp_joint"]


def _correct_base(robot: Element) -> None:
    """Correct the masses, inertias and wheel contacts of ROBOTIS's model. Its looks and its frames stay."""

    def update(path: str, **attributes: str) -> None:
        for element in robot.findall(path):
            element.attrib.update(attributes)

    def make_round(link: str, radius: str) -> None:
        for geometry in robot.findall(f"link[@name='{link}']/collision/geometry"):
            geometry[:] = [Element("sphere", radius=radius)]

    # The hull has its mass on the axle and 1 kg m2 of inertia: it would tip, and turn sluggishly.
    update("link[@name='base_link']/inertial/origin", xyz="-0.064 0 0.047")
    update("link[@name='base_link']/inertial/inertia", ixx="0.011", iyy="0.011", izz="0.019")
    update("joint/origin[@rpy='-1.57 0 0']", rpy="-1.570796327 0 0")
    for side in ("left", "right"):
        # One contact point each, and the inertia of a geared motor: else the robot creeps while it stands.
        make_round(f"caster_back_{side}_link", "0.005")
        make_round(f"wheel_{side}_link", "0.033")
        wheel = f"link[@name='wheel_{side}_link']"
        update(f"{wheel}/collision/origin", xyz="0 0 0")
        update(f"{wheel}/inertial/mass", value="0.2")
        update(f"{wheel}/inertial/inertia", ixx="0.001", iyy="0.001", izz="0.001")


def _add_transmission(robot: Element, joint: str, driven: bool) -> None:
    """Add a ros_control transmission for a joint.

    A joint that is not `driven`, such as a wheel, gets an effort interface that nothing commands. ros_control then only
    reports its angle.
    """
    transmission = SubElement(robot, "transmission", name=f"{joint}_transmission")
    SubElement(transmission, "type").text = "transmission_interface/SimpleTransmission"
    interface = "hardware_interface/" + ("Velocity" if driven else "Effort") + "JointInterface"
    SubElement(SubElement(transmission, "joint", name=joint), "hardwareInterface").text = interface
    SubElement(transmission, "actuator", name=f"{joint}_motor")
