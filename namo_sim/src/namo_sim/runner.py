"""Solving a scenario on the embedded simulator, in one process."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import TYPE_CHECKING, Callable, Optional, Union

from namo_core.configuration.settings import Settings
from namo_core.values.ports import Ports
from namo_core.values.result import Progress, RunResult
from namo_core.values.snapshot import Task
from namo_decision.loop import run_task
from namo_planner.guides.base import Guide
from namo_planner.methods import make_planner
from namo_sim.executor import EmbeddedRobot
from namo_sim.faults import Faults
from namo_sim.scenario import Scenario
from namo_sim.world import TrueWorld

if TYPE_CHECKING:
    from namo_sim.noisy_robot import NoisyRobot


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
    `Cancelled` to end the run. `clock` measures `planning_s`. `faults` gives perception and the pose errors.
    """
    planner, world = make_planner(settings, guide), TrueWorld(scenario)

    def run(robot: Union[EmbeddedRobot, NoisyRobot], task: Task = scenario.task) -> RunResult:
        result = run_task(task, Ports(robot, planner, robot), settings, on_progress, clock)
        return replace(result, planning_s=result.planning_s + robot.mapping_s, trace=tuple(world.trace))

    if faults is None:
        return run(EmbeddedRobot(world, clock=clock))
    if faults.robot:
        from namo_sim import noisy_robot

        noisy = noisy_robot.NoisyRobot(world, faults, settings.seed, clock)
        return replace(run(noisy, noisy.task), actions=noisy.world.actions)
    from namo_sim.faulty_robot import FaultyRobot

    faulty = FaultyRobot(world, faults, settings.seed, clock)
    return faulty.in_true_terms(run(faulty))
