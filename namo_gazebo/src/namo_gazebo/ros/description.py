"""Prints the robot's URDF, for the parameter robot_description. Its arguments are localisation and noise."""

from __future__ import annotations

import sys
from pathlib import Path

import rospkg
import xacro

from namo_gazebo.robot import BASE_XACRO, describe_robot


def main() -> None:
    wheels, noise = sys.argv[1:2] == ["gmapping"], [word.lower() for word in sys.argv[2:3]] == ["true"]
    packages = rospkg.RosPack()
    base = xacro.process_file(str(Path(packages.get_path("turtlebot3_description"), BASE_XACRO)))
    print(describe_robot(base.toxml(), Path(packages.get_path("namo_gazebo"), "urdf"), wheels, noise))
