"""A launch prefix that runs its command only if the robot has an arm. A launch file cannot read the scenario itself."""

from __future__ import annotations

import os
import signal
import sys

import rosgraph


def main() -> None:
    if "finger_left" in rosgraph.Master("if_arm").getParam("/robot_description"):
        os.execv(sys.argv[1], sys.argv[1:])
    signal.signal(signal.SIGINT, lambda *_: sys.exit())
    signal.pause()  # If the node is `required`, exiting would end the launch.
