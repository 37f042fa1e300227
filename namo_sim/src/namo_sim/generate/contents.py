"""Places furniture and loose objects, away from the landmarks: the doorways, the start and the goal."""

from __future__ import annotations

import math
from typing import List, NamedTuple, Sequence

from namo_core.values.geometry import Point, Pose
from namo_sim.generate.floor_plan import HALF_WALL
from namo_sim.generate.portable_random import PortableRandom
from namo_sim.generate.shapes import HEIGHT, WIDTH, Rect

_FURNITURE = (
    ("cabinet", 1.2, 0.5),
    ("cabinet", 1.2, 0.5),
    ("desk", 1.2, 0.6),
    ("shelf", 1.6, 0.4),
    ("shelf", 1.6, 0.4),
    ("sofa", 1.9, 0.8),
    ("table", 1.4, 0.8),
    ("table", 1.4, 0.8),
)
_TRIES = 400

# In metres. None is a whole number of centimetres, as the coordinates are, so rounding decides no test.
_TO_LANDMARK = 1.495
_BETWEEN_FURNITURE = 0.995
_BETWEEN_BOXES = 0.895
_BOX_TO_FIXED = 0.205


class Furniture(NamedTuple):
    label: str
    rect: Rect


def draw_furniture(
    count: int, rooms: Sequence[Rect], landmarks: Sequence[Point], rng: PortableRandom
) -> List[Furniture]:
    """Place up to `count` pieces of furniture. Each stands against a wall, but a table may stand anywhere."""
    placed: List[Furniture] = []
    for _ in range(_TRIES):
        label, *size = rng.pick(_FURNITURE)
        width, height = size if rng.chance(0.5) else size[::-1]
        floor = rng.pick(rooms).grown(-HALF_WALL - 0.04)
        xs, ys = (floor.x0, floor.x1 - width), (floor.y0, floor.y1 - height)
        x, y = rng.between(*xs), rng.between(*ys)
        if label != "table" or rng.chance(0.5):
            x, y = (rng.pick(xs), y) if rng.chance(0.5) else (x, rng.pick(ys))
        x, y = (round(value * 50) / 50 for value in (x, y))
        rect = Rect(x, y, x + width, y + height)
        if all(rect.distance(point) > _TO_LANDMARK for point in landmarks) and all(
            rect.distance(other.rect) > _BETWEEN_FURNITURE for other in placed
        ):
            placed.append(Furniture(label, rect))
            if len(placed) == count:
                break
    return placed


def draw_loose_objects(
    count: int, fixed: Sequence[Rect], landmarks: Sequence[Point], rng: PortableRandom, extra: float = 0.0
) -> List[Pose]:
    """Return up to `count` random poses for objects that block nothing. Larger objects need `extra` metres of room."""
    placed: List[Pose] = []
    for _ in range(_TRIES):
        if len(placed) >= count:
            break
        pose = Pose(*(round(rng.between(0, high), 2) for high in (WIDTH, HEIGHT, math.pi)))
        point = pose.point
        if (
            all(math.dist(point, landmark) > _TO_LANDMARK + extra for landmark in landmarks)
            and all(math.dist(point, other.point) > _BETWEEN_BOXES + 2 * extra for other in placed)
            and all(rect.distance(point) > _BOX_TO_FIXED + extra for rect in fixed)
        ):
            placed.append(pose)
    return placed
