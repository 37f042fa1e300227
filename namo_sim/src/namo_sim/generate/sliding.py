"""Houses for a robot that pushes or hauls. Each comes with straight moves that take the robot to its goal."""

from __future__ import annotations

import math
from typing import Callable, Iterator, List, NamedTuple, Optional, Sequence, Tuple

import shapely

from namo_core.values.geometry import Point, Pose, bearing
from namo_core.values.objects import ObjectClass
from namo_sim.generate.blockages import Blockage, cheapest_route
from namo_sim.generate.contents import Furniture, draw_furniture, draw_strays
from namo_sim.generate.floor_plan import Doorway, draw_floor_plan, room_at
from namo_sim.generate.portable_random import PortableRandom
from namo_sim.generate.shapes import HEIGHT, WIDTH, Rect

RADIUS = 0.22
SPARE = 0.05
NO_WAY = 99
"""So many relocations stand for a doorway that cannot be opened from one side."""

_RELOCATIONS = range(2, 7)
_FROM_CORNER = 1.5


class Thing(NamedTuple):
    """The pose comes first, so that things can be ordered."""

    pose: Pose
    kind: ObjectClass

    @property
    def shape(self) -> shapely.Polygon:
        return shapely.Polygon(list(map(self.pose.to_world, self.kind.outline)))


class Slide(NamedTuple):
    """The robot stands at `stand`, facing the thing, and drives `metres` straight on; backwards if negative."""

    thing: Thing
    stand: Point
    metres: float


class Family(NamedTuple):
    """What a house holds, and the `slides` that the robot might make with a thing."""

    draw_blockage: Callable[[Doorway, PortableRandom], Blockage[Thing]]
    stray: ObjectClass
    slides: Callable[[Thing], Iterator[Slide]]


class SlidingHouse(NamedTuple):
    start: Point
    goal: Point
    walls: List[Rect]
    furniture: List[Furniture]
    things: List[Thing]
    witness: List[Slide]


def draw_sliding_house(seed: int, family: Family) -> SlidingHouse:
    rng = PortableRandom(seed)
    while True:
        house = _attempt(rng, family)
        if house is not None:
            return house


def in_doorway(
    doorway: Doorway, rng: PortableRandom, kind: ObjectClass, across: float, turn: float = 0.0
) -> Thing:
    """Set down by hand: a little off the middle, and a little askew."""
    frame = Pose(*doorway.center, doorway.axis * math.pi / 2)
    place = frame.to_world((across, rng.between(-0.04, 0.04)))
    yaw = frame.yaw + turn + rng.between(-0.07, 0.07)
    return Thing(Pose(*(round(value, 4) for value in (*place, yaw))), kind)


def _attempt(rng: PortableRandom, family: Family) -> Optional[SlidingHouse]:
    plan = draw_floor_plan(rng)
    if plan is None:
        return None
    xs, ys = (_FROM_CORNER, WIDTH - _FROM_CORNER), (_FROM_CORNER, HEIGHT - _FROM_CORNER)
    start, goal = (Point(x, rng.pick(ys)) for x in rng.pick((xs, xs[::-1])))
    blockages = [family.draw_blockage(doorway, rng) for doorway in plan.doorways]
    route = cheapest_route(blockages, room_at(plan.rooms, start), room_at(plan.rooms, goal))
    to_move = [thing for things in route for thing in things]
    if len(to_move) not in _RELOCATIONS:
        return None
    landmarks = [start, goal, *(doorway.center for doorway in plan.doorways)]
    furniture = draw_furniture(rng.pick(range(10, 15)), plan.rooms, landmarks, rng)
    fixed = plan.walls + [piece.rect for piece in furniture]
    things = list(dict.fromkeys(thing for each in blockages for side in each.to_move for thing in side))
    extra = max(abs(corner.x) for corner in family.stray.outline)
    things += [
        Thing(pose, family.stray)
        for pose in draw_strays(rng.pick(range(6, 13)), fixed, landmarks, rng, extra)
    ]
    witness = _find_witness(fixed, things, to_move, (start, goal), family)
    return SlidingHouse(start, goal, plan.walls, furniture, things, witness) if witness else None


def _find_witness(
    fixed: Sequence[Rect],
    things: Sequence[Thing],
    to_move: Sequence[Thing],
    trip: Tuple[Point, Point],
    family: Family,
) -> Optional[List[Slide]]:
    """In continuous geometry, with room to spare, and with none of the planner's code."""
    (here, goal), walls = trip, shapely.union_all([shapely.box(*rect) for rect in fixed])
    standing, slides = {thing: thing.shape for thing in things}, []

    def floor_at(point: Point) -> shapely.Geometry:
        solid = shapely.union_all([walls, *standing.values()]).buffer(RADIUS + SPARE, 2)
        parts = shapely.get_parts(shapely.box(0, 0, WIDTH, HEIGHT).difference(solid))
        return next((part for part in parts if shapely.intersects_xy(part, *point)), shapely.Polygon())

    for thing in to_move:
        floor = floor_at(here)
        del standing[thing]
        others = shapely.union_all([walls, *standing.values()])
        for slide in family.slides(thing):
            heading = bearing(slide.stand, thing.pose)
            end, to = (
                Pose(*point, heading).to_world((slide.metres, 0)) for point in (slide.stand, thing.pose.point)
            )
            moved = Thing(Pose(*to, thing.pose.yaw), thing.kind)
            lane = shapely.union_all(
                [thing.shape, moved.shape, shapely.LineString([slide.stand, end]).buffer(RADIUS)]
            )
            if shapely.intersects_xy(floor, *slide.stand) and lane.convex_hull.distance(others) > SPARE:
                standing[moved], here = moved.shape, end
                slides.append(slide)
                break
        else:
            return None
    return slides if shapely.intersects_xy(floor_at(here), *goal) else None
