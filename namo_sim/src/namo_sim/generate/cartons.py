"""Houses with cartons, for a robot that can only push. Each comes with pushes that take the robot to its goal."""

from __future__ import annotations

import math
from typing import List, NamedTuple, Optional, Sequence, Tuple

import shapely

from namo_core.values.geometry import Point, Pose, rectangle
from namo_sim.generate.blockages import Blockage, cheapest_route
from namo_sim.generate.contents import Furniture, draw_furniture, draw_strays
from namo_sim.generate.dice import Dice
from namo_sim.generate.floor_plan import Doorway, draw_floor_plan, room_at
from namo_sim.generate.shapes import HEIGHT, WIDTH, Rect

RADIUS = 0.22
SIDE = 0.45

_KINDS = ("open",) * 3 + ("single",) * 5 + ("access",) * 2
_PUSHES = range(2, 7)
_FROM_CORNER = 1.5
_COVER = 0.65
"""From a doorway to the carton in front of it. The robot fits neither between the two, nor along the wall."""
_PUSH = 1.0
_SPARE = 0.05
_NO_WAY = 99
"""So many pushes stand for a doorway whose carton would run into the cover behind it."""


class Shove(NamedTuple):
    """The carton at `pose` goes `_PUSH` metres towards `heading`."""

    pose: Pose
    heading: float


class CartonHouse(NamedTuple):
    start: Point
    goal: Point
    walls: List[Rect]
    furniture: List[Furniture]
    cartons: List[Pose]
    witness: List[Shove]


def draw_carton_house(seed: int) -> CartonHouse:
    dice = Dice(seed)
    while True:
        house = _attempt(dice)
        if house is not None:
            return house


def _attempt(dice: Dice) -> Optional[CartonHouse]:
    plan = draw_floor_plan(dice)
    if plan is None:
        return None
    xs, ys = (_FROM_CORNER, WIDTH - _FROM_CORNER), (_FROM_CORNER, HEIGHT - _FROM_CORNER)
    start, goal = (Point(x, dice.pick(ys)) for x in dice.pick((xs, xs[::-1])))
    blockages = [_draw_blockage(doorway, dice) for doorway in plan.doorways]
    route = cheapest_route(blockages, room_at(plan.rooms, start), room_at(plan.rooms, goal))
    to_push = [carton for cartons in route for carton in cartons]
    if len(to_push) not in _PUSHES:
        return None
    landmarks = [start, goal, *(doorway.center for doorway in plan.doorways)]
    furniture = draw_furniture(dice.pick(range(10, 15)), plan.rooms, landmarks, dice)
    fixed = plan.walls + [piece.rect for piece in furniture]
    cartons = list(dict.fromkeys(carton for each in blockages for side in each.to_move for carton in side))
    cartons += draw_strays(dice.pick(range(6, 13)), fixed, landmarks, dice, extra=SIDE / 2)
    witness = _find_witness(fixed, cartons, to_push, (start, goal))
    return CartonHouse(start, goal, plan.walls, furniture, cartons, witness) if witness else None


def _draw_blockage(doorway: Doorway, dice: Dice) -> Blockage:
    frame = Pose(*doorway.center, doorway.axis * math.pi / 2)

    def carton(across: float) -> Pose:
        place = frame.to_world((across, dice.between(-0.04, 0.04)))
        return Pose(*(round(value, 4) for value in (*place, frame.yaw + dice.between(-0.07, 0.07))))

    kind = dice.pick(_KINDS)
    inside = () if kind == "open" else (carton(0),)
    if kind != "access":
        return Blockage(doorway, kind, (inside, inside))
    side = dice.pick((-1, 1))
    ways = (carton(side * _COVER), *inside), inside * _NO_WAY
    return Blockage(doorway, kind, ways if side < 0 else ways[::-1])


def _find_witness(
    fixed: Sequence[Rect], cartons: Sequence[Pose], to_push: Sequence[Pose], trip: Tuple[Point, Point]
) -> Optional[List[Shove]]:
    """In continuous geometry, with room to spare, and with none of the planner's code."""
    (here, goal), walls = trip, shapely.union_all([shapely.box(*rect) for rect in fixed])
    standing, shoves = {pose: _shape(pose) for pose in cartons}, []

    def floor_at(point: Point) -> shapely.Geometry:
        solid = shapely.union_all([walls, *standing.values()]).buffer(RADIUS + _SPARE, 2)
        parts = shapely.get_parts(shapely.box(0, 0, WIDTH, HEIGHT).difference(solid))
        return next((part for part in parts if shapely.intersects_xy(part, *point)), shapely.Polygon())

    for pose in to_push:
        floor = floor_at(here)
        del standing[pose]
        others = shapely.union_all([walls, *standing.values()])
        for heading in (pose.yaw + turns * math.pi / 2 for turns in range(4)):
            line, behind = Pose(*pose.point, heading), -SIDE / 2 - RADIUS - 2 * _SPARE
            to = Pose(*line.to_world((_PUSH, 0)), pose.yaw)
            track = shapely.LineString([line.to_world((behind, 0)), to.point])
            lane = shapely.union_all([_shape(pose), _shape(to), track.buffer(RADIUS)])
            if shapely.intersects_xy(floor, *track.coords[0]) and lane.convex_hull.distance(others) > _SPARE:
                standing[to], here = _shape(to), line.to_world((behind + _PUSH, 0))
                shoves.append(Shove(pose, heading))
                break
        else:
            return None
    return shoves if shapely.intersects_xy(floor_at(here), *goal) else None


def _shape(pose: Pose) -> shapely.Polygon:
    return shapely.Polygon(list(map(pose.to_world, rectangle(SIDE, SIDE))))
