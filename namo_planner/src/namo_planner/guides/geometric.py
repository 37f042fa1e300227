"""The default guide, which needs no model."""

from __future__ import annotations

from typing import Optional

from namo_planner.blockers import next_blocker
from namo_planner.guides.base import Question


class GeometricGuide:
    """Recommends the next object on the cheapest route to the target, or the one that keeps the robot from it."""

    setting_name = "geometric"
    agrees_with_geometry = True

    def __call__(self, question: Question) -> Optional[str]:
        return next_blocker(question._sim_map)


geometric_guide = GeometricGuide()
