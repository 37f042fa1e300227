"""The planner node: it serves the search for relocations as an action."""

from __future__ import annotations

import math
import time
from typing import Optional

import rospy
from namo_msgs.msg import PlanRelocationsAction

from namo_core.configuration.config import Config
from namo_core.configuration.settings import Settings
from namo_core.errors import InputError, NamoError
from namo_core.kernels.warmup import warm_up
from namo_core.values.actions import Plan
from namo_core.values.error_causes import cause_of
from namo_core.values.goal_caches import clear_goal_caches
from namo_core.values.ports import Planner
from namo_planner.methods import make_planner
from namo_ros.compat.plans import serve_earlier_plan_actions
from namo_ros.messages.plans import plan_goal_from, plan_msg
from namo_ros.node import ERROR, OK, Health, publish_health, run_node
from namo_ros.server import Ending, RosJob, Server, Worker
from namo_ros.site_zones import SiteZones

_FEEDBACK_PERIOD_S = 0.1


class PlannerNode:
    def __init__(self, config: Config) -> None:
        self._planner: Optional[Planner] = None
        self._settings = config.settings
        self._health = Health(OK, "idle")
        zones = SiteZones(config)
        warm_up()
        try:
            self._new_planner(config.settings)
        except InputError as error:  # Stay up, so that each goal is told the cause.
            rospy.logerr("%s", error)
        worker = Worker()
        Server(
            "namo/plan_relocations",
            PlanRelocationsAction,
            self._plan,
            worker,
            admit=lambda goal: plan_goal_from(goal, config, zones.current),
            encode=lambda _, plan: Ending.success(plan_msg(plan)),
            explain=_explain,
            durable=True,
        )
        serve_earlier_plan_actions(config, self._plan, worker, zones)
        publish_health(lambda: self._health)

    def _new_planner(self, settings: Settings) -> Planner:
        """Make the planner for a new run."""
        clear_goal_caches()
        try:
            self._planner = make_planner(settings)
        except InputError as error:
            self._health = Health(ERROR, str(error))
            raise
        self._settings = settings
        return self._planner

    def _plan(self, job: RosJob) -> Plan:
        request, settings, same_run = job.goal
        reported_at = -math.inf

        def on_iteration(iterations: int, tree_size: int) -> None:
            nonlocal reported_at
            job.check()
            if time.monotonic() - reported_at > _FEEDBACK_PERIOD_S:
                reported_at = time.monotonic()
                job.feedback(job.server.feedback_type(iterations, tree_size))

        planner = self._planner
        if planner is None or not same_run or settings != self._settings:
            planner = self._new_planner(settings)
        self._health = Health(OK, "searching")
        try:
            plan = planner.plan(request, on_iteration)
        finally:
            self._health = Health(OK, "idle")
        job.check()
        values = {"last plan": plan.reason or "found", "iterations": plan.iterations}
        self._health = Health(OK, "idle", values)
        return plan


def _explain(_: str, status: int, error: NamoError) -> Ending:
    return Ending(status, plan_msg(Plan(False, reason=str(error), cause=cause_of(error))), str(error))


def main() -> None:
    run_node("namo_planner", PlannerNode)
