"""The outer loop's planner: the planner node."""

from __future__ import annotations

import time
from typing import Callable, Optional

from namo_msgs.msg import PlanAction, PlanWaysAction

from namo_core.configuration.config import Config
from namo_core.errors import Unavailable
from namo_core.values.actions import Plan, PlanRequest
from namo_core.values.grasp import LIFT
from namo_ros import plans
from namo_ros.client import Client
from namo_ros.clock import Pulse

_ATTEMPTS = 3


class RemotePlanner:
    def __init__(
        self, config: Config, pulse: Pulse, check: Callable[[], None], on_step: Callable[[str], None]
    ) -> None:
        self._config, self._check, self._on_step = config, check, on_step
        self._only_lifts = config.skills == (LIFT,)
        name, action = ("namo/plan", PlanAction) if self._only_lifts else ("namo/plan_ways", PlanWaysAction)
        self.client = Client(name, action, pulse, config.timeouts)
        self.same_run = False

    def plan(self, request: PlanRequest, on_iteration: Optional[Callable[[int, int], None]] = None) -> Plan:
        """A search that a restart or another client cuts short is asked for again."""
        timeouts = self._config.timeouts
        settings = self._config.settings
        seconds = (request.time_limit or timeouts.plan) + settings.llm_timeout + timeouts.server
        seconds += settings.first_reply_timeout * (settings.resolved.guide == "llm")

        def check() -> None:
            self._check()
            if time.monotonic() - started > seconds:
                raise Unavailable(f"the planner has not answered for {seconds:g} s")

        self._on_step("plan")
        for _ in range(_ATTEMPTS):
            self.client.connect(self._check)
            started = time.monotonic()
            to_message = plans.goal_msg if self._only_lifts else plans.ways_goal_msg
            self.client.send(to_message(request, self._config.frames.map, self.same_run))
            self.same_run = True
            reply = self.client.wait(check)
            if reply.succeeded:
                return plans.plan_from(reply.result if self._only_lifts else reply.result.plan)
            if not reply.interrupted:
                break
        raise Unavailable(f"the planner failed: {reply.text}")
