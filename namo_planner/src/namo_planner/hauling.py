"""Method namo's hauls: a short one that leaves the load in nobody's way, and the robot on the right side of it."""

from __future__ import annotations

import math
from typing import Iterator, List, NamedTuple, Optional, Set, Tuple

import numpy as np

from namo_core.costmap.raster import inflate, rasterize_all
from namo_core.kernels.dilation import dilate, disc
from namo_core.skills.grasps import start_points
from namo_core.skills.haul.lattice import COARSE, FINE, Lattice, SearchTree
from namo_core.skills.planning import Step
from namo_core.values.geometry import path_length
from namo_core.values.grasp import Grasp
from namo_core.values.grid import Mask
from namo_planner.built_in_skills import HAUL_SKILL
from namo_planner.dividing import divides
from namo_planner.termination import passage_is_open
from namo_planner.worlds import Handling, Problem, World

_CHECKS = 40
"""How many candidates get the exact tests, in each round."""
_ALIKE = (0.3, 0.3, 0.6)
"""Of the poses within one such box, in metres and radians, only the cheapest is tested."""
_NEAREST_GRASPS = 4
_ROOM_IN_RADII = 0.4


class _Round(NamedTuple):
    """`room` is kept, in robot radii, from the route ahead and round the load; None lets it stay on the route."""

    bound: float
    room: Optional[float]
    may_divide: bool = False
    lattice: Lattice = COARSE


_ROUNDS = (
    _Round(1.5, _ROOM_IN_RADII),
    _Round(4.0, _ROOM_IN_RADII),
    _Round(4.0, 0.0),
    _Round(4.0, None),
    _Round(12.0, 0.0),
    _Round(12.0, None),
    _Round(4.0, 0.0, True),
    _Round(12.0, 0.0, True),
    _Round(12.0, None, True),
    _Round(6.0, 0.0, True, FINE),
    _Round(6.0, None, True, FINE),
)


class Hauler:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._hard: Set[str] = set()

    @property
    def has_failed(self) -> bool:
        return bool(self._hard)

    def cheapest(self, handling: Handling) -> Optional[Step]:
        """An object for which it has failed once gets only the tree's random tries from then on."""
        if handling.item.id in self._hard:
            return None
        here = handling.world.state.robot.point
        starts = start_points(handling.item, handling.costmap.robot)
        grasps = sorted(handling.grasps, key=lambda grasp: round(math.dist(starts[grasp], here), 6))
        approach = {grasp: path_length(handling.approach(grasp)) for grasp in grasps[:_NEAREST_GRASPS]}
        furthest = max(approach.values())
        for each in _ROUNDS:
            if self._problem.pause():
                return None
            tried = grasps if each.may_divide and each.lattice is COARSE else grasps[:_NEAREST_GRASPS]
            searches = [
                (
                    grasp,
                    approach.get(grasp, furthest),
                    HAUL_SKILL.search(handling, grasp, each.bound, each.lattice),
                )
                for grasp in tried
            ]
            for step in self._candidates(handling, searches, self._taboo(handling, each.room)):
                if (each.may_divide or not _divides(handling, step, each.room or 0.0)) and self._serves(
                    handling, step
                ):
                    return step
        self._hard.add(handling.item.id)
        return None

    def _taboo(self, handling: Handling, room: Optional[float]) -> Mask:
        """Where the load's outline may not end: by the route ahead, and by the grasps of the other objects on it."""
        problem, costmap = self._problem, handling.costmap
        grid, lane = costmap.grid, np.zeros(costmap.grid.shape, bool)
        if room is not None:
            route, crossings = problem.passage.route, problem.crossings
            lane[tuple(route.cells[crossings[0].first if crossings else 0 :].T)] = True
        for item in (each.item for each in problem.passage.route.crossings(costmap)):
            for cell in map(grid.cell, start_points(item, costmap.robot).values()):
                if grid.contains(cell) and costmap.static_free[cell]:
                    lane[cell] = True
        taboo: Mask = dilate(lane, disc(grid.span(costmap.robot.radius * (1 + (room or 0)))))
        return taboo | rasterize_all(grid, problem.task.keep_clear)

    def _candidates(
        self, handling: Handling, searches: List[Tuple[Grasp, float, SearchTree]], taboo: Mask
    ) -> Iterator[Step]:
        """By the metres to the object, with it, and on to the passage's end."""
        ranked: List[Tuple[float, int, int]] = []
        for index, (_, approach, tracks) in enumerate(searches):
            nodes = np.flatnonzero(tracks.lattice.keeps_off(taboo, tracks.poses))
            poses = tracks.lattice.in_metres(tracks.poses[nodes])
            costs = (
                approach + tracks.costs[nodes] + np.hypot(*(poses[:, :2] - self._problem.passage.target).T)
            ).round(6)
            order = np.argsort(costs, kind="stable")
            poses[:, 2] %= math.tau
            boxes = np.floor(poses[order] / _ALIKE).astype(np.int64) @ (1 << 40, 1 << 10, 1)
            firsts = order[np.sort(np.unique(boxes, return_index=True)[1])]
            # The cheapest may all fail alike, so half of the tries are spread over the rest.
            rest = firsts[_CHECKS // 2 :]
            for each in (*firsts[: _CHECKS // 2], *rest[:: len(rest) // (_CHECKS // 2) + 1]):
                ranked.append((float(costs[each]), index, int(nodes[each])))
        for _, index, node in sorted(ranked):
            step = HAUL_SKILL.step_to_node(handling, searches[index][0], searches[index][2], node)
            if step is not None:
                yield step

    def _serves(self, handling: Handling, step: Step) -> bool:
        """With the other objects on the route gone, the way is open to the robot from where it lets go."""
        state, route = handling.world.state.after(step), self._problem.passage.route
        others = {each.item.id for each in route.crossings(handling.costmap)} - state.slid
        state = state._replace(objects=tuple(item for item in state.objects if item.id not in others))
        return passage_is_open(World(self._problem, state)) and (not others or handling.can_return(step))


def _divides(handling: Handling, step: Step, room_in_radii: float) -> bool:
    costmap, placed = handling.costmap, step.item
    grid, radius = costmap.grid, costmap.robot.radius
    base_cell, zone = grid.cell(step.release), inflate(grid, placed, radius * (1 + room_in_radii))
    reach = max(
        placed.kind.extent + (2 + room_in_radii) * radius, math.dist(step.release, placed.pose.point) + radius
    )
    return divides(
        grid,
        costmap.free_or_unknown,
        placed,
        costmap.inflated_footprint(placed) if zone.holds(base_cell) else zone,
        base_cell,
        reach,
    )
