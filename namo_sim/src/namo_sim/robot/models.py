"""Chooses the perception model that `--faults` asks for."""

from __future__ import annotations

import time
from typing import Optional

from namo_sim.faults import Faults
from namo_sim.robot.ideal import IdealPerception
from namo_sim.robot.perception import Clock, PerceptionModel
from namo_sim.world.true_world import TrueWorld


def perception_model(
    world: TrueWorld, faults: Optional[Faults], seed: int = 0, clock: Clock = time.perf_counter
) -> PerceptionModel:
    """Return the model that has these errors. `seed` fixes them, and `clock` measures the time spent on mapping.

    The noisy models are imported only when they are needed, because the mapping code behind them is slow to load.
    """
    if faults is None:
        return IdealPerception(world, clock)
    if faults.robot:
        from namo_sim.robot.sensor_noise import SensorNoise

        return SensorNoise(world, faults, seed, clock)
    from namo_sim.robot.hydra_noise import HydraNoise

    return HydraNoise(world, faults, seed, clock)
