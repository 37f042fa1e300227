"""Solves a scenario in the embedded simulator, in one process."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Callable, Optional

from namo_core.configuration.settings import Settings
from namo_core.values.ports import Ports
from namo_core.values.result import Progress, RunResult
from namo_decision.loop import run_task
from namo_planner.guides.base import Guide
from namo_planner.methods import make_planner
from namo_sim.faults import Faults
from namo_sim.robot import EmbeddedRobot, perception_model
from namo_sim.scenario import Scenario
from namo_sim.world.true_world import TrueWorld


def solve(
    scenario: Scenario,
    settings: Settings = Settings(),  # noqa: B008 (frozen)
    guide: Optional[Guide] = None,
    on_progress: Optional[Callable[[Progress], None]] = None,
    clock: Callable[[], float] = time.perf_counter,
    faults: Optional[Faults] = None,
) -> RunResult:
    """Run the robot from the scenario's start until it reaches the goal or stops.

    `guide` replaces the one that the settings name. `on_progress` is called at each decision, and may raise
    `Cancelled` to end the run. `clock` measures `planning_s`. `faults` adds errors of perception and pose.
    """
    planner, world = make_planner(settings, guide), TrueWorld(scenario)
    perception = perception_model(world, faults, settings.seed, clock)
    robot = EmbeddedRobot(world, perception)
    result = run_task(perception.task, Ports(robot, planner, robot), settings, on_progress, clock)
    result = replace(result, planning_s=result.planning_s + perception.mapping_s, trace=tuple(world.trace))
    return perception.true_result(result)
