"""Tells with each plan how many invalid plans and answers its search has met."""

from __future__ import annotations

from dataclasses import replace
from typing import Optional, Tuple

from namo_core.runtime.invalid_count import InvalidCount
from namo_core.values.actions import Plan, PlanRequest
from namo_core.values.ports import Planner
from namo_planner.budget import OnIteration
from namo_planner.guides.checked import CheckedGuide


class CountingPlanner:
    """Answers as `planner` does, whose solvers add to `invalid_plans` and ask `guide`."""

    def __init__(self, planner: Planner, invalid_plans: InvalidCount, guide: Optional[CheckedGuide]) -> None:
        self._planner, self._invalid_plans, self._guide = planner, invalid_plans, guide

    def plan(self, request: PlanRequest, on_iteration: Optional[OnIteration] = None) -> Plan:
        before = self._totals()
        plan = self._planner.plan(request, on_iteration)
        plans, answers = (total - earlier for total, earlier in zip(self._totals(), before))
        if plans and not plan.found:
            plan = replace(plan, reason=f"{plan.reason}; invalid plans rejected: {plans}")
        return replace(plan, invalid_plans=plans, invalid_answers=answers)

    def _totals(self) -> Tuple[int, int]:
        return self._invalid_plans.total, self._guide.invalid_answers if self._guide else 0
