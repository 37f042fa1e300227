"""Count the lifts and hauls of a day that leave a passage narrower than an aisle, in the true world's geometry.

It shares no code with the planner's own test, which works on the grid.
"""

import shapely

from namo_sim import Move, Push
from namo_sim.changes import after_changes

SURROUNDINGS_M = 2.5
"""A way round the object counts only if it stays within this distance of it."""


def narrowed_passages(scenario, day, aisle):
    """Return, for each lift and haul of a day, whether it has narrowed a passage."""
    walls = shapely.STRtree([shapely.Polygon(each.outline) for each in scenario.fixed])
    workspace, objects, verdicts = shapely.Polygon(scenario.grid.outline), scenario.objects, []
    for changes, result in day.runs:
        objects = after_changes(objects, changes)
        for action in (each for each in result.actions if not isinstance(each, Move)):
            objects = tuple(item.at(action.to) if item.id == action.object_id else item for item in objects)
            if isinstance(action, Push):
                continue
            shapes = {item.id: shapely.Polygon(item.footprint) for item in objects}
            placed = shapes.pop(action.object_id)
            near = placed.buffer(SURROUNDINGS_M) & workspace
            floor = near - shapely.union_all([*walls.geometries[walls.query(near)], *shapes.values()])
            verdicts.append(cuts_off(floor, placed, aisle))
    return verdicts


def cuts_off(floor, placed, width):
    """Return whether an object divides floor over which a disc of some width could otherwise move."""
    centers = shapely.get_parts(floor.buffer(-width / 2))
    return any(len(shapely.get_parts(part - placed.buffer(width / 2))) > 1 for part in centers)
