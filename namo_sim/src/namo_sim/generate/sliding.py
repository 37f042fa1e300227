"""Draws houses for a robot that pushes or hauls. Each has a witness: straight moves that open a route to the goal."""

from __future__ import annotations

import math
from typing import Callable, Iterator, List, NamedTuple, Optional, Sequence, Tuple

import shapely

from namo_core.values.geometry import Point, Pose, bearing
from namo_core.values.objects import ObjectClass
from namo_sim.generate.blockages import Blockage, cheapest_route
from namo_sim.generate.contents import Furniture, draw_furniture, draw_loose_objects
from namo_sim.generate.floor_plan import Doorway, draw_floor_plan, room_at
from namo_sim.generate.portable_random import PortableRandom
from namo_sim.generate.shapes import HEIGHT, WIDTH, Rect

RADIUS = 0.22
CLEARANCE = 0.05
IMPASSABLE = 99
"""A doorway that cannot be opened from one side is given this many relocations from that side."""

_RELOCATIONS = range(2, 7)
_FROM_CORNER = 1.5


class PlacedObject(NamedTuple):
    """An object in a house. The pose comes first, so that objects can be sorted."""

    pose: Pose
    kind: ObjectClass

    @property
    def shape(self) -> shapely.Polygon:
        return shapely.Polygon(list(map(self.pose.to_world, self.kind.outline)))


class Slide(NamedTuple):
    """A straight push or haul.

    The robot begins at `start`, facing the object, and drives `metres`: backwards if that is negative.
    """

    item: PlacedObject
    start: Point
    metres: float


class HouseKind(NamedTuple):
    """The objects in a house for one skill, and the straight moves that the robot can make with each."""

    draw_blockage: Callable[[Doorway, PortableRandom], Blockage[PlacedObject]]
    loose_class: ObjectClass
    slides: Callable[[PlacedObject], Iterator[Slide]]


class SlidingHouse(NamedTuple):
    start: Point
    goal: Point
    walls: List[Rect]
    furniture: List[Furniture]
    objects: List[PlacedObject]
    witness: List[Slide]


def draw_sliding_house(seed: int, house_kind: HouseKind) -> SlidingHouse:
    rng = PortableRandom(seed)
    while True:
        house = _attempt(rng, house_kind)
        if house is not None:
            return house


def in_doorway(
    doorway: Doorway, rng: PortableRandom, kind: ObjectClass, across: float, turn: float = 0.0
) -> PlacedObject:
    """Return an object `across` metres past a doorway. It is a little off centre and askew, as if set down by hand."""
    frame = Pose(*doorway.center, doorway.axis * math.pi / 2)
    place = frame.to_world((across, rng.between(-0.04, 0.04)))
    yaw = frame.yaw + turn + rng.between(-0.07, 0.07)
    return PlacedObject(Pose(*(round(value, 4) for value in (*place, yaw))), kind)


def _attempt(rng: PortableRandom, house_kind: HouseKind) -> Optional[SlidingHouse]:
    """Draw one house. Return None if it needs too few or too many relocations, or has no witness."""
    plan = draw_floor_plan(rng)
    if plan is None:
        return None
    xs, ys = (_FROM_CORNER, WIDTH - _FROM_CORNER), (_FROM_CORNER, HEIGHT - _FROM_CORNER)
    start, goal = (Point(x, rng.pick(ys)) for x in rng.pick((xs, xs[::-1])))
    blockages = [house_kind.draw_blockage(doorway, rng) for doorway in plan.doorways]
    route = cheapest_route(blockages, room_at(plan.rooms, start), room_at(plan.rooms, goal))
    to_move = [item for objects in route for item in objects]
    if len(to_move) not in _RELOCATIONS:
        return None
    landmarks = [start, goal, *(doorway.center for doorway in plan.doorways)]
    furniture = draw_furniture(rng.pick(range(10, 15)), plan.rooms, landmarks, rng)
    fixed = plan.walls + [piece.rect for piece in furniture]
    objects = list(dict.fromkeys(item for each in blockages for side in each.to_move for item in side))
    extra = max(abs(corner.x) for corner in house_kind.loose_class.outline)
    objects += [
        PlacedObject(pose, house_kind.loose_class)
        for pose in draw_loose_objects(rng.pick(range(6, 13)), fixed, landmarks, rng, extra)
    ]
    witness = _find_witness(fixed, objects, to_move, (start, goal), house_kind)
    return SlidingHouse(start, goal, plan.walls, furniture, objects, witness) if witness else None


def _find_witness(
    fixed: Sequence[Rect],
    objects: Sequence[PlacedObject],
    to_move: Sequence[PlacedObject],
    trip: Tuple[Point, Point],
    house_kind: HouseKind,
) -> Optional[List[Slide]]:
    """Return a slide for each of `to_move` such that the robot reaches the goal, or None.

    It works on exact polygons with some clearance, and uses none of the planner's code.
    """
    (here, goal), walls = trip, shapely.union_all([shapely.box(*rect) for rect in fixed])
    standing, slides = {item: item.shape for item in objects}, []

    def floor_at(point: Point) -> shapely.Geometry:
        solid = shapely.union_all([walls, *standing.values()]).buffer(RADIUS + CLEARANCE, 2)
        parts = shapely.get_parts(shapely.box(0, 0, WIDTH, HEIGHT).difference(solid))
        return next((part for part in parts if shapely.intersects_xy(part, *point)), shapely.Polygon())

    for item in to_move:
        floor = floor_at(here)
        del standing[item]
        others = shapely.union_all([walls, *standing.values()])
        for slide in house_kind.slides(item):
            heading = bearing(slide.start, item.pose)
            end, to = (
                Pose(*point, heading).to_world((slide.metres, 0)) for point in (slide.start, item.pose.point)
            )
            moved = PlacedObject(Pose(*to, item.pose.yaw), item.kind)
            lane = shapely.union_all(
                [item.shape, moved.shape, shapely.LineString([slide.start, end]).buffer(RADIUS)]
            )
            if shapely.intersects_xy(floor, *slide.start) and lane.convex_hull.distance(others) > CLEARANCE:
                standing[moved], here = moved.shape, end
                slides.append(slide)
                break
        else:
            return None
    return slides if shapely.intersects_xy(floor_at(here), *goal) else None
