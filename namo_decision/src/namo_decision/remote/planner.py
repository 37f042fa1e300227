"""The outer loop's planner: the planner node."""

from __future__ import annotations

from typing import Callable, Optional

from namo_core.configuration.config import Config
from namo_core.errors import Unavailable
from namo_core.runtime.action_client import ActionClient, Check, GoalState, Reply
from namo_core.runtime.clock import Clock
from namo_core.values.actions import Plan, PlanRequest

_ATTEMPTS = 3


class RemotePlanner:
    """The goal of `client` is a request and `same_run`, and its result is a Plan."""

    def __init__(
        self, config: Config, clock: Clock, client: ActionClient, check: Check, on_step: Callable[[str], None]
    ) -> None:
        self._config, self._clock, self._client = config, clock, client
        self._check, self._on_step = check, on_step
        self.same_run = False
        """Whether the next request belongs to the same run as the last."""

    def plan(self, request: PlanRequest, on_iteration: Optional[Callable[[int, int], None]] = None) -> Plan:
        """Return the planner's answer. A search that a restart or another client cuts short is asked for again."""
        self._on_step("plan")
        for _ in range(_ATTEMPTS):
            reply = self._ask(request)
            if reply.state is GoalState.SUCCEEDED:
                plan: Plan = reply.result
                return plan
            if reply.state is GoalState.FAILED:
                break
        raise Unavailable(f"the planner failed: {reply.text}")

    def _ask(self, request: PlanRequest) -> Reply:
        self._client.connect(self._check)
        started, seconds = self._clock.wall(), self._longest_wait(request)

        def check() -> None:
            self._check()
            if self._clock.wall() - started > seconds:
                raise Unavailable(f"the planner has not answered for {seconds:g} s")

        self._client.send((request, self.same_run))
        self.same_run = True
        return self._client.wait(check)

    def _longest_wait(self, request: PlanRequest) -> float:
        """Return the wall seconds that a search may take, if its last call of the guide begins just in time."""
        timeouts, settings = self._config.timeouts, self._config.settings
        seconds = (request.time_limit or timeouts.plan) + settings.llm_timeout + timeouts.server
        if settings.resolved.guide == "llm":
            seconds += settings.first_reply_timeout
        return seconds
