"""Listens to the planner for its counts of invalid plans and answers, for which a goal's result has no field."""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from typing import Deque

import rospy
from namo_msgs.msg import PlanRelocationsActionResult

from namo_core.values.actions import Plan
from namo_core.values.result import RunResult
from namo_ros.messages.plans import plan_from


class InvalidCounts:
    def __init__(self) -> None:
        self._plans: Deque[Plan] = deque()
        rospy.Subscriber("namo/plan_relocations/result", PlanRelocationsActionResult, self._on_result)

    def added_to(self, result: RunResult) -> RunResult:
        """Return a run with the counts that have been heard since the last call."""
        plans = [self._plans.popleft() for _ in range(len(self._plans))]
        return replace(
            result,
            invalid_plans=sum(plan.invalid_plans for plan in plans),
            invalid_answers=sum(plan.invalid_answers for plan in plans),
        )

    def _on_result(self, message: PlanRelocationsActionResult) -> None:
        if message.result.details:
            self._plans.append(plan_from(message.result))
