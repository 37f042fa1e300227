"""Sends a scenario's goal to the decision node, and writes the run record."""

from __future__ import annotations

import sys
from typing import Optional

import rospy
from namo_msgs.msg import NavigateAction, NavigateGoal, NavigateResult

from namo_core.config import Config
from namo_core.errors import Cancelled, Unavailable
from namo_core.geometry import Pose
from namo_core.result import Outcome, RunResult
from namo_core.ros import convert
from namo_core.ros.arrays import FastGetSnapshot
from namo_core.ros.client import Client
from namo_core.ros.clock import Pulse
from namo_core.ros.node import run_node
from namo_core.snapshot import Snapshot
from namo_sim.files import load_scenario
from namo_sim.record import to_record, write_record


def _check() -> None:
    if rospy.core.is_shutdown_requested():
        raise Cancelled("interrupted: no record was written")


def _navigate(config: Config, goal: NavigateGoal) -> NavigateResult:
    client = Client("namo/navigate", NavigateAction, Pulse(), config.timeouts)
    client.connect(_check)
    client.send(goal)
    reply = client.wait(_check)
    if client.lost:
        raise Unavailable(f"{reply.text}, so what the robot did is not known: no record was written")
    return reply.result


def _last_snapshot() -> Optional[Snapshot]:
    try:
        response = rospy.ServiceProxy("namo/get_snapshot", FastGetSnapshot)(rospy.Time())
    except rospy.ServiceException:
        return None
    return convert.snapshot_from(response.snapshot, {}) if response.ready else None


def _run(config: Config) -> None:
    scenario, sim = load_scenario(str(rospy.get_param("~scenario"))), rospy.get_param("~sim")
    rospy.loginfo("%s with sim:=%s and mapper %s", scenario.name, sim, config.mapper)
    if not rospy.get_param("~autostart"):
        return
    goal = scenario.task.goal
    message = _navigate(
        config, NavigateGoal(convert.stamped_msg(Pose(*goal.center), config.frames.map), goal.radius, False)
    )
    result = RunResult(
        Outcome.GAVE_UP if message.outcome == message.REFUSED else Outcome(message.outcome),
        message.reason,
        tuple(map(convert.motion_from, message.actions)),
        message.planning_s,
        message.slowest_decision_s,
        convert.usage_from(message.usage),
    )
    record, plot = rospy.get_param("~record"), rospy.get_param("~plot")
    if record:
        write_record(record, to_record(scenario, config.settings, result, sim=sim, mapper=config.mapper))
        rospy.loginfo("wrote %s", record)
    if plot:
        from namo_sim.pictures import plot_run

        plot_run(scenario, result, _last_snapshot(), plot)
        rospy.loginfo("wrote %s", plot)
    if rospy.get_param("~exit"):
        sys.exit(0 if result.outcome is Outcome.REACHED else 1)


def main() -> None:
    run_node("namo_runner", _run)
