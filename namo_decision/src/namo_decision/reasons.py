"""Why a run has ended short of its goal: what is in the way, and why it cannot be moved."""

from __future__ import annotations

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import emptied, starts_of, usable_grasps, way_of, ways_of
from namo_core.floor.routes import Costs, Router, goal_cells
from namo_core.floor.stands import stand
from namo_core.values.objects import PUSH, MapObject
from namo_core.values.snapshot import Goal
from namo_decision.doubts import Doubts
from namo_decision.stuck import is_stuck

_MOST_NAMED = 3
_ANY_DETOUR_M = 1000.0


def what_is_in_the_way(space: FreeSpace, goal: Goal, doubts: Doubts) -> str:
    """Of the way with the fewest objects that cannot go, or else with the fewest objects. Empty if it has none."""
    ends, router = goal_cells(space.grid, goal), Router()
    if not (space.grid.contains(space.start) and space.off_walls[space.start]):
        return ""
    if not space.off_walls[tuple(ends.T)].any():
        return "the robot does not fit into the goal, for a fixed obstacle or the boundary"
    for left in (emptied(space, doubts.avoid, optimistic=True), space):
        route = router.find(space, space.off_walls, ends, Costs(left.cover, _ANY_DETOUR_M))
        if route is None:
            return "fixed obstacles close every way that is wide enough"
        blockers = [crossing.item for crossing in route.crossings(left)][:_MOST_NAMED]
        if blockers:
            causes = (
                f"{item.id} is in the way, and {_why_it_stays(left, item, doubts)}" for item in blockers
            )
            return "; ".join(causes)
    return ""


def _why_it_stays(space: FreeSpace, item: MapObject, doubts: Doubts) -> str:
    kind, robot = item.kind, space.robot
    if is_stuck(item):
        return "is stuck: it did not move when the robot tried"
    if not kind.movable:
        return f"class {kind.name} is not movable"
    if not ways_of(item, robot):
        return f"this robot cannot {' or '.join(kind.ways) or 'move'} it, as class {kind.name} asks"
    starts = starts_of(item, robot)
    if not starts:
        return f"class {kind.name} has no " + ("side to push" if kind.ways == (PUSH,) else "grasps")
    if item.id in doubts.causes:
        return f"moving it failed: {doubts.causes[item.id]}"
    reached = space.flood(space.open)
    if usable_grasps(space, item, reached, optimistic=True):
        return (
            "no way to move it was found that opens the way"
            if doubts.had_no_plan(item)
            else "was not moved yet"
        )
    in_reach = [grasp for grasp, point in starts.items() if stand(space.grid, point, reached)]
    if not in_reach:
        return "the robot cannot get to a place from which to move it"
    if all(way_of(grasp).name == PUSH for grasp in in_reach):
        return "there is no room to push it into"
    return "something stands between it and each place from which to grasp it"
