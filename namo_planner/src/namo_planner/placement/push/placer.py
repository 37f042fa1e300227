"""Method namo's placer for the skill `push`."""

from __future__ import annotations

import math
from functools import cached_property
from random import Random
from typing import Iterator, List, Optional, Tuple

import numpy as np
import shapely

from namo_core.costmap.base_cells import keeps_clear
from namo_core.skills.planning import Step
from namo_core.skills.push.lanes import (
    SHORTEST_PUSH,
    free_push_length,
    lane_of,
    point_after_push,
    travel_to_objects,
    travel_to_walls,
)
from namo_core.values.grasp import Grasp
from namo_core.values.grid import Cell
from namo_core.values.objects import MapObject
from namo_planner.placement.base import PlacementConstraints, SkillPlacer, Slide, as_steps
from namo_planner.placement.push.steps import (
    COST_PER_METRE_DRIVEN,
    COST_PER_METRE_PUSHED,
    PLACES_PER_RADIUS,
    placement_cost,
    push_to,
)
from namo_planner.placement.push.stops import LaneStops
from namo_planner.simulated_map import SimulatedMove, Steps


class PushPlacer(SkillPlacer):
    """Finds the one push that is least in the way. Plans of several come from the search over all skills."""

    def search(self, move: SimulatedMove, rng: Random) -> Steps:
        """Return the cheapest push that opens the passage."""
        ranked = [each for grasp in move.grasps for each in self._opening_pushes(move, grasp)]
        return as_steps(min(ranked, key=lambda each: each[0])[1] if ranked else None)

    def first_blockers(self, item: MapObject, grasp: Grasp, cell: Cell) -> Optional[List[MapObject]]:
        root, lane, metres = self.problem.root, lane_of(item, grasp.index), self._stops.shortest
        if travel_to_walls(root, lane, metres) < metres:
            return None
        return [other for _, other in travel_to_objects(root, lane, metres)]

    def slides(self, item: MapObject, grasp: Grasp) -> List[Slide]:
        bare, lane, slides = self._stops.bare, lane_of(item, grasp.index), []
        for metres in self._stops.along(lane):
            placed = item.at(lane.pose_after(metres))
            end = point_after_push(bare, placed, lane.side)
            if end is not None and keeps_clear(placed, self.problem.task.keep_clear, bare.robot.margin):
                robot = shapely.linestrings([lane.start_pose(bare.robot).point, end])
                hull = shapely.convex_hull(shapely.multipoints(item.footprint + placed.footprint))
                swept = shapely.union(hull, shapely.buffer(robot, bare.robot.inner_radius, quad_segs=2))
                slides.append(Slide(placed, bare.grid.cell(end), swept))
        return slides

    def placements(
        self, move: SimulatedMove, constraints: PlacementConstraints, rng: Random
    ) -> Iterator[Step]:
        """Yield one push: to the place near the planned one that is least in the way."""
        lane, radius = lane_of(move.item, constraints.grasp.index), move.costmap.robot.radius
        assert constraints.planned is not None
        planned, longest = lane.along(constraints.planned.pose), free_push_length(move.costmap, lane)
        others = (
            planned + radius * np.arange(-PLACES_PER_RADIUS, 3 * PLACES_PER_RADIUS + 1) / PLACES_PER_RADIUS
        )
        ranked: List[Tuple[float, int, Step]] = []
        for metres in (planned, *others[(others >= SHORTEST_PUSH) & (others <= longest)].tolist()):
            pose = constraints.planned.pose if metres == planned else lane.pose_after(metres)
            step = push_to(self.skill, move, constraints.grasp, pose) if metres <= longest + 1e-5 else None
            if step is not None and constraints.suits(step.item, step.release):
                cost = COST_PER_METRE_PUSHED * metres + placement_cost(
                    move, step, longest - metres, self.settings.aisle
                )
                ranked.append((cost, len(ranked), step))
        return (step for _, _, step in sorted(ranked)[:1])

    def _opening_pushes(self, move: SimulatedMove, grasp: Grasp) -> Iterator[Tuple[float, Step]]:
        """Yield the cost and the step of each push along one lane that opens the passage."""
        costmap, lane = move.costmap, lane_of(move.item, grasp.index)
        longest = free_push_length(costmap, lane)
        if longest < SHORTEST_PUSH:
            return
        spacing = max(costmap.robot.radius / PLACES_PER_RADIUS, costmap.grid.resolution)
        approach = COST_PER_METRE_DRIVEN * math.dist(move.sim_map.state.robot.point, lane.frame.point)
        for metres in (*np.arange(max(spacing, SHORTEST_PUSH), longest, spacing).tolist(), longest):
            step = push_to(self.skill, move, grasp, lane.pose_after(metres))
            if step is not None and self.is_solved(move.sim_map.after(step)):
                extra = placement_cost(move, step, longest - metres, self.settings.aisle)
                yield approach + COST_PER_METRE_PUSHED * metres + extra, step
                if extra == 0:  # A longer push would only cost more.
                    return

    @cached_property
    def _stops(self) -> LaneStops:
        return LaneStops(self.problem.root)
