"""Draws rooms, walls and doorways by splitting the house in two again and again."""

from __future__ import annotations

from typing import Iterator, List, NamedTuple, Optional, Sequence, Tuple

from namo_core.values.geometry import Point
from namo_sim.generate.portable_random import PortableRandom
from namo_sim.generate.shapes import HEIGHT, WIDTH, Rect

HALF_WALL = 0.08
HALF_DOORWAY = 0.5

# Walls and doorways stand on a lattice, and the lengths below count its steps.
_STEP = 0.2
_SMALLEST_ROOM = 17
_LARGEST_ROOM = 36
_DOORWAY_TO_CORNER = 8
_TWO_DOORWAYS_FROM = 36

_Span = Tuple[int, int]
_Area = Tuple[_Span, _Span]


class _Wall(NamedTuple):
    """An inner wall. It cuts `axis` (0 is x) at `at`, and runs over `span` of the other axis."""

    axis: int
    at: int
    span: _Span


class Doorway(NamedTuple):
    """A doorway that the robot crosses along `axis`. `rooms` are those at the lower and at the higher coordinate."""

    center: Point
    axis: int
    rooms: Tuple[int, int]


class FloorPlan(NamedTuple):
    """The rooms, walls and doorways of a house. A room reaches to the middle of its walls."""

    rooms: List[Rect]
    walls: List[Rect]
    doorways: List[Doorway]


def room_at(rooms: Sequence[Rect], point: Point) -> int:
    """Return the index of the room that holds a point."""
    return next(index for index, room in enumerate(rooms) if room.distance(point) == 0)


def draw_floor_plan(rng: PortableRandom) -> Optional[FloorPlan]:
    """Draw a plan with a doorway in every inner wall, so that all rooms connect. Return None if one does not fit."""
    width, height = round(WIDTH / _STEP), round(HEIGHT / _STEP)
    inner: List[_Wall] = []
    areas = list(_split(((0, width), (0, height)), inner, rng))
    rooms = [Rect(x[0] * _STEP, y[0] * _STEP, x[1] * _STEP, y[1] * _STEP) for x, y in areas]
    walls = [
        Rect(0, 0, WIDTH, HALF_WALL),
        Rect(0, HEIGHT - HALF_WALL, WIDTH, HEIGHT),
        Rect(0, 0, HALF_WALL, HEIGHT),
        Rect(WIDTH - HALF_WALL, 0, WIDTH, HEIGHT),
    ]
    doorways = []
    for wall in inner:
        choices = _doorway_choices(wall, inner)
        if not all(choices):
            return None
        places = [rng.pick(options) * _STEP for options in choices]
        walls += _pieces(wall, places)
        for place in places:
            low, center, high = (_point(wall, offset, place) for offset in (-_STEP, 0, _STEP))
            doorways.append(Doorway(center, wall.axis, (room_at(rooms, low), room_at(rooms, high))))
    return FloorPlan(rooms, walls, doorways)


def _split(area: _Area, walls: List[_Wall], rng: PortableRandom) -> Iterator[_Area]:
    """Yield the rooms of `area`, and append the walls between them to `walls`."""
    sides = [high - low for low, high in area]
    axis = sides.index(max(sides))
    if sides[axis] <= _LARGEST_ROOM:
        yield area
        return
    low, high = area[axis]
    at = rng.pick(range(low + _SMALLEST_ROOM, high - _SMALLEST_ROOM + 1))
    walls.append(_Wall(axis, at, area[1 - axis]))
    for part in ((low, at), (at, high)):
        yield from _split((part, area[1]) if axis == 0 else (area[0], part), walls, rng)


def _doorway_choices(wall: _Wall, walls: Sequence[_Wall]) -> List[List[int]]:
    """Return the possible places of each doorway of a wall: away from every corner, and from the other doorway."""
    low, high = wall.span
    corners = [low, high, *(other.at for other in walls if other.axis != wall.axis and wall.at in other.span)]
    places = [at for at in range(low, high) if all(abs(at - end) >= _DOORWAY_TO_CORNER for end in corners)]
    if high - low < _TWO_DOORWAYS_FROM:
        return [places]
    middle = (low + high) // 2
    return [
        [at for at in places if at <= middle - _DOORWAY_TO_CORNER],
        [at for at in places if at >= middle + _DOORWAY_TO_CORNER],
    ]


def _point(wall: _Wall, offset: float, along: float) -> Point:
    across = wall.at * _STEP + offset
    return Point(across, along) if wall.axis == 0 else Point(along, across)


def _pieces(wall: _Wall, doorways: Sequence[float]) -> List[Rect]:
    """Return the rectangles that are left of a wall between its doorways."""
    starts = [wall.span[0] * _STEP, *(place + HALF_DOORWAY for place in doorways)]
    ends = [*(place - HALF_DOORWAY for place in doorways), wall.span[1] * _STEP]
    return [Rect(*_point(wall, -HALF_WALL, a), *_point(wall, HALF_WALL, b)) for a, b in zip(starts, ends)]
