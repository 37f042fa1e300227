"""Method namo's placer for the skill `push`. A push cannot be undone, so each is chosen with those that follow it."""

from __future__ import annotations

import heapq
import itertools
import math
from functools import cached_property
from random import Random
from typing import Iterator, List, NamedTuple, Optional, Set, Tuple

import numpy as np
import shapely

from namo_core.configuration.settings import Settings
from namo_core.costmap.base_cells import keeps_clear, objects_on, standing_cell
from namo_core.costmap.raster import inflate
from namo_core.skills.base import Skill
from namo_core.skills.grasps import start_points
from namo_core.skills.planning import Step
from namo_core.skills.push.lanes import (
    SHORTEST_PUSH,
    free_push_length,
    lane_of,
    point_after_push,
    travel_to_objects,
    travel_to_walls,
)
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.actions import RUN_UP
from namo_core.values.geometry import Pose
from namo_core.values.grasp import Grasp
from namo_core.values.grid import Cell
from namo_core.values.objects import MapObject
from namo_planner.blockers import next_blocker
from namo_planner.placement.aisles import narrows_passage
from namo_planner.placement.base import SkillPlacer, Slide, Wish
from namo_planner.placement.connectivity import divides_floor
from namo_planner.placement.push_stops import LaneStops
from namo_planner.simulated_map import Problem, SimulatedMap, SimulatedMove, State, Steps
from namo_planner.termination import Termination

# The size of the search.
_MAX_MAPS = 4000
"""How many simulated maps one request may look at. Each search gets half of those that are left."""
_NEAR_IN_RADII = 4
"""Objects within so many robot radii of a blocker may be pushed too."""
_STOPS_PER_RADIUS = 3
"""The placements along a lane lie a third of the robot's radius apart."""
_EXPAND_EVERY = 4
"""Of the placements on a lane that give access to no new side, only one in so many is searched on from."""

# Costs. Their unit is one push.
_COST_PER_METRE_DRIVEN = 0.05
_COST_PER_METRE_PUSHED = 0.15
"""The robot pushes at about a third of the speed at which it drives."""
_COST_BY_MARGIN = {0.6: 0.0, 0.3: 0.2, 0.0: 0.4}
"""The cost of the last placement, by the margin in robot radii with which the robot can pass the object."""
_COST_OF_DIVIDING = 1.5
"""The cost of the last placement if the robot cannot pass the object at all."""
_COST_OF_NARROWING = 0.3
"""What is added if it leaves a passage narrower than the setting `aisle`. That is never worth another push."""
_COST_OF_UNSEEN_FLOOR = 0.1
"""What is added if the robot can pass only over unknown floor, where a wall may be."""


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

    def placements(self, move: SimulatedMove, wish: Wish, rng: Random) -> Iterator[Step]:
        """Yield one push: to the place near the planned one that is least in the way."""
        lane, radius = lane_of(move.item, wish.grasp.index), move.costmap.robot.radius
        assert wish.planned is not None
        planned, longest = lane.along(wish.planned.pose), free_push_length(move.costmap, lane)
        others = (
            planned + radius * np.arange(-_STOPS_PER_RADIUS, 3 * _STOPS_PER_RADIUS + 1) / _STOPS_PER_RADIUS
        )
        ranked: List[Tuple[float, int, Step]] = []
        for metres in (planned, *others[(others >= SHORTEST_PUSH) & (others <= longest)].tolist()):
            pose = wish.planned.pose if metres == planned else lane.pose_after(metres)
            step = self._step_to(move, wish.grasp, pose) if metres <= longest + 1e-5 else None
            if step is not None and wish.suits(step.item, step.release):
                cost = _COST_PER_METRE_PUSHED * metres + self._cost_of_placement(move, step, longest - metres)
                ranked.append((cost, len(ranked), step))
        return (step for _, _, step in sorted(ranked)[:1])

    @cached_property
    def _stops(self) -> LaneStops:
        return LaneStops(self.problem.root)

    def _step_to(self, move: SimulatedMove, grasp: Grasp, pose: Pose) -> Optional[Step]:
        """Return the push to a pose on a lane's free part, or None if the object or the robot may not end there."""
        placed = move.item.at(pose)
        end = (
            point_after_push(move.costmap, placed, grasp.index)
            if self.skill.placement_is_valid(move, placed)
            else None
        )
        return None if end is None else Step(placed, grasp, move.grasps[grasp], end)

    def _cost_of_placement(self, move: SimulatedMove, step: Step, spare: float) -> float:
        narrows = narrows_passage(move.costmap, step.item, self.settings.aisle)
        return _placement_cost(move, step, spare) + (_COST_OF_NARROWING if narrows else 0.0)

    def _pushable_near(self, sim_map: SimulatedMap, first: MapObject) -> List[MapObject]:
        """Return the pushable objects among `first`, the passage's blockers, and the neighbours of those."""
        costmap = sim_map.costmap
        ids = {first.id, *(crossing.item.id for crossing in self.problem.passage_crossings)}
        distance = _NEAR_IN_RADII * costmap.robot.radius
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
        spacing = max(costmap.robot.radius / _STOPS_PER_RADIUS, costmap.grid.resolution)
        approach = math.dist(parent.state.robot.point, lane.frame.point)
        previous_sides, stops_to_skip = self._sides_in_reach(move.sim_map, lane.item), _EXPAND_EVERY - 1
        for metres in (*np.arange(max(spacing, SHORTEST_PUSH), longest, spacing).tolist(), longest):
            step = self._step_to(move, grasp, lane.pose_after(metres))
            if step is None:
                continue
            self._maps_left -= 1
            after, steps = move.sim_map.after(step), (*parent.steps, step)
            cost = parent.cost + 1 + _COST_PER_METRE_DRIVEN * approach + _COST_PER_METRE_PUSHED * metres
            if self.is_solved(_without_portable_objects(after)):
                extra = self._cost_of_placement(move, step, longest - metres)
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


def _placement_cost(move: SimulatedMove, step: Step, spare: float) -> float:
    """Return how much the placement of a last push is in the way. The object could have gone `spare` metres further."""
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
