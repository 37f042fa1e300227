"""The planner node: serves the tree search as an action."""

from __future__ import annotations

import math
import sys
import time
from typing import Callable, Optional

import rospy
from namo_msgs.msg import (
    PlanAction,
    PlanFeedback,
    PlanResult,
    PlanWaysAction,
    PlanWaysFeedback,
    PlanWaysResult,
)

from namo_core.configuration.config import Config
from namo_core.errors import InputError
from namo_core.kernels.warmup import warm_up
from namo_core.values.actions import Plan
from namo_core.values.ports import Planner
from namo_planner.methods import make_planner
from namo_ros import plans
from namo_ros.node import ERROR, OK, Health, publish_health, run_node
from namo_ros.server import Job, Server, Worker

_FEEDBACK_PERIOD_S = 0.1


class PlannerNode:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._planner: Optional[Planner] = None
        self._health = Health(OK, "idle")
        warm_up()
        try:
            self._renew()
        except InputError as error:  # Stay up, so that each goal is told the cause.
            rospy.logerr("%s", error)
        worker = Worker()
        Server(
            "namo/plan",
            PlanAction,
            lambda job: plans.result_msg(self._plan(job, PlanFeedback)),
            worker,
            admit=lambda goal: (plans.request_from(goal, config), goal.same_run),
            explain=lambda _, text: PlanResult(reason=text),
            durable=True,
        )
        Server(
            "namo/plan_ways",
            PlanWaysAction,
            lambda job: plans.ways_result_msg(self._plan(job, PlanWaysFeedback)),
            worker,
            admit=lambda goal: (plans.ways_request_from(goal, config), goal.plan.same_run),
            explain=lambda _, text: PlanWaysResult(plan=PlanResult(reason=text)),
            durable=True,
        )
        publish_health(lambda: self._health)

    def _renew(self) -> Planner:
        """For a new run."""
        _clear_caches()
        try:
            self._planner = make_planner(self._config.settings)
        except InputError as error:
            self._health = Health(ERROR, str(error))
            raise
        return self._planner

    def _plan(self, job: Job, feedback: Callable[[int, int], object]) -> Plan:
        (request, same_run), reported = job.goal, -math.inf

        def on_iteration(iterations: int, tree_size: int) -> None:
            nonlocal reported
            job.check()
            if time.monotonic() - reported > _FEEDBACK_PERIOD_S:
                reported = time.monotonic()
                job.feedback(feedback(iterations, tree_size))

        planner = self._planner if same_run and self._planner else self._renew()
        self._health = Health(OK, "searching")
        try:
            plan = planner.plan(request, on_iteration)
        finally:
            self._health = Health(OK, "idle")
        job.check()
        self._health = Health(
            OK, "idle", {"last plan": plan.reason or "found", "iterations": plan.iterations}
        )
        return plan


def _clear_caches() -> None:
    """They are keyed by grids and poses, so what one run leaves in them is only ballast to the next."""
    for name, module in sys.modules.copy().items():
        if name.startswith(("namo_core.", "namo_planner.")):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


def main() -> None:
    run_node("namo_planner", PlannerNode)
