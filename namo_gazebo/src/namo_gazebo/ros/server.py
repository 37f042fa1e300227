"""Makes the world of the parameter ~scenario, and runs Gazebo's server in it until roslaunch stops it.

With the parameter ~world, the walls and furniture are those of that file.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import Dict, Iterator, List
from xml.etree.ElementTree import Element

import rospkg
import rospy
from defusedxml.ElementTree import fromstring

from namo_core.errors import InputError, NamoError, Unavailable
from namo_gazebo.foreign_world import extend_world
from namo_gazebo.world import write_world
from namo_sim.files import load_scenario

PLUGIN = "libnamo_grasp_joint.so"


def main() -> None:
    try:
        sys.exit(_serve())
    except NamoError as error:
        sys.exit(f"gazebo: {error}")


def _serve() -> int:
    """Write the world, run Gazebo's server in it, and return the server's exit status."""
    # No init_node: Gazebo itself becomes the node of this name.
    name = next((word[len("__name:=") :] for word in sys.argv if word.startswith("__name:=")), "gazebo")
    scenario = load_scenario(rospy.get_param(f"{name}/scenario"))
    factor = rospy.get_param(f"{name}/real_time_factor")
    if not factor >= 0:
        raise InputError(f"real_time_factor: {factor} is not 0 or more")
    foreign, paint = rospy.get_param(f"{name}/world", ""), rospy.get_param(f"{name}/paint", True)
    if not foreign:
        _require_plugin()
    with tempfile.TemporaryDirectory(prefix="namo-world-") as folder, _display() as environment:
        robot = _robot_model(Path(folder))
        if not rospy.get_param(f"{name}/meshes"):
            _drop_meshes(robot)
        if foreign:
            world = extend_world(Path(foreign), scenario, Path(folder), robot, factor, paint)
        else:
            world = write_world(scenario, Path(folder), robot, factor, paint)
        # roslaunch signals the whole process group. Outliving Gazebo lets us clear up after it.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: None)
        return _run(["rosrun", "gazebo_ros", "gzserver", str(world), *sys.argv[1:]], environment)


def _run(command: List[str], environment: Dict[str, str]) -> int:
    """Run Gazebo and return its exit status. Its errors are passed on, except for one that is harmless.

    gazebo_ros_control reports each joint that takes no PID gains. config/rosconsole.conf keeps that off /rosout, but
    not every build of rosconsole reads that file.
    """
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE) as gazebo:
        for line in gazebo.stderr or ():
            if b"No p gain specified" not in line:
                sys.stderr.buffer.write(line)
                sys.stderr.flush()
    return gazebo.returncode


def _require_plugin() -> None:
    """Raise Unavailable unless the plug-in that holds a grasped object has been built."""
    if not any(Path(folder, PLUGIN).exists() for folder in os.environ.get("LD_LIBRARY_PATH", "").split(":")):
        raise Unavailable(f"{PLUGIN} is missing: build the workspace again, now that Gazebo is installed")


def _robot_model(folder: Path) -> Element:
    """Return the parameter robot_description as an SDF model."""
    urdf = folder / "robot.urdf"
    meshes = rospkg.RosPack().get_path("turtlebot3_description")
    description = rospy.get_param("robot_description")
    urdf.write_text(description.replace("package://turtlebot3_description", f"file://{meshes}"), "utf-8")
    converted = subprocess.run(["gz", "sdf", "--print", str(urdf)], capture_output=True, text=True)
    if converted.returncode or "<model" not in converted.stdout:
        raise InputError(f"robot_description: Gazebo cannot read it: {converted.stderr.strip()}")
    return fromstring(converted.stdout[converted.stdout.index("<sdf") :]).find("model")


def _drop_meshes(robot: Element) -> None:
    """Remove the robot's visual meshes. The camera never sees them, but would draw 100,000 triangles a frame."""
    for link in robot.findall("link"):
        for visual in link.findall("visual/geometry/mesh/../.."):
            link.remove(visual)


@contextmanager
def _display() -> Iterator[Dict[str, str]]:
    """Yield an environment that has a display, starting Xvfb if there is none.

    Without a display, Gazebo silently renders no camera.
    """
    if os.environ.get("DISPLAY"):
        yield dict(os.environ)
        return
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "640x480x24", "-nolisten", "tcp"]
    try:
        xvfb = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True)
    except FileNotFoundError:
        raise Unavailable("the camera needs a display: set DISPLAY, or install xvfb") from None
    with xvfb:
        try:
            number = xvfb.stdout.readline().strip() if xvfb.stdout else ""
            if not number:
                raise Unavailable("the camera needs a display, and Xvfb did not start")
            yield {**os.environ, "DISPLAY": f":{number}"}
        finally:
            xvfb.terminate()
