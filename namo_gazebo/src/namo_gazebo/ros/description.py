"""Prints the robot's URDF, for the parameter robot_description."""

from __future__ import annotations

import argparse
import sys
import warnings
from pathlib import Path

import rospkg
import xacro

from namo_core.errors import InputError
from namo_core.values.grasp import LIFT
from namo_gazebo.robot import ARMLESS_XACRO, BASE_XACRO, STOCK_XACRO, describe_robot, describe_stock_robot
from namo_sim.files import load_scenario


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("localisation", nargs="?", default="truth")
    parser.add_argument("noise", nargs="?", default=False, type=lambda word: word.lower() == "true")
    parser.add_argument(
        "scenario", nargs="?", help="the robot gets no arm if it cannot lift in this scenario"
    )
    parser.add_argument("--stock", action="store_true", help="ROBOTIS's Waffle, in place of our robot")
    parser.add_argument("--camera-width", type=int, default=640, help="the stock camera's, in pixels")
    parser.add_argument("--camera-rate", type=float, default=2.0, help="the stock camera's, in Hz")
    args = parser.parse_args()
    if args.stock:
        print(describe_stock_robot(_expand(STOCK_XACRO), args.camera_width, args.camera_rate, args.noise))
        return
    arm = args.scenario is None or _needs_arm(args.scenario)
    base, parts = _expand(BASE_XACRO if arm else ARMLESS_XACRO), _package("namo_gazebo") / "urdf"
    print(describe_robot(base, parts, args.localisation != "truth", args.noise, arm))


def _needs_arm(scenario: str) -> bool:
    """Return whether a scenario's robot needs an arm. Exits with a message if the scenario cannot be read."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # The other nodes that read it print these.
            return LIFT in load_scenario(scenario).task.robot.skills
    except InputError as error:
        sys.exit(f"namo: {error}")


def _package(name: str) -> Path:
    return Path(rospkg.RosPack().get_path(name))


def _expand(file: str) -> str:
    """Return the URDF of a xacro file in turtlebot3_description."""
    return str(xacro.process_file(str(_package("turtlebot3_description") / file)).toxml())
