"""Sends a scenario's goal to the decision node, and writes the run record."""

from __future__ import annotations

import threading
import time
from contextlib import suppress
from dataclasses import replace
from typing import Callable, List, Optional, Sequence

import rospy
from namo_msgs.msg import Motion, NavigateAction, NavigateGoal, NavigateResult
from std_msgs.msg import Float64MultiArray

from namo_core.configuration.config import Config
from namo_core.errors import Cancelled, InputError, Unavailable
from namo_core.values.actions import ManipulationAction
from namo_core.values.geometry import Pose
from namo_core.values.result import Outcome, RunResult
from namo_core.values.snapshot import Snapshot
from namo_ros import convert
from namo_ros.arrays import FastGetSnapshot
from namo_ros.client import Client
from namo_ros.clock import Pulse
from namo_ros.journal import Journal
from namo_ros.node import end_launch, run_node, while_up
from namo_sim.faults import parse_faults
from namo_sim.files import load_scenario
from namo_sim.records.run_record import to_record, write_record
from namo_sim.records.true_objects import in_true_terms
from namo_sim.ros import ACTIONS, CARRIES, TRACE

_LOST = "the decision node was lost"
_SHUT_DOWN = "the launch was shut down"
_SHUTDOWN_WAIT_S = 8.0
_RESPAWN_WAIT_S = 30.0
_COMPILING_S = 300.0
"""At its very first start the decision node compiles the kernels, which is slow on a busy machine."""


class Runner:
    """On Ctrl-C it cancels the goal, and holds the shutdown up until the record is written."""

    def __init__(self, config: Config) -> None:
        self._config, self._scenario = config, load_scenario(str(rospy.get_param("~scenario")))
        self._sim, self._exit = rospy.get_param("~sim"), rospy.get_param("~exit")
        self._record, self._plot = rospy.get_param("~record"), rospy.get_param("~plot")
        self._written, self._so_far = threading.Event(), RunResult(Outcome.GAVE_UP, "", (), 0.0)
        self._autostart = rospy.get_param("~autostart")
        self._faults = rospy.get_param("~faults", "")
        self._carries: List[ManipulationAction] = []
        rospy.Subscriber(CARRIES, Motion, lambda carry: self._carries.append(convert.carry_from(carry)))
        self._truth = NavigateResult()
        rospy.Subscriber(ACTIONS, NavigateResult, lambda truth: setattr(self, "_truth", truth))
        self._trace: Sequence[float] = ()
        rospy.Subscriber(TRACE, Float64MultiArray, lambda trace: setattr(self, "_trace", trace.data))
        self._journal, self._writing = Journal(rospy.resolve_name("namo_decision")), threading.RLock()
        self._told = NavigateResult()
        rospy.on_shutdown(self._on_shutdown)
        rospy.loginfo("%s with sim:=%s and mapper %s", self._scenario.name, self._sim, config.mapper)
        if self._autostart:
            threading.Thread(target=self._finish, args=(self._navigate,), daemon=True).start()
        else:
            rospy.Subscriber(
                "namo/result", NavigateResult, lambda result: self._finish(lambda: self._add(result))
            )

    def _on_shutdown(self) -> None:
        """The journal is written out first, since roslaunch may kill this node before the goal has ended."""
        with self._writing, suppress(InputError):
            so_far = self._journal.read()
            if self._autostart and not self._written.is_set():
                self._write(self._from_journal(Outcome.CANCELLED, _SHUT_DOWN))
            elif not self._autostart and so_far.outcome and so_far != self._told:
                self._write(self._add(self._journal.ended(so_far.CANCELLED, _SHUT_DOWN)))
        if self._autostart:
            self._written.wait(_SHUTDOWN_WAIT_S)

    def _from_journal(self, outcome: Outcome, reason: str) -> RunResult:
        return convert.run_from(self._journal.ended(outcome.value, reason))

    def _add(self, message: NavigateResult) -> RunResult:
        """A record begins at the scenario's start, so it holds a client's earlier goals too."""
        before, run, self._told = self._so_far, convert.run_from(message), message
        self._so_far = replace(
            run,
            actions=before.actions + run.actions,
            planning_s=before.planning_s + run.planning_s,
            slowest_decision_s=max(before.slowest_decision_s, run.slowest_decision_s),
            usage=before.usage.plus(run.usage),
        )
        return self._so_far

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

    def _navigate(self) -> RunResult:
        config, goal = self._config, self._scenario.task.goal
        timeouts = config.timeouts.model_copy(update={"start": config.timeouts.start + _COMPILING_S})
        client = Client("namo/navigate", NavigateAction, Pulse(), timeouts)
        try:
            client.connect(_check)
        except (Cancelled, Unavailable) as error:
            if not isinstance(error, Cancelled):
                rospy.logerr("%s", error)
            return RunResult(
                Outcome.CANCELLED if isinstance(error, Cancelled) else Outcome.GAVE_UP, str(error), (), 0.0
            )
        client.send(
            NavigateGoal(convert.stamped_msg(Pose(*goal.center), config.frames.map), goal.radius, False)
        )
        try:
            reply = client.wait(_check)
        except Cancelled:
            reply = client.wait(lambda: None)
        if not client.lost and reply.result.outcome:
            return convert.run_from(reply.result)
        # roslaunch stops its nodes one after another, so our own turn may be still to come.
        lost = self._from_journal(Outcome.GAVE_UP, _LOST)
        limit = time.monotonic() + _RESPAWN_WAIT_S
        while time.monotonic() < limit and not client.connected and not rospy.core.is_shutdown_requested():
            time.sleep(0.1)
        if rospy.core.is_shutdown_requested():
            return replace(lost, outcome=Outcome.CANCELLED, reason=lost.reason.replace(_LOST, _SHUT_DOWN))
        rospy.logerr("%s", lost.reason)
        return lost

    def _write(self, result: RunResult) -> None:
        config = self._config
        keys = {"sim": self._sim, "mapper": config.mapper}
        if self._trace:
            result = replace(result, trace=tuple(zip(*[iter(self._trace)] * 3)))  # type: ignore[arg-type]
        if self._faults:
            keys["faults"] = self._faults
            if parse_faults(self._faults).robot:
                result = replace(result, actions=convert.run_from(self._truth).actions)
            else:
                result = in_true_terms(result, self._carries, self._scenario.objects)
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


def _check() -> None:
    if rospy.core.is_shutdown_requested():
        raise Cancelled(_SHUT_DOWN)


def _last_snapshot() -> Optional[Snapshot]:
    try:
        response = rospy.ServiceProxy("namo/get_snapshot", FastGetSnapshot)(rospy.Time())
    except rospy.ServiceException:
        return None
    return convert.snapshot_from(response.snapshot, {}) if response.ready else None


def main() -> None:
    run_node("namo_runner", Runner)
