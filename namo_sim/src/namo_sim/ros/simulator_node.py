"""Starts the embedded simulator that the parameters ask for."""

from __future__ import annotations

import math

import rospy

from namo_core.configuration.config import Config
from namo_core.errors import InputError
from namo_ros.node import run_node
from namo_sim.faults import parse_faults
from namo_sim.files import load_scenario
from namo_sim.robot.hydra_noise import HydraNoise
from namo_sim.ros.faulty_simulator import FaultySimulator
from namo_sim.ros.noisy_simulator import NoisySimulator
from namo_sim.ros.simulator import Simulator
from namo_sim.world.noisy_world import NoisyWorld
from namo_sim.world.true_world import TrueWorld


def _start(config: Config) -> Simulator:
    speed = rospy.get_param("~real_time_factor", 10)
    if isinstance(speed, bool) or not isinstance(speed, (int, float)) or not speed >= 0:
        raise InputError(f"real_time_factor: {speed!r} is not a number of at least 0")
    world, faults = (
        TrueWorld(load_scenario(str(rospy.get_param("~scenario")))),
        rospy.get_param("~faults", ""),
    )
    if not faults:
        return Simulator(config, world, speed or math.inf)
    errors = parse_faults(faults)
    if errors.robot:
        return NoisySimulator(config, NoisyWorld(world, errors, config.settings.seed), speed or math.inf)
    robot = HydraNoise(world, errors, config.settings.seed)
    return FaultySimulator(config, robot, speed or math.inf)


def main() -> None:
    run_node("namo_simulator", _start)
