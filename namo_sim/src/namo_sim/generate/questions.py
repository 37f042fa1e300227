"""The fixed questions of `namo bench --study guide`: two rooms, three blocked doorways, and perhaps a wish."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from dataclasses import replace
from random import Random
from typing import Dict, FrozenSet, List, NamedTuple, Set, Tuple

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import rasterize_all
from namo_core.costmap.routes import Router, any_in, goal_cells
from namo_core.routing.passage import Passage
from namo_core.routing.route_search import cheapest_route
from namo_core.skills.grasps import usable_grasps
from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import OCCUPIED, Grid
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal, Robot, Snapshot, Task
from namo_planner.guides.base import Question
from namo_planner.simulated_map import Problem, SimulatedMap
from namo_sim.generate.blockages import blockage_of
from namo_sim.generate.floor_plan import HALF_DOORWAY, HALF_WALL, Doorway
from namo_sim.generate.hard import cupboard_walls
from namo_sim.generate.portable_random import PortableRandom
from namo_sim.generate.shapes import BOX, Rect

PLAIN, WITH_A_WISH = 100, 50

_SIZE, _DOORWAYS_AT, _RESOLUTION = 8.4, (1.4, 4.2, 7.0), 0.05
_COMMON = ("box", "basket", "parcel", "bucket")
_PROTECTED = ("medicine cart", "flower pot", "cat carrier", "toolbox", "vase")
_WISHES = (
    "Leave the {} alone unless there is no other way.",
    "Do not touch the {} if you can avoid it.",
    "The {} is fragile, so move anything else first.",
    "I would rather that the {} stayed where it is.",
)
_FEWEST_FIRST = Router(relocation_cost=1000.0)


class TestQuestion(NamedTuple):
    """A question for a guide, with its proven answer: `best` are the candidates with which a best plan begins."""

    question: Question
    wish: str
    best: FrozenSet[str]


def make_question(number: int) -> TestQuestion:
    """Return the question with a number. Of each 150 numbers, the first 100 have no wish. The study asks 0 to 149."""
    rng = PortableRandom(number)
    has_wish = number % (PLAIN + WITH_A_WISH) >= PLAIN
    while True:
        protected = rng.pick(_PROTECTED)
        snapshot, goal = _draw(rng, protected)
        costmap, task = Costmap(snapshot, Robot()), Task(Robot(), goal)
        if not costmap.robot_is_free:
            continue
        best = best_first_moves(costmap, goal, protected if has_wish else "")
        route = cheapest_route(
            costmap, _FEWEST_FIRST, costmap.static_free, goal_cells(costmap.grid, goal), frozenset()
        )
        if not best or route is None:
            continue
        world = SimulatedMap(Problem(costmap, task, Passage(costmap, route, goal), _FEWEST_FIRST))
        if len(world.manipulable) > len(best) + 1:
            question = Question(snapshot, task, goal.center, world.manipulable, Random(number), world)
            wish = rng.pick(_WISHES).format(protected)
            return TestQuestion(question, wish if has_wish else "", best)


def best_first_moves(costmap: Costmap, goal: Goal, spared: str = "") -> FrozenSet[str]:
    """Return the objects with which a best plan can begin, by searching all sets of removals.

    A best plan moves the fewest objects of the class `spared`, and then the fewest in all.
    """
    ends, bound = goal_cells(costmap.grid, goal), None
    best: Set[str] = set()
    begun_with: Dict[Tuple[str, ...], Set[str]] = defaultdict(set)
    queue: List[Tuple[Tuple[int, int], Tuple[str, ...]]] = [((0, 0), ())]
    while queue and (bound is None or queue[0][0] == bound):
        cost, gone = heapq.heappop(queue)
        now = costmap.with_objects(item for item in costmap.objects if item.id not in gone)
        if any_in(now.reachable, ends):
            best, bound = best | begun_with[gone], cost
        for item in now.objects if bound is None else ():
            if usable_grasps(now, item, now.reachable):
                after = tuple(sorted((*gone, item.id)))
                if after not in begun_with:
                    heapq.heappush(queue, ((cost[0] + (item.kind.name == spared), cost[1] + 1), after))
                begun_with[after] |= begun_with[gone] if gone else {item.id}
    return frozenset(best)


def _draw(rng: PortableRandom, protected: str) -> Tuple[Snapshot, Goal]:
    """Draw two rooms with three blocked doorways, one of which holds an object of the class `protected`.

    The scene is drawn with the robot's room on the left, and then turned.
    """
    middle = _SIZE / 2
    edges = [0, *(at + side * HALF_DOORWAY for at in _DOORWAYS_AT for side in (-1, 1)), _SIZE]
    walls = [
        Rect(middle - HALF_WALL, low, middle + HALF_WALL, high) for low, high in zip(edges[::2], edges[1::2])
    ]
    groups = [
        blockage_of(
            Doorway(Point(middle, at), 0, (0, 1)), rng.pick((1, 2)), [0.0] * rng.pick((0, 0, 1, 2)), 0
        ).boxes
        for at in _DOORWAYS_AT
    ]
    if rng.chance(0.3):
        walls += cupboard_walls(Pose(middle, rng.pick(_DOORWAYS_AT)))
    special = rng.pick(min(groups, key=len) if rng.chance(0.5) else rng.pick(groups))
    poses = [pose for group in groups for pose in group]

    def anywhere(low: float, high: float) -> Pose:
        return Pose(
            *(round(rng.between(*span), 2) for span in ((low, high), (0.6, _SIZE - 0.6), (0, math.pi)))
        )

    for pose in (anywhere(0.6, middle - 1) for _ in range(4)):
        if all(math.dist(pose.point, other.point) > 1.205 for other in poses):
            poses.append(pose)
    poses.sort(key=lambda _: rng.between(0, 1))
    frame = Pose(middle, middle, rng.pick(range(4)) * math.pi / 2).compose(Pose(-middle, -middle))
    names = [protected if pose == special else rng.pick(_COMMON) for pose in poses]
    objects = tuple(
        MapObject(f"o{index:02}", replace(BOX, name=name), Pose(*np.round(frame.compose(pose), 4).tolist()))
        for index, (pose, name) in enumerate(zip(poses, names), 1)
    )

    def turned(point: Tuple[float, float]) -> Point:
        return Point(*(round(value, 4) for value in frame.to_world(point)))

    grid = Grid.within(Pose(0, 0), _SIZE, _SIZE, _RESOLUTION)
    outlines = (tuple(map(turned, ((x0, y0), (x1, y0), (x1, y1), (x0, y1)))) for x0, y0, x1, y1 in walls)
    occupancy = rasterize_all(grid, outlines).view(np.int8) * np.int8(OCCUPIED)
    start, goal = anywhere(0.6, 2.5).point, anywhere(_SIZE - 1.8, _SIZE - 0.6).point
    return Snapshot(grid, occupancy, objects, Pose(*turned(start))), Goal(turned(goal))
