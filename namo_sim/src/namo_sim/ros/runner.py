"""Sends a scenario's goal to the decision node, and writes the run record."""

from __future__ import annotations

import threading
from typing import Optional

import rospy
from namo_msgs.msg import NavigateAction, NavigateGoal

from namo_core.config import Config
from namo_core.errors import Cancelled, InputError, Unavailable
from namo_core.geometry import Pose
from namo_core.result import Outcome, RunResult
from namo_core.ros import convert
from namo_core.ros.arrays import FastGetSnapshot
from namo_core.ros.client import Client
from namo_core.ros.clock import Pulse
from namo_core.ros.node import run_node, while_up
from namo_core.snapshot import Snapshot
from namo_sim.files import load_scenario
from namo_sim.record import to_record, write_record

_SHUTDOWN_WAIT_S = 8.0


class Runner:
    """On Ctrl-C it cancels the goal, and holds the shutdown up until the record is written."""

    def __init__(self, config: Config) -> None:
        self._config, self._scenario = config, load_scenario(str(rospy.get_param("~scenario")))
        self._sim, self._exit = rospy.get_param("~sim"), rospy.get_param("~exit")
        self._record, self._plot = rospy.get_param("~record"), rospy.get_param("~plot")
        self._written = threading.Event()
        rospy.loginfo("%s with sim:=%s and mapper %s", self._scenario.name, self._sim, config.mapper)
        if rospy.get_param("~autostart"):
            rospy.on_shutdown(lambda: self._written.wait(_SHUTDOWN_WAIT_S))
            threading.Thread(target=self._run, daemon=True).start()

    def _run(self) -> None:
        try:
            with while_up():
                self._write(self._navigate())
        except InputError as error:
            rospy.logerr("%s", error)
        finally:
            self._written.set()
            if self._exit:
                rospy.signal_shutdown("the run has ended")

    def _navigate(self) -> RunResult:
        config, goal = self._config, self._scenario.task.goal
        client = Client("namo/navigate", NavigateAction, Pulse(), config.timeouts)
        try:
            client.connect(_check)
        except (Cancelled, Unavailable) as error:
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
        message = reply.result
        if client.lost:
            reason = "the decision node was lost, and with it the actions so far"
            rospy.logerr("%s", reason)
            return RunResult(Outcome.GAVE_UP, reason, (), 0.0)
        return RunResult(
            Outcome.GAVE_UP if message.outcome == message.REFUSED else Outcome(message.outcome),
            message.reason,
            tuple(map(convert.motion_from, message.actions)),
            message.planning_s,
            message.slowest_decision_s,
            convert.usage_from(message.usage),
        )

    def _write(self, result: RunResult) -> None:
        config = self._config
        if self._record:
            record = to_record(self._scenario, config.settings, result, sim=self._sim, mapper=config.mapper)
            write_record(self._record, record)
            rospy.loginfo("wrote %s", self._record)
        if self._plot and not rospy.core.is_shutdown_requested():
            from namo_sim.pictures import plot_run

            plot_run(self._scenario, result, _last_snapshot(), self._plot)
            rospy.loginfo("wrote %s", self._plot)


def _check() -> None:
    if rospy.core.is_shutdown_requested():
        raise Cancelled("the launch was shut down")


def _last_snapshot() -> Optional[Snapshot]:
    try:
        response = rospy.ServiceProxy("namo/get_snapshot", FastGetSnapshot)(rospy.Time())
    except rospy.ServiceException:
        return None
    return convert.snapshot_from(response.snapshot, {}) if response.ready else None


def main() -> None:
    run_node("namo_runner", Runner)
