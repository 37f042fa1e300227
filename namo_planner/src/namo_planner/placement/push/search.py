"""The search for the pushes that open a passage. A push cannot be undone, so each is chosen with those after it."""

from __future__ import annotations

import heapq
import itertools
import math
from random import Random
from typing import Iterator, List, NamedTuple, Set, Tuple

import numpy as np

from namo_core.configuration.settings import Settings
from namo_core.costmap.base_cells import objects_on, standing_cell
from namo_core.skills.base import Skill
from namo_core.skills.push.lanes import (
    SHORTEST_PUSH,
    free_push_length,
    lane_of,
)
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_planner.blockers import next_blocker
from namo_planner.placement.base import SkillPlacer
from namo_planner.placement.push.steps import (
    COST_PER_METRE_DRIVEN,
    COST_PER_METRE_PUSHED,
    NEAR_IN_RADII,
    STOPS_PER_RADIUS,
    placement_cost,
    push_to,
)
from namo_planner.simulated_map import Problem, SimulatedMap, SimulatedMove, State, Steps
from namo_planner.termination import Termination

# The size of the search.
_MAX_MAPS = 4000
"""How many simulated maps one request may look at. Each search gets half of those that are left."""
_EXPAND_EVERY = 4
"""Of the placements on a lane that give access to no new side, only one in so many is searched on from."""


class _Node(NamedTuple):
    """An entry of the priority queue. The first two fields give its order."""

    priority: float
    """`cost` plus an estimate of the pushes still to come, or for a solution plus the cost of its last placement."""
    serial: int
    cost: float
    state: State
    steps: Steps
    is_solution: bool


class PushSearch(SkillPlacer):
    """A best-first search over the pushes of the objects in and near the passage."""

    is_exhaustive = True

    def __init__(self, skill: Skill, problem: Problem, settings: Settings, is_solved: Termination) -> None:
        super().__init__(skill, problem, settings, is_solved)
        self._maps_left = _MAX_MAPS
        self._serials = itertools.count()

    def search(self, move: SimulatedMove, rng: Random) -> Steps:
        """Return the cheapest pushes found that solve the problem, or that leave only objects to be carried away.

        If the object is the one that geometry suggests, the search may find it better to push a neighbour first. Any
        other object is the guide's own choice, and goes first.
        """
        start = move.sim_map
        if not (self.problem.could_open or self.is_solved(start)):
            return ()
        any_object_first = move.item.id == next_blocker(start) and not self.is_solved(start)
        if self.has_failed and any_object_first and start.state.moved_on_floor:
            return ()  # The search that failed has covered the states that follow a push.

        queue = [_Node(0.0, 0, 0.0, start.state, (), False)]
        expanded: Set[Tuple[MapObject, ...]] = set()
        maps_to_leave = self._maps_left // 2
        while queue and self._maps_left > maps_to_leave and not self.problem.should_stop():
            node = heapq.heappop(queue)
            if node.is_solution:
                return node.steps
            if node.state.objects in expanded:
                continue
            expanded.add(node.state.objects)
            sim_map = SimulatedMap(self.problem, node.state) if node.steps else start
            items = self._pushable_near(sim_map, move.item) if node.steps or any_object_first else [move.item]
            for item in items:
                for child in self._children(node, sim_map.move_of(item).with_skill(self.skill.name)):
                    heapq.heappush(queue, child)

        solutions = [node for node in queue if node.is_solution]
        if not solutions:
            self.has_failed = True
            return ()
        return min(solutions).steps

    def _pushable_near(self, sim_map: SimulatedMap, first: MapObject) -> List[MapObject]:
        """Return the pushable objects among `first`, the passage's blockers, and the neighbours of those."""
        costmap = sim_map.costmap
        ids = {first.id, *(crossing.item.id for crossing in self.problem.passage_crossings)}
        distance = NEAR_IN_RADII * costmap.robot.radius
        for item in [item for item in costmap.objects if item.id in ids]:
            ids.update(other.id for other in objects_on(costmap.objects, item.footprint, distance))
        return [
            item
            for item in costmap.objects
            if item.id in ids and self.skill in skills_for(item, costmap.robot)
        ]

    def _children(self, parent: _Node, move: SimulatedMove) -> Iterator[_Node]:
        """Yield the pushes of one object, except those that only continue the parent's last push."""
        just_used = [step.grasp for step in parent.steps[-1:] if step.item.id == move.item.id]
        for grasp in move.grasps:
            if grasp not in just_used:
                yield from self._children_along(parent, move, grasp)

    def _children_along(self, parent: _Node, move: SimulatedMove, grasp: Grasp) -> Iterator[_Node]:
        """Yield the placements on one lane that solve the problem, and those that are worth searching on from."""
        costmap, lane = move.costmap, lane_of(move.item, grasp.index)
        longest = free_push_length(costmap, lane)
        if longest < SHORTEST_PUSH:
            return
        spacing = max(costmap.robot.radius / STOPS_PER_RADIUS, costmap.grid.resolution)
        approach = math.dist(parent.state.robot.point, lane.frame.point)
        previous_sides, stops_to_skip = self._sides_in_reach(move.sim_map, lane.item), _EXPAND_EVERY - 1
        for metres in (*np.arange(max(spacing, SHORTEST_PUSH), longest, spacing).tolist(), longest):
            step = push_to(self.skill, move, grasp, lane.pose_after(metres))
            if step is None:
                continue
            self._maps_left -= 1
            after, steps = move.sim_map.after(step), (*parent.steps, step)
            cost = parent.cost + 1 + COST_PER_METRE_DRIVEN * approach + COST_PER_METRE_PUSHED * metres
            if self.is_solved(_without_portable_objects(after)):
                extra = placement_cost(move, step, longest - metres, self.settings.aisle)
                yield _Node(cost + extra, next(self._serials), cost, after.state, steps, True)
                if extra == 0:  # No longer push can be better.
                    return
            sides = self._sides_in_reach(after, step.item)
            has_new_side = bool(sides - previous_sides)
            if has_new_side or stops_to_skip <= 0 or metres == longest:
                yield _Node(
                    cost + self._pushes_to_go(after), next(self._serials), cost, after.state, steps, False
                )
                # A side that has only just come into reach is tight, so the next placement is kept too.
                stops_to_skip = 0 if has_new_side else _EXPAND_EVERY - 1
            else:
                stops_to_skip -= 1
            previous_sides = sides

    def _pushes_to_go(self, sim_map: SimulatedMap) -> int:
        """Estimate one push for each blocker that the robot has neither moved nor got past, and at least one."""
        reached = np.flatnonzero(self.problem.passage.route.read(sim_map.costmap.inner.reachable))
        furthest = reached[-1] if len(reached) else 0
        ahead = [
            crossing
            for crossing in self.problem.passage_crossings
            if furthest <= crossing.last and crossing.item.id not in sim_map.state.moved_on_floor
        ]
        return max(len(ahead), 1)

    def _sides_in_reach(self, sim_map: SimulatedMap, item: MapObject) -> Set[Grasp]:
        """Return the sides of an object that the inner disc can get to. They only guide the search."""
        inner = sim_map.costmap.inner
        return {
            grasp
            for grasp, point in self.skill.start_poses(item, sim_map.costmap.robot).items()
            if standing_cell(inner, self.skill.pose_at(item, grasp, point), inner.reachable)
        }


def _without_portable_objects(sim_map: SimulatedMap) -> SimulatedMap:
    """Return the map without the objects that the robot could now take off the floor, one after another.

    The tree search goes on to those after the pushes.
    """

    def is_portable(item: MapObject) -> bool:
        skills = skills_for(item, sim_map.costmap.robot)
        if item.id in sim_map.state.moved_on_floor or all(skill.on_floor for skill in skills):
            return False
        return any(not skill_of(grasp).on_floor for grasp in sim_map.grasps(item))

    portable = list(filter(is_portable, sim_map.state.objects))
    return _without_portable_objects(sim_map.without(portable)) if portable else sim_map
