"""Method namo's pushes. One cannot be undone, so each is chosen with those that have to follow it."""

from __future__ import annotations

import heapq
import itertools
import math
from typing import Iterator, List, NamedTuple, Set, Tuple

import numpy as np

from namo_core.costmap.base_cells import base_cell, objects_on
from namo_core.costmap.raster import inflate
from namo_core.skills.grasps import start_points, usable_grasps
from namo_core.skills.planning import Step
from namo_core.skills.push.lanes import SHORTEST_PUSH, Lane, free_push_length, lane_of, point_after_push
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.actions import RUN_UP
from namo_core.values.grasp import PUSH, Grasp
from namo_core.values.objects import MapObject
from namo_planner.built_in_skills import LIFT_SKILL, PUSH_SKILL
from namo_planner.dividing import divides
from namo_planner.termination import Termination
from namo_planner.worlds import Handling, Problem, State, World

_STATES = 4000
"""How many maps one plan may look at. Each search gets half of what is left."""
_ROOM = (0.6, 0.3, 0.0)
"""The room that a place may leave round the object, in robot radii."""
_HARM = (0.0, 0.2, 0.4, 1.5)
"""What each counts for, in pushes; the last is for a place that cuts the floor in two."""
_UNSEEN_WAY = 0.1
"""What it adds if the way round leads over unknown floor, where a wall may be."""
_PUSHES_PER_METRE_DRIVEN, _PUSHES_PER_METRE_PUSHED = 0.05, 0.15
"""The robot pushes at about a third of the speed at which it drives."""
_NEAR_IN_RADII = 4
_WAYPOINT_SPACING = 4
"""Of the places on a lane that open no new side, so many apart are searched on from."""


class _Node(NamedTuple):
    """`cost` counts pushes, with a little for their metres and their harm. `rank` adds those still to come."""

    rank: float
    turn: int
    cost: float
    state: State
    steps: Tuple[Step, ...]
    solves: bool


class Lookahead:
    """A best-first search over the pushes of the objects near the way. It only proposes steps to the tree."""

    def __init__(self, problem: Problem, is_solved: Termination) -> None:
        self._problem, self._is_solved = problem, is_solved
        self._left, self._turns = _STATES, itertools.count()
        self.has_failed = False

    def pushes(self, handling: Handling, any_first: bool) -> Tuple[Step, ...]:
        """The fewest that solve the problem, or leave only lifts. Unless `any_first`, this object goes first."""
        world, stop_at = handling.world, self._left // 2
        if not self._problem.could_open or (self.has_failed and any_first and world.state.slid):
            return ()
        queue = [_Node(0.0, 0, 0.0, world.state, (), False)]
        seen: Set[Tuple[MapObject, ...]] = set()
        while queue and self._left > stop_at and not self._problem.pause():
            node = heapq.heappop(queue)
            if node.solves:
                return node.steps
            if node.state.objects in seen:
                continue
            seen.add(node.state.objects)
            now = World(self._problem, node.state) if node.steps else world
            for item in self._near(now, handling.item) if node.steps or any_first else [handling.item]:
                pushing = now.handle(item).by(PUSH_SKILL)
                again = [step.grasp for step in node.steps[-1:] if step.item.id == item.id]
                for grasp in (grasp for grasp in pushing.grasps if grasp not in again):
                    for child in self._along(node, pushing, lane_of(item, grasp.index)):
                        heapq.heappush(queue, child)
        solutions = [node for node in queue if node.solves]
        self.has_failed |= not solutions
        return min(solutions).steps if solutions else ()

    def _near(self, world: World, first: MapObject) -> List[MapObject]:
        problem, costmap = self._problem, world.costmap
        names = {
            first.id,
            *(each.item.id for each in problem.crossings if each.first <= problem.passage.end_index),
        }
        gap = _NEAR_IN_RADII * costmap.robot.radius
        for item in [item for item in costmap.objects if item.id in names]:
            names.update(other.id for other in objects_on(costmap.objects, item.footprint, gap))
        return [
            item
            for item in costmap.objects
            if item.id in names and PUSH_SKILL in skills_for(item, costmap.robot)
        ]

    def _along(self, parent: _Node, handling: Handling, lane: Lane) -> Iterator[_Node]:
        """The places on one lane that solve the problem, up to a roomy one, and those worth going on from."""
        costmap, longest = handling.costmap, free_push_length(handling.costmap, lane)
        spacing = max(costmap.robot.radius / 3, costmap.grid.resolution)
        stops = [*np.arange(max(spacing, SHORTEST_PUSH), longest, spacing).tolist(), longest] * (
            longest >= SHORTEST_PUSH
        )
        grasp = Grasp(PUSH, lane.side)
        approach = math.dist(parent.state.robot.point, lane.frame.point)
        last_sides, due = _sides_in_reach(handling.world, lane.item), _WAYPOINT_SPACING - 1
        for metres in stops:
            placed = lane.item.at(lane.pose_after(metres))
            end = (
                point_after_push(costmap, placed, lane.side)
                if PUSH_SKILL.placement_is_valid(handling, placed)
                else None
            )
            if end is None:
                continue
            self._left -= 1
            step = Step(placed, grasp, handling.grasps[grasp], end)
            world, steps = handling.world.after(step), (*parent.steps, step)
            cost = parent.cost + 1 + _PUSHES_PER_METRE_DRIVEN * approach + _PUSHES_PER_METRE_PUSHED * metres
            if self._is_solved(_without_lifts(world)):
                harm = _harm(handling, step, longest - metres)
                yield _Node(cost + harm, next(self._turns), cost, world.state, steps, True)
                if not harm:
                    return
            # A side that has just come free is tight, so the place after that is kept too.
            sides = _sides_in_reach(world, placed)
            if sides - last_sides or due <= 0 or metres == longest:
                yield _Node(cost + self._to_go(world), next(self._turns), cost, world.state, steps, False)
                due = 1 if sides - last_sides else _WAYPOINT_SPACING
            last_sides, due = sides, due - 1

    def _to_go(self, world: World) -> int:
        """One push for each object on the passage that the robot cannot get past yet, and at least one."""
        passage = self._problem.passage
        reached = np.flatnonzero(passage.route.read(world.costmap.reachable))
        furthest = reached[-1] if len(reached) else 0
        ahead = (
            each
            for each in self._problem.crossings
            if furthest <= each.last and each.first <= passage.end_index
        )
        return max(sum(each.item.id not in world.state.slid for each in ahead), 1)


def _sides_in_reach(world: World, item: MapObject) -> Set[Grasp]:
    costmap = world.costmap
    return {
        grasp
        for grasp, point in PUSH_SKILL.start_poses(item, costmap.robot).items()
        if base_cell(costmap.grid, point, costmap.reachable)
    }


def _without_lifts(world: World) -> World:
    """With the objects gone that the robot could lift now. The tree goes on to those."""
    costmap, state = world.costmap, world.state

    def can_lift(item: MapObject) -> bool:
        if item.id in state.slid or LIFT_SKILL not in skills_for(item, costmap.robot):
            return False
        return any(
            skill_of(grasp) is LIFT_SKILL
            for grasp in usable_grasps(costmap, item, costmap.reachable, world.problem.blacklisted_grasps)
        )

    left = tuple(item for item in state.objects if not can_lift(item))
    return (
        world
        if len(left) == len(state.objects)
        else _without_lifts(World(world.problem, state._replace(objects=left)))
    )


def _harm(handling: Handling, step: Step, spare: float) -> float:
    """`spare` is how much further the object could have gone."""
    costmap, placed = handling.costmap, step.item
    grid, radius = costmap.grid, costmap.robot.radius
    near = objects_on(costmap.objects, placed.footprint, _NEAR_IN_RADII * radius)
    starts = [grid.cell(point) for other in near for point in start_points(other, costmap.robot).values()]
    for share, harm in zip(_ROOM, _HARM):
        room = share * radius
        zone = inflate(grid, placed, radius + room)
        if room and (spare < room / 2 or any(map(zone.holds, starts))):
            continue
        behind = lane_of(placed, step.grasp.index).behind(radius + room + max(RUN_UP, grid.resolution))
        seed = grid.cell(behind if room else step.release)
        reach_m = placed.kind.extent + 2 * radius + room + RUN_UP
        if (
            grid.contains(seed)
            and costmap.free_or_unknown[seed]
            and not divides(grid, costmap.free_or_unknown, placed, zone, seed, reach_m)
        ):
            return harm + _UNSEEN_WAY * divides(grid, costmap.known_free, placed, zone, seed, reach_m)
    return _HARM[-1]
