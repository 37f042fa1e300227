"""Answering one planning request after another, with one planner for each run."""

from __future__ import annotations

import logging
from typing import Callable, Optional

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_core.runtime.health import Health, Level
from namo_core.values.actions import Plan, PlanRequest
from namo_core.values.goal_caches import clear_goal_caches
from namo_core.values.ports import Planner
from namo_planner.methods import make_planner

_log = logging.getLogger(__name__)


class PlanningSession:
    """Keeps a planner for as long as the requests belong to one run and have the same settings.

    Settings from which no planner can be made do not raise here, so that each request is told the cause.
    """

    def __init__(self, settings: Settings, make: Callable[[Settings], Planner] = make_planner) -> None:
        self._settings, self._make = settings, make
        self._planner: Optional[Planner] = None
        self.health = Health(Level.OK, "idle")
        try:
            self._begin_run(settings)
        except InputError as error:
            _log.error("%s", error)

    def plan(
        self,
        request: PlanRequest,
        settings: Settings,
        same_run: bool,
        on_iteration: Callable[[int, int], None],
    ) -> Plan:
        """Return the plan for a request. Raises InputError for bad settings, and whatever `on_iteration` raises."""
        planner = self._planner
        if planner is None or not same_run or settings != self._settings:
            planner = self._begin_run(settings)
        self.health = Health(Level.OK, "searching")
        try:
            plan = planner.plan(request, on_iteration)
        finally:
            self.health = Health(Level.OK, "idle")
        values = {"last plan": plan.reason or "found", "iterations": plan.iterations}
        self.health = Health(Level.OK, "idle", values)
        return plan

    def _begin_run(self, settings: Settings) -> Planner:
        clear_goal_caches()
        try:
            self._planner = self._make(settings)
        except InputError as error:
            self.health = Health(Level.ERROR, str(error))
            raise
        self._settings = settings
        return self._planner
