"""The planner node: it serves the search for relocations as an action."""

from __future__ import annotations

import math
import time

from namo_msgs.msg import PlanRelocationsAction

from namo_core.configuration.config import Config
from namo_core.errors import NamoError
from namo_core.kernels.warmup import warm_up
from namo_core.values.actions import Plan
from namo_core.values.error_causes import cause_of
from namo_planner.session import PlanningSession
from namo_ros.compat.plans import serve_earlier_plan_actions
from namo_ros.messages.plans import plan_goal_from, plan_msg
from namo_ros.node import publish_health, run_node
from namo_ros.server import Ending, RosJob, Server, Worker
from namo_ros.site_zones import SiteZones

_FEEDBACK_PERIOD_S = 0.1


class PlannerNode:
    def __init__(self, config: Config) -> None:
        zones = SiteZones(config)
        warm_up()
        self._session = PlanningSession(config.settings)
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
        publish_health(lambda: self._session.health)

    def _plan(self, job: RosJob) -> Plan:
        request, settings, same_run = job.goal
        reported_at = -math.inf

        def on_iteration(iterations: int, tree_size: int) -> None:
            nonlocal reported_at
            job.check()
            if time.monotonic() - reported_at > _FEEDBACK_PERIOD_S:
                reported_at = time.monotonic()
                job.feedback(job.server.feedback_type(iterations, tree_size))

        plan = self._session.plan(request, settings, same_run, on_iteration)
        job.check()
        return plan


def _explain(_: str, status: int, error: NamoError) -> Ending:
    return Ending(status, plan_msg(Plan(False, reason=str(error), cause=cause_of(error))), str(error))


def main() -> None:
    run_node("namo_planner", PlannerNode)
