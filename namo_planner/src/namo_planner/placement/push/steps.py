"""One push to a place on its lane, and what it costs."""

from __future__ import annotations

from typing import Optional

from namo_core.costmap.base_cells import objects_on
from namo_core.costmap.raster import inflate
from namo_core.skills.base import Skill
from namo_core.skills.grasps import start_points
from namo_core.skills.planning import Step
from namo_core.skills.push.lanes import (
    lane_of,
    point_after_push,
)
from namo_core.values.actions import RUN_UP
from namo_core.values.geometry import Pose
from namo_core.values.grasp import Grasp
from namo_planner.placement.aisles import narrows_passage
from namo_planner.placement.connectivity import divides_floor
from namo_planner.simulated_map import SimulatedMove

_NEAR_IN_RADII = 4
"""The objects within so many robot radii of a placement should keep their start poses free."""
PLACES_PER_RADIUS = 3
"""The placements along a lane lie a third of the robot's radius apart."""

# Costs, which rank the places that one push could end at. Only their ratios matter.
COST_PER_METRE_DRIVEN = 0.05
COST_PER_METRE_PUSHED = 0.15
"""The robot pushes at about a third of the speed at which it drives."""
_COST_BY_MARGIN = {0.6: 0.0, 0.3: 0.2, 0.0: 0.4}
"""The cost of a placement, by the margin in robot radii with which the robot can pass the object."""
_COST_OF_DIVIDING = 1.5
"""The cost of a placement if the robot cannot pass the object at all."""
_COST_OF_NARROWING = 0.3
"""What is added if it leaves a passage narrower than the setting `aisle`."""
_COST_OF_UNSEEN_FLOOR = 0.1
"""What is added if the robot can pass only over unknown floor, where a wall may be."""


def push_to(skill: Skill, move: SimulatedMove, grasp: Grasp, pose: Pose) -> Optional[Step]:
    """Return the push to a pose on a lane's free part, or None if the object or the robot may not end there."""
    placed = move.item.at(pose)
    if not skill.placement_is_valid(move, placed):
        return None
    end = point_after_push(move.costmap, placed, grasp.index)
    return None if end is None else Step(placed, grasp, move.grasps[grasp], end)


def placement_cost(move: SimulatedMove, step: Step, spare: float, aisle: float) -> float:
    """Return how much the placement of a push is in the way. The object could have gone `spare` metres further."""
    narrows = narrows_passage(move.costmap, step.item, aisle)
    return _cost_of_passing(move, step, spare) + (_COST_OF_NARROWING if narrows else 0.0)


def _cost_of_passing(move: SimulatedMove, step: Step, spare: float) -> float:
    costmap, placed = move.costmap, step.item
    grid, radius = costmap.grid, costmap.robot.radius
    near = objects_on(costmap.objects, placed.footprint, _NEAR_IN_RADII * radius)
    starts = [grid.cell(point) for other in near for point in start_points(other, costmap.robot).values()]
    for margin_in_radii, cost in _COST_BY_MARGIN.items():
        margin = margin_in_radii * radius
        inflated = inflate(grid, placed, radius + margin)
        if margin and (spare < margin / 2 or any(map(inflated.holds, starts))):
            continue
        behind = lane_of(placed, step.grasp.index).behind(radius + margin + max(RUN_UP, grid.resolution))
        seed = grid.cell(behind if margin else step.release)
        if not (grid.contains(seed) and costmap.free_or_unknown[seed]):
            continue
        reach = placed.kind.extent + 2 * radius + margin + RUN_UP
        if divides_floor(grid, costmap.free_or_unknown, placed, inflated, seed, reach):
            continue
        if divides_floor(grid, costmap.known_free, placed, inflated, seed, reach):
            return cost + _COST_OF_UNSEEN_FLOOR
        return cost
    return _COST_OF_DIVIDING
