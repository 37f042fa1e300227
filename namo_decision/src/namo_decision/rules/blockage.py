"""A blockage: objects that stand close together on a route, and may take several relocations to clear."""

from __future__ import annotations

from typing import List, NamedTuple, Optional, Tuple

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Crossing, Route
from namo_core.routing.passage import Passage
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal
from namo_decision.rules.decisions import Relocate, names_of


def first_blockage(
    route: Route, crossings: List[Crossing], gap: float
) -> Tuple[Tuple[MapObject, ...], float]:
    """Return the first objects on a route with under `gap` metres between them, and the metres to just past them."""
    blockers, end = [], route.along[crossings[0].first]
    for crossing in crossings:
        if route.along[crossing.first] > end + gap:
            break
        blockers.append(crossing.item)
        end = max(end, route.along[min(crossing.last + 1, len(route.along) - 1)])
    return tuple(blockers), min(float(end) + gap / 2, route.length)


def clear_blockage(route: Route, open_m: Optional[float], blockers: Tuple[MapObject, ...]) -> Relocate:
    """Return the decision to clear one blockage of a route."""
    reason = f"no known way leads past {names_of(blockers)}"
    return Relocate(reason, route, blockers, open_m=open_m, look_at=blockers[0].pose.point)


class Blockage(NamedTuple):
    """A decision to clear a blockage, with the grasps that were blacklisted when it was taken."""

    decision: Relocate
    blacklisted_grasps: GraspSet

    def remaining(self, costmap: Costmap) -> Tuple[MapObject, ...]:
        """Return those of its objects that have not moved."""
        return tuple(item for item in self.decision.blockers if item in costmap.objects)

    def resume(
        self, costmap: Costmap, free: Mask, goal: Goal, blacklisted_grasps: GraspSet
    ) -> Optional[Relocate]:
        """Return the decision to clear the rest. Return None once it is open or has grown, or a grasp has failed."""
        route, open_m, remaining = self.decision.route, self.decision.open_m, self.remaining(costmap)
        if blacklisted_grasps != self.blacklisted_grasps or not remaining or not route.read(free).all():
            return None
        passage = Passage(costmap, route, goal, open_m)
        in_the_way = {each.item for each in route.crossings(costmap) if each.first <= passage.end_index}
        if in_the_way.difference(remaining) or passage.is_open(costmap):
            return None
        return clear_blockage(route, open_m, remaining)
