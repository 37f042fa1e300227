"""Method namo's placer for the skill `haul`."""

from __future__ import annotations

import math
from random import Random
from typing import Iterator, List, NamedTuple, Set, Tuple

import numpy as np

from namo_core.configuration.settings import Settings
from namo_core.costmap.raster import rasterize_all
from namo_core.kernels.dilation import dilate, disc
from namo_core.skills.grasps import start_points
from namo_core.skills.haul.lattice import COARSE, FINE, Lattice, SearchTree
from namo_core.skills.haul.skill import HaulSkill
from namo_core.skills.planning import Step
from namo_core.values.geometry import path_length
from namo_core.values.grasp import Grasp
from namo_core.values.grid import Mask
from namo_planner.placement.aisles import narrows_passage
from namo_planner.placement.base import PlacementConstraints, SkillPlacer, as_steps
from namo_planner.placement.connectivity import blocks_passing
from namo_planner.simulated_map import Problem, SimulatedMap, SimulatedMove, Steps
from namo_planner.termination import Termination, passage_is_open

_NEAREST_GRASPS = 4
"""Most rounds try only so many grasps."""
_EXACT_TESTS = 40
"""About so many end poses of each grasp are tested exactly in a round."""
_BIN_SIZE = (0.3, 0.3, 0.6)
"""Of the end poses in one such bin of x, y and yaw, in metres and radians, only the cheapest is tested."""
_BIN_KEY = (1 << 40, 1 << 10, 1)
"""The weights that turn a bin's three indices into one number, for `np.unique`."""


class _Round(NamedTuple):
    max_cost: float
    """The bound of the lattice search, in metres."""
    margin_in_radii: float = 0.0
    """The margin that is kept from the route ahead and round the load, in robot radii."""
    keeps_aisles: bool = False
    """Whether the load must leave every passage as wide as the setting `aisle`."""
    may_end_on_route: bool = False
    may_divide_floor: bool = False
    tries_all_grasps: bool = False
    lattice: Lattice = COARSE


_ROUNDS = (
    _Round(1.5, margin_in_radii=0.4, keeps_aisles=True),
    _Round(4.0, margin_in_radii=0.4, keeps_aisles=True),
    _Round(12.0, keeps_aisles=True),
    _Round(1.5, margin_in_radii=0.4),
    _Round(4.0, margin_in_radii=0.4),
    _Round(4.0),
    _Round(4.0, may_end_on_route=True),
    _Round(12.0),
    _Round(12.0, may_end_on_route=True),
    _Round(4.0, may_divide_floor=True, tries_all_grasps=True),
    _Round(12.0, may_divide_floor=True, tries_all_grasps=True),
    _Round(12.0, may_end_on_route=True, may_divide_floor=True, tries_all_grasps=True),
    _Round(6.0, may_divide_floor=True, lattice=FINE),
    _Round(6.0, may_end_on_route=True, may_divide_floor=True, lattice=FINE),
)
"""Each round searches further than the one before, or asks less of the placement."""


class _GraspSearch(NamedTuple):
    grasp: Grasp
    approach_m: float
    tree: SearchTree


class HaulPlacer(SkillPlacer):
    """Finds a short haul that leaves the load in nobody's way, and the robot on the right side of it."""

    skill: HaulSkill

    def __init__(
        self, skill: HaulSkill, problem: Problem, settings: Settings, is_solved: Termination
    ) -> None:
        super().__init__(skill, problem, settings, is_solved)
        self._unplaced_objects: Set[str] = set()

    def search(self, move: SimulatedMove, rng: Random) -> Steps:
        """Return the cheapest haul of the first round that has one. An object that has none is not tried again."""
        if move.item.id in self._unplaced_objects:
            return ()
        step = next((step for step in self._hauls(move) if self._opens_passage(move, step)), None)
        if step is None and not self.problem.should_stop():
            self._unplaced_objects.add(move.item.id)
        return as_steps(step)

    def placements(
        self, move: SimulatedMove, constraints: PlacementConstraints, rng: Random
    ) -> Iterator[Step]:
        return (step for step in self._hauls(move) if constraints.suits(step.item, step.release))

    def _hauls(self, move: SimulatedMove) -> Iterator[Step]:
        """Yield the feasible hauls of one round after another."""
        here, starts = move.sim_map.state.robot.point, start_points(move.item, move.costmap.robot)
        grasps = sorted(move.grasps, key=lambda grasp: round(math.dist(starts[grasp], here), 6))
        approach_m = {grasp: path_length(move.approach(grasp)) for grasp in grasps[:_NEAREST_GRASPS]}
        longest_approach_m = max(approach_m.values())
        for each in _ROUNDS:
            if self.problem.should_stop():
                return
            if each.keeps_aisles and not self.settings.aisle:
                continue
            searches = [
                _GraspSearch(
                    grasp,
                    approach_m.get(grasp, longest_approach_m),
                    self.skill.search(move, grasp, each.max_cost, each.lattice),
                )
                for grasp in (grasps if each.tries_all_grasps else grasps[:_NEAREST_GRASPS])
            ]
            for step in self._candidates(move, searches, self._forbidden_cells(move, each)):
                if each.keeps_aisles and narrows_passage(move.costmap, step.item, self.settings.aisle):
                    continue
                if each.may_divide_floor or not _blocks_passing(move, step, each.margin_in_radii):
                    yield step

    def _forbidden_cells(self, move: SimulatedMove, each: _Round) -> Mask:
        """Return where the load may not end: near the route ahead, and near the start poses of the objects on it."""
        costmap, grid = move.costmap, move.costmap.grid
        keep_open = np.zeros(grid.shape, bool)
        if not each.may_end_on_route:
            keep_open[tuple(self.problem.route_ahead.T)] = True
        for crossing in self.problem.passage.route.crossings(costmap):
            for cell in map(grid.cell, start_points(crossing.item, costmap.robot).values()):
                if grid.contains(cell) and costmap.static_free[cell]:
                    keep_open[cell] = True
        forbidden: Mask = dilate(
            keep_open, disc(grid.span(costmap.robot.radius * (1 + each.margin_in_radii)))
        )
        return forbidden | rasterize_all(grid, move.keep_clear)

    def _candidates(
        self, move: SimulatedMove, searches: List[_GraspSearch], forbidden: Mask
    ) -> Iterator[Step]:
        """Yield feasible hauls, in order of the metres to the object, with it, and on to the passage's end."""
        ranked: List[Tuple[float, int, int]] = []
        for index, (_, approach_m, tree) in enumerate(searches):
            nodes = np.flatnonzero(tree.lattice.keeps_off(forbidden, tree.poses))
            poses = tree.lattice.in_metres(tree.poses[nodes])
            onwards = np.hypot(*(poses[:, :2] - self.problem.passage.target).T)
            costs = (approach_m + tree.costs[nodes] + onwards).round(6)
            order = np.argsort(costs, kind="stable")
            poses[:, 2] %= math.tau
            bins = np.floor(poses[order] / _BIN_SIZE).astype(np.int64) @ _BIN_KEY
            best_of_bins = order[np.sort(np.unique(bins, return_index=True)[1])]
            # The cheapest may all fail for one reason, so half of the tests are spread over the rest.
            half = _EXACT_TESTS // 2
            cheapest, rest = best_of_bins[:half], best_of_bins[half:]
            for each in (*cheapest, *rest[:: len(rest) // half + 1]):
                ranked.append((float(costs[each]), index, int(nodes[each])))
        for _, index, node in sorted(ranked):
            step = self.skill.step_to_node(move, searches[index].grasp, searches[index].tree, node)
            if step is not None:
                yield step

    def _opens_passage(self, move: SimulatedMove, step: Step) -> bool:
        """Return whether the passage is open from where the robot lets go, once the route's other objects are gone."""
        state, route = move.sim_map.state.after(step), self.problem.passage.route
        others = {crossing.item.id for crossing in route.crossings(move.costmap)} - state.moved_on_floor
        state = state._replace(objects=tuple(item for item in state.objects if item.id not in others))
        return passage_is_open(SimulatedMap(self.problem, state)) and (not others or move.can_return(step))


def _blocks_passing(move: SimulatedMove, step: Step, margin_in_radii: float) -> bool:
    distance, margin = (
        math.dist(step.release, step.item.pose.point),
        margin_in_radii * move.costmap.robot.radius,
    )
    return blocks_passing(move.costmap, step.item, step.release, distance, margin)
