"""Why a run has ended short of its goal: what is in the way, and why it cannot be moved."""

from __future__ import annotations

from namo_core.costmap.base_cells import base_cell
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Costs, Router, goal_cells
from namo_core.skills.grasps import start_points, usable_grasps, without_movable_objects
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.grasp import PUSH
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal
from namo_decision.doubts import Doubts

_MOST_NAMED = 3
_ANY_DETOUR_M = 1000.0


def what_is_in_the_way(costmap: Costmap, goal: Goal, doubts: Doubts) -> str:
    """Of the way with the fewest objects that cannot go, or else with the fewest objects. Empty if it has none."""
    ends, router = goal_cells(costmap.grid, goal), Router()
    if not (costmap.grid.contains(costmap.start) and costmap.static_free[costmap.start]):
        return ""
    if not costmap.static_free[tuple(ends.T)].any():
        return "the robot does not fit into the goal, for a fixed obstacle or the boundary"
    for left in (without_movable_objects(costmap, doubts.blacklisted_grasps, optimistic=True), costmap):
        route = router.find(costmap, costmap.static_free, ends, Costs(left.inflation_count, _ANY_DETOUR_M))
        if route is None:
            return "fixed obstacles close every way that is wide enough"
        blockers = [crossing.item for crossing in route.crossings(left)][:_MOST_NAMED]
        if blockers:
            causes = (
                f"{item.id} is in the way, and {_why_it_stays(left, item, doubts)}" for item in blockers
            )
            return "; ".join(causes)
    return ""


def _why_it_stays(costmap: Costmap, item: MapObject, doubts: Doubts) -> str:
    kind, robot = item.kind, costmap.robot
    if item.stuck:
        return "is stuck: it did not move when the robot tried"
    if not kind.movable:
        return f"class {kind.name} is not movable"
    if not skills_for(item, robot):
        return f"this robot cannot {' or '.join(kind.skills) or 'move'} it, as class {kind.name} asks"
    starts = start_points(item, robot)
    if not starts:
        return f"class {kind.name} has no " + ("side to push" if kind.skills == (PUSH,) else "grasps")
    if item.id in doubts.causes:
        return f"moving it failed: {doubts.causes[item.id]}"
    reached = costmap.flood(costmap.free_or_unknown)
    if usable_grasps(costmap, item, reached, optimistic=True):
        return (
            "no way to move it was found that opens the way"
            if doubts.had_no_plan(item)
            else "was not moved yet"
        )
    in_reach = [grasp for grasp, point in starts.items() if base_cell(costmap.grid, point, reached)]
    if not in_reach:
        return "the robot cannot get to a place from which to move it"
    if all(skill_of(grasp).name == PUSH for grasp in in_reach):
        return "there is no room to push it into"
    return "something stands between it and each place from which to grasp it"
