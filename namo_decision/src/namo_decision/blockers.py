"""Explaining a run that has ended short of its goal: what is in the way, and why it cannot be moved."""

from __future__ import annotations

from typing import NamedTuple, Tuple

from namo_core.costmap.base_cells import standing_cell
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Costs, Router, goal_cells
from namo_core.skills.grasps import start_points, usable_grasps, without_movable_objects
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal
from namo_decision.layers.blacklist import Blacklist

_MAX_NAMED = 3
_ANY_DETOUR_M = 1000.0
"""The cost of one object on a route. It is so high that the route with the fewest objects wins."""


class Blockers(NamedTuple):
    """The objects in the way, and a sentence about them. Both are empty if the map shows nothing in the way."""

    objects: Tuple[MapObject, ...] = ()
    text: str = ""


def what_is_in_the_way(costmap: Costmap, goal: Goal, blacklist: Blacklist) -> Blockers:
    """Return what blocks the route with the fewest immovable objects, or else the one with the fewest objects."""
    ends = goal_cells(costmap.grid, goal)
    if not (costmap.grid.contains(costmap.start) and costmap.static_free[costmap.start]):
        return Blockers()
    if not costmap.static_free[tuple(ends.T)].any():
        return Blockers(text="the robot does not fit into the goal, for a fixed obstacle or the boundary")
    for remaining in (without_movable_objects(costmap, blacklist.grasps, optimistic=True), costmap):
        route = Router().find(
            costmap, costmap.static_free, ends, Costs(remaining.inflation_count, _ANY_DETOUR_M)
        )
        if route is None:
            return Blockers(text="fixed obstacles close every way that is wide enough")
        objects = tuple(crossing.item for crossing in route.crossings(remaining))[:_MAX_NAMED]
        if objects:
            parts = (
                f"{item.id} is in the way, and {_why_it_stays(remaining, item, blacklist)}"
                for item in objects
            )
            return Blockers(objects, "; ".join(parts))
    return Blockers()


def _why_it_stays(costmap: Costmap, item: MapObject, blacklist: Blacklist) -> str:
    kind, skills = item.kind, skills_for(item, costmap.robot)
    if item.stuck:
        return "is stuck: it did not move when the robot tried"
    if item.forbidden:
        return "must not be moved"
    if not kind.movable:
        return f"class {kind.name} is not movable"
    if not skills:
        return f"this robot cannot {' or '.join(kind.skills) or 'move'} it, as class {kind.name} asks"
    starts = start_points(item, costmap.robot)
    if not starts:
        return f"class {kind.name} has no {skills[0].missing_start}"
    if blacklist.why_grasp_failed(item):
        return f"moving it failed: {blacklist.why_grasp_failed(item)}"
    reached = costmap.flood(costmap.free_or_unknown)
    if usable_grasps(costmap, item, reached, optimistic=True):
        return (
            "no way to move it was found that opens the way"
            if blacklist.has_object(item)
            else "was not moved yet"
        )
    poses = {grasp: skill_of(grasp).pose_at(item, grasp, point) for grasp, point in starts.items()}
    in_reach = [grasp for grasp, pose in poses.items() if standing_cell(costmap, pose, reached)]
    if not in_reach:
        return "the robot cannot get to a place from which to move it"
    return skill_of(in_reach[0]).blocked_start
