"""Sends a scenario's goals to the decision node, and writes the run record."""

from __future__ import annotations

import threading
import time
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from typing import Callable, Dict, Iterable, List, Optional, Tuple

import rospy
from namo_msgs.msg import GoalResult, NavigateAction, NavigateGoal, NavigateResult

from namo_core.configuration.config import Config
from namo_core.errors import Cancelled, InputError, Unavailable
from namo_core.runtime.action_client import GoalState
from namo_core.values.actions import LlmUsage
from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose
from namo_core.values.result import Outcome, RunResult
from namo_core.values.snapshot import Goal, Snapshot
from namo_ros import convert
from namo_ros.client import Client
from namo_ros.clock import Deadline, RosClock
from namo_ros.messages.actions import goal_result_from
from namo_ros.node import end_launch, run_node, while_up
from namo_ros.result_checkpoint import ResultCheckpoint
from namo_ros.snapshot_service import latest_snapshot
from namo_ros.topics import GOAL_RESULT
from namo_sim.day import IDLE_S, NOT_SENT, GoalRun, day_result, goal_line, not_begun
from namo_sim.files import load_scenario
from namo_sim.records.run_record import to_record, write_record
from namo_sim.ros.invalid_counts import InvalidCounts
from namo_sim.ros.truth import Truth
from namo_sim.scenario import Change, DayGoal

_LOST = "the decision node was lost"
_SHUT_DOWN = "the launch was shut down"
_SHUTDOWN_WAIT_S = 8.0
_RESPAWN_WAIT_S = 30.0
_RESULT_WAIT_S = 5.0
_COMPILING_S = 300.0
"""At its very first start the decision node compiles the kernels, which is slow on a busy machine."""


class Runner:
    """The runner node. On Ctrl-C it cancels the goal, and holds the shutdown up until the record is written."""

    def __init__(self, config: Config) -> None:
        self._config, self._scenario = config, load_scenario(str(rospy.get_param("~scenario")))
        self._sim, self._exit = rospy.get_param("~sim"), rospy.get_param("~exit")
        self._record, self._plot = rospy.get_param("~record"), rospy.get_param("~plot")
        self._written = threading.Event()
        self._autostart = rospy.get_param("~autostart")
        self._faults = rospy.get_param("~faults", "")
        self._truth = Truth(self._scenario, self._faults)
        self._runs: List[GoalRun] = []
        """The runs to the scenario's goals that have ended."""
        self._client_runs: List[RunResult] = []
        """The same for the goals of another client, without `autostart`."""
        self._changes: Tuple[Change, ...] = ()
        """Those that were made before the newest goal."""
        self._goal_id: Optional[str] = None
        """That of the scenario's goal that is under way, if any."""
        self._checkpoint, self._writing = (
            ResultCheckpoint(rospy.resolve_name("namo_decision")),
            threading.RLock(),
        )
        self._results: Dict[str, GoalResult] = {}
        """Those heard so far, by goal id."""
        self._invalid = InvalidCounts()
        rospy.on_shutdown(self._on_shutdown)
        rospy.loginfo("%s with sim:=%s and mapper %s", self._scenario.name, self._sim, config.mapper)
        rospy.Subscriber(GOAL_RESULT, GoalResult, self._on_result)
        if self._autostart:
            threading.Thread(target=self._finish, args=(self._send_goals,), daemon=True).start()

    def _on_result(self, message: GoalResult) -> None:
        is_new = message.goal_id not in self._results
        self._results[message.goal_id] = message
        if is_new and not self._autostart and message.outcome != message.REFUSED:
            run = self._invalid.added_to(goal_result_from(message))
            self._finish(lambda: self._after_client_runs(run))
            self._client_runs.append(run)

    def _on_shutdown(self) -> None:
        """Write the record from the checkpoint first, since roslaunch may kill this node before the goal has ended."""
        with self._writing, suppress(InputError):
            saved = self._checkpoint.read()
            if self._autostart and not self._written.is_set():
                runs = self._runs_with(self._cut_short(self._goal_id)) if self._goal_id else self._runs
                self._write(self._result(runs, not_begun(Outcome.CANCELLED, Cause.CANCELLED, _SHUT_DOWN)))
            elif not self._autostart and saved and saved.goal_id not in self._results:
                self._write(self._after_client_runs(self._cut_short(saved.goal_id)))
        if self._autostart:
            self._written.wait(_SHUTDOWN_WAIT_S)

    def _cut_short(self, goal_id: str) -> RunResult:
        """Return a goal as far as it had got when the launch was shut down."""
        return self._checkpoint.result_after_crash(Outcome.CANCELLED, Cause.CANCELLED, _SHUT_DOWN, goal_id)

    def _after_client_runs(self, run: RunResult) -> RunResult:
        """Return a run with a client's earlier goals in front, since a record begins at the scenario's start."""
        runs = [*self._client_runs, run]
        whole = replace(
            run,
            actions=tuple(action for each in runs for action in each.actions),
            planning_s=sum(each.planning_s for each in runs),
            slowest_decision_s=max(each.slowest_decision_s for each in runs),
            usage=reduce(LlmUsage.plus, (each.usage for each in runs)),
            invalid_plans=sum(each.invalid_plans for each in runs),
            invalid_answers=sum(each.invalid_answers for each in runs),
        )
        return self._truth.true_result(whole, _all_reached(self._client_runs))

    def _finish(self, run: Callable[[], RunResult]) -> None:
        try:
            with while_up():
                result = run()
                with self._writing:
                    self._write(result)
                    self._written.set()
        except InputError as error:
            rospy.logerr("%s", error)
        finally:
            self._written.set()
            if self._exit and not rospy.core.is_shutdown_requested():
                end_launch("the run has ended")

    def _send_goals(self) -> RunResult:
        """Send each goal in turn, until one is cancelled or a node does not answer. Return the result of them all."""
        timeouts = self._config.timeouts
        timeouts = timeouts.model_copy(update={"start": timeouts.start + _COMPILING_S})
        client, scenario = Client("namo/navigate", NavigateAction, RosClock(), timeouts), self._scenario
        try:
            for index, (goal, _) in enumerate(scenario.goals or [DayGoal(scenario.task.goal)]):
                client.connect(_check)
                self._changes = self._prepare_goal(index) if scenario.goals else ()
                result = self._invalid.added_to(self._navigate(client, goal))
                with self._writing:
                    self._runs, self._goal_id = self._runs_with(result), None
                if scenario.goals:
                    rospy.loginfo("%s", goal_line(index, scenario, self._runs[-1].result))
                if result.outcome is Outcome.CANCELLED:
                    break
        except Cancelled as error:
            return self._result(self._runs, not_begun(Outcome.CANCELLED, Cause.CANCELLED, str(error)))
        except Unavailable as error:
            rospy.logerr("%s", error)
            return self._result(self._runs, not_begun(Outcome.GAVE_UP, Cause.UNAVAILABLE, str(error)))
        return self._result(self._runs, NOT_SENT)

    def _prepare_goal(self, index: int) -> Tuple[Change, ...]:
        """Have the changes before a goal made, and let the robot stand for a moment. Return those that were made."""
        try:
            changes = self._truth.prepare_goal(index, self._config.timeouts.start)
        finally:
            _check()  # At a shutdown, the simulator may be the first to go.
        idle, clock = Deadline(IDLE_S, self._config.timeouts.start), RosClock()
        while not idle.passed():
            _check()
            clock.sleep()
        return changes

    def _runs_with(self, result: RunResult) -> List[GoalRun]:
        """Return the runs so far, with the result of the goal that was under way."""
        all_reached = _all_reached(run.result for run in self._runs)
        return [*self._runs, GoalRun(self._changes, self._truth.true_result(result, all_reached))]

    def _result(self, runs: List[GoalRun], unsent: RunResult) -> RunResult:
        """Return the result of the whole scenario. `unsent` stands for each goal that has no run."""
        if self._scenario.goals:
            return day_result(self._scenario, runs, unsent)
        return runs[0].result if runs else unsent

    def _navigate(self, client: Client, goal: Goal) -> RunResult:
        target = convert.stamped_msg(Pose(*goal.center), self._config.frames.map)
        client.send(NavigateGoal(target, goal.radius, False))
        self._goal_id = goal_id = client.goal_id
        try:
            reply = client.wait(_check)
        except Cancelled:
            reply = client.wait(lambda: None)
        if reply.state is not GoalState.LOST:
            return self._result_of(goal_id, reply.result)
        # roslaunch stops its nodes one after another, so our own turn may be still to come.
        lost = self._checkpoint.result_after_crash(Outcome.GAVE_UP, Cause.UNAVAILABLE, _LOST, goal_id)
        limit = time.monotonic() + _RESPAWN_WAIT_S
        while time.monotonic() < limit and not client.connected and not rospy.core.is_shutdown_requested():
            time.sleep(0.1)
        if rospy.core.is_shutdown_requested():
            return self._cut_short(goal_id)
        rospy.logerr("%s", lost.reason)
        return lost

    def _result_of(self, goal_id: str, message: NavigateResult) -> RunResult:
        """Return the run of a goal that has ended, with the cause that its action's result has no field for."""
        saved = self._checkpoint.read()
        if saved and saved.goal_id == goal_id and saved.outcome:
            return goal_result_from(saved)
        limit = time.monotonic() + _RESULT_WAIT_S
        while goal_id not in self._results and time.monotonic() < limit:
            time.sleep(0.02)
        return (
            goal_result_from(self._results[goal_id])
            if goal_id in self._results
            else convert.run_from(message)
        )

    def _write(self, result: RunResult) -> None:
        config = self._config
        keys = {"sim": self._sim, "mapper": config.mapper}
        if self._faults:
            keys["faults"] = self._faults
        if self._record:
            write_record(self._record, to_record(self._scenario, config.settings, result, **keys))
            rospy.loginfo("wrote %s", self._record)
        if self._plot and not rospy.core.is_shutdown_requested():
            from namo_sim.pictures import plot_run
            from namo_sim.pictures.scenario_ids import on_scenario_grid, with_scenario_ids

            scenario, last = self._scenario, _last_snapshot()
            shown = None if last is None else on_scenario_grid(scenario, last)
            plot_run(scenario, with_scenario_ids(scenario, result), shown, self._plot)
            rospy.loginfo("wrote %s", self._plot)


def _all_reached(runs: Iterable[RunResult]) -> bool:
    return all(run.outcome is Outcome.REACHED for run in runs)


def _check() -> None:
    if rospy.core.is_shutdown_requested():
        raise Cancelled(_SHUT_DOWN)


def _last_snapshot() -> Optional[Snapshot]:
    try:
        return latest_snapshot()
    except Unavailable:
        return None


def main() -> None:
    run_node("namo_runner", Runner)
