"""Solves a scenario in the embedded simulator, in one process."""

from __future__ import annotations

import itertools
import time
from contextlib import suppress
from dataclasses import replace
from typing import Callable, Optional, Tuple

from namo_core.configuration.sections import Audit, FrameNames
from namo_core.configuration.settings import Settings
from namo_core.errors import Cancelled
from namo_core.values.cause import Cause
from namo_core.values.ports import Ports
from namo_core.values.result import Outcome, Progress, RunResult
from namo_core.values.snapshot import Goal
from namo_decision.audit.log import AuditLog
from namo_decision.context import Context
from namo_decision.layers.stack import LayerStack
from namo_decision.layers.zones import ZoneLayer
from namo_decision.loop import OuterLoop
from namo_decision.outcomes import Ending
from namo_decision.recorder import RunRecorder
from namo_planner.guides import guide_name
from namo_planner.guides.base import Guide
from namo_planner.methods import make_planner
from namo_sim.day import IDLE_S, GoalRun, day_result, not_begun
from namo_sim.faults import Faults
from namo_sim.robot import EmbeddedRobot, perception_model
from namo_sim.scenario import DayGoal, Scenario
from namo_sim.time_limit import TimedOut, TimeLimit
from namo_sim.world.true_world import TrueWorld


def solve(
    scenario: Scenario,
    settings: Settings = Settings(),  # noqa: B008 (frozen)
    guide: Optional[Guide] = None,
    on_progress: Optional[Callable[[Progress], None]] = None,
    clock: Callable[[], float] = time.perf_counter,
    faults: Optional[Faults] = None,
    on_goal_ended: Optional[Callable[[int, RunResult], None]] = None,
    audit: Optional[str] = None,
    time_limit: Optional[float] = None,
) -> RunResult:
    """Run the robot from the scenario's start until it reaches the goal or stops.

    `guide` replaces the one that the settings name. `on_progress` is called at each decision, and may raise
    `Cancelled` to end the run. `clock` measures `planning_s`. `faults` adds errors of perception and pose.
    `audit` names a file to which the audit log is appended. After `time_limit` seconds by the clock, the robot gives
    up where it is.

    If the scenario has `goals`, the robot is sent to each in turn, and the result is a `DayResult`. `on_goal_ended` is
    then given each goal's index and the run to it. A goal that fails does not end the day, but a cancelled one
    does, and so does the time limit.
    """
    simulation = Simulation(scenario, settings, guide, on_progress, clock, faults, audit, time_limit)
    if not scenario.goals:
        return simulation.go_to(scenario.task.goal)
    runs = []
    with suppress(Cancelled):  # An interrupt may raise it between two goals too.
        for index, goal in enumerate(scenario.goals):
            runs.append(simulation.visit(goal))
            if on_goal_ended:
                on_goal_ended(index, runs[-1].result)
            if runs[-1].result.outcome is Outcome.CANCELLED:
                break
            if simulation.time_limit.is_exceeded():
                return day_result(scenario, runs, not_begun(*_out_of_time(simulation.time_limit)))
    return day_result(scenario, runs)


class Simulation:
    """One robot in a scenario's true world. It keeps its map and its `layers` from one goal to the next.

    The arguments are those of `solve`.
    """

    def __init__(
        self,
        scenario: Scenario,
        settings: Settings = Settings(),  # noqa: B008 (frozen)
        guide: Optional[Guide] = None,
        on_progress: Optional[Callable[[Progress], None]] = None,
        clock: Callable[[], float] = time.perf_counter,
        faults: Optional[Faults] = None,
        audit: Optional[str] = None,
        time_limit: Optional[float] = None,
    ) -> None:
        self._settings, self._on_progress, self._clock = settings, on_progress, clock
        self.time_limit = TimeLimit(time_limit, clock)
        self._planner = make_planner(settings, guide)
        self._guide_name = guide_name(guide) if guide else ""
        self.world = TrueWorld(scenario)
        self.robot = EmbeddedRobot(self.world, perception_model(self.world, faults, settings.seed, clock))
        self.layers = LayerStack(settings, zones=ZoneLayer(scenario.zones))
        self._audit = AuditLog.open(Audit(path=audit or ""), self.robot.now, scenario.name, FrameNames().map)
        self._recorder = RunRecorder(clock, audit=self._audit)
        self._goal_numbers = itertools.count(1)

    def visit(self, goal: DayGoal) -> GoalRun:
        """Let people make a goal's changes, and then send the robot to it."""
        changes = self.world.make_changes(goal.changes)
        self.robot.wait(IDLE_S)
        return GoalRun(changes, self.go_to(goal.goal))

    def go_to(self, goal: Goal) -> RunResult:
        """Send the robot to a goal, and return what really happened on the way."""
        perception, ports = self.robot.perception, Ports(self.robot, self._planner, self.robot)
        perception.start_run()
        task, goal_id = replace(perception.task, goal=goal), str(next(self._goal_numbers))
        self._audit.goal_started(goal_id, goal)
        if self._recorder.load is None:
            self._recorder = RunRecorder(self._clock, audit=self._audit)
        else:  # The last goal ended in the middle of a relocation, which is recorded whole under this one.
            self._recorder.start_next_run()
        on_progress = self._on_progress if self.time_limit.seconds is None else self._report_and_check_time
        loop = OuterLoop(Context(task, ports, self._settings, on_progress, self._recorder, self.layers))
        try:
            with self.time_limit.enforced():
                result = loop.run()
        except TimedOut:
            result = loop.end(Ending(*_out_of_time(self.time_limit)))
        self._audit.goal_ended(goal_id, result)
        mapping_s, perception.mapping_s = perception.mapping_s, 0.0
        result = replace(result, planning_s=result.planning_s + mapping_s, trace=self.world.take_trace())
        return perception.true_result(replace(result, guide=self._guide_name))

    def _report_and_check_time(self, progress: Progress) -> None:
        if self._on_progress:
            self._on_progress(progress)
        self.time_limit.check()


def _out_of_time(limit: TimeLimit) -> Tuple[Outcome, Cause, str]:
    return Outcome.GAVE_UP, Cause.TIME_LIMIT, f"the run took longer than {limit.seconds:g} s"
