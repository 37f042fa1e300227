"""A start room that is full of shelves except for one aisle, so that there is little floor to put objects on."""

from __future__ import annotations

import math
from typing import List, NamedTuple, Optional, Tuple

from namo_core.values.geometry import Point, Pose, rectangle
from namo_core.values.objects import ObjectClass
from namo_sim.generate.blockages import JOINT_OFFSET, in_frame
from namo_sim.generate.floor_plan import HALF_DOORWAY, HALF_WALL
from namo_sim.generate.shapes import GRASP_DISTANCE, Rect
from namo_sim.generate.witness import Step

CRATE = ObjectClass("crate", rectangle(0.9, 0.9), (Point(0.9, 0),))

# In metres; lengths run from the middle of the doorway into the room, and widths are halves.
_CRATE_AT, _ALCOVE_END = 0.72, 1.3
_AISLE, _CLOSET, _NICHE, _NICHE_LENGTH = 0.4, 0.7, 0.86, 0.32
_SHORTEST_AISLE, _BACK_SHELF, _ABREAST = 1.1, 0.3, 0.06


class StoreRoom(NamedTuple):
    """A store room. Leaving it takes at least the relocations in `steps`, and one more for the `last` box."""

    start: Point
    shelves: List[Rect]
    boxes: List[Pose]
    crate: Optional[Pose]
    steps: List[Step]
    last: Pose


def store_room(room: Rect, doorway: Pose, in_closet: int) -> Optional[StoreRoom]:
    """Fill a room with shelves, or return None if it is too shallow. `doorway` faces into the room.

    With no box `in_closet`, a joint pair closes the doorway. With one or two, a single box does, and a crate stands
    on its grasp point wherever it is in its alcove. The crate is wider than the aisle, and fits only into the closet
    at the far end, once every box has left that: a space dependency. A box fits into a niche beside the aisle.
    """
    corners = [doorway.to_local(corner) for corner in (room[:2], room[2:])]
    depth, (right, left) = max(each.x for each in corners), sorted(each.y for each in corners)
    end = depth - _BACK_SHELF
    mouth = end - 2 * _CLOSET if in_closet else end
    if mouth - _ALCOVE_END < _SHORTEST_AISLE - 1e-6:
        return None
    middle = round((_ALCOVE_END + mouth) / 2 / 0.1 - 0.01) * 0.1
    stretches = [
        (_ALCOVE_END, HALF_DOORWAY),
        (middle - _NICHE_LENGTH / 2, _AISLE),
        (middle + _NICHE_LENGTH / 2, _NICHE),
        (mouth, _AISLE),
    ]
    if in_closet:
        stretches.append((end, _CLOSET))
    shelves = [rect_in(doorway, (end, right), (depth, left))]
    for (near, _), (far, width) in zip([(HALF_WALL, 0.0), *stretches], stretches):
        shelves += [
            rect_in(doorway, (near, width), (far, left)),
            rect_in(doorway, (near, right), (far, -width)),
        ]

    closet = mouth + _CLOSET
    offsets = {0: (-JOINT_OFFSET, JOINT_OFFSET), 1: (0.0,), 2: (-_ABREAST, _ABREAST)}[in_closet]
    group = [in_frame(doorway, closet if in_closet else 0, offset) for offset in offsets]
    # Grasp 1 is on the doorway's side of a box, and grasp 0 on the other.
    grasp = 1 if in_closet else 0
    niches = (
        in_frame(doorway, middle, side * GRASP_DISTANCE, (2 * grasp - 1) * side * math.pi / 2)
        for side in (1, -1)
    )
    steps = [Step(box, grasp, niche) for box, niche in zip(group, niches)]
    start = in_frame(doorway, middle, 0).point
    if not in_closet:
        return StoreRoom(start, shelves, group, None, steps[:1], group[1])
    crate, last = in_frame(doorway, _CRATE_AT, 0), in_frame(doorway, 0, 0)
    steps.append(Step(crate, 0, in_frame(doorway, closet, 0, math.pi)))
    return StoreRoom(start, shelves, [*group, last], crate, steps, last)


def rect_in(frame: Pose, one: Tuple[float, float], other: Tuple[float, float]) -> Rect:
    """Return the rectangle between two corners that are given in `frame`, which must be aligned with the axes."""
    (x0, x1), (y0, y1) = map(sorted, zip(frame.to_world(one), frame.to_world(other)))
    return Rect(*(round(value, 4) for value in (x0, y0, x1, y1)))
