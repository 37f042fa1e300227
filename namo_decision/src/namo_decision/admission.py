"""Refusing a navigation goal before the robot begins to work on it."""

from __future__ import annotations

import contextlib
from typing import Callable

from namo_core.configuration.config import Config
from namo_core.costmap.zones import check_goal_is_allowed
from namo_core.errors import Unavailable
from namo_core.values.checks import check_inside
from namo_core.values.extent import around, reaching
from namo_core.values.geometry import Pose
from namo_core.values.snapshot import Goal
from namo_core.values.zones import Zones


def check_goal(goal: Goal, config: Config, zones: Zones, locate: Callable[[], Pose]) -> None:
    """Raise InputError for a goal that is outside the workspace, too far for a map that grows, or in a keep-out zone.

    `locate` returns the robot's pose in the map, or raises Unavailable.
    """
    if config.grows:
        with contextlib.suppress(Unavailable):  # With no pose yet, the run itself finds a goal too far.
            reaching(around(locate(), config.grid.resolution), goal.center)
    else:
        check_inside(config.grid, goal.center, "the goal")
    check_goal_is_allowed(goal, zones.keep_out)
