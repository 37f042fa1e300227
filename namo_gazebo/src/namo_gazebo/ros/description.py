"""Prints the robot's URDF, for the parameter robot_description. Its arguments are localisation, noise and scenario."""

from __future__ import annotations

import sys
import warnings
from pathlib import Path

import rospkg
import xacro

from namo_core.errors import InputError
from namo_core.values.objects import LIFT
from namo_gazebo.robot import ARMLESS_XACRO, BASE_XACRO, describe_robot
from namo_sim.files import load_scenario


def main() -> None:
    wheels, noise = sys.argv[1:2] not in ([], ["truth"]), [word.lower() for word in sys.argv[2:3]] == ["true"]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Others that read the scenario give them.
            arm = all(LIFT in load_scenario(name).task.robot.ways for name in sys.argv[3:4])
    except InputError as error:
        sys.exit(f"namo: {error}")
    packages = rospkg.RosPack()
    path = Path(packages.get_path("turtlebot3_description"), BASE_XACRO if arm else ARMLESS_XACRO)
    base = xacro.process_file(str(path)).toxml()
    print(describe_robot(base, Path(packages.get_path("namo_gazebo"), "urdf"), wheels, noise, arm))
