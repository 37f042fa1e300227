"""Prints the robot's URDF, for the parameter robot_description."""

from __future__ import annotations

from pathlib import Path

import rospkg
import xacro

from namo_gazebo.robot import BASE_XACRO, describe_robot


def main() -> None:
    packages = rospkg.RosPack()
    base = xacro.process_file(str(Path(packages.get_path("turtlebot3_description"), BASE_XACRO)))
    print(describe_robot(base.toxml(), Path(packages.get_path("namo_gazebo"), "urdf")))
