"""Finds the stretches of a path on which a robot with a footprint has no room to turn."""

from __future__ import annotations

from typing import List, NamedTuple, Optional, Tuple

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route
from namo_core.values.geometry import Path, Pose, split_path
from namo_core.values.grid import Mask

_LEAD_IN_RADII = 1.5
"""A narrow stretch begins so many radii early, which gives the robot room to line up."""
_LEAD_OUT_RADII = 0.5
"""It ends so many radii late, since move_base turns as soon as it takes over."""
_SHORTEST_IN_RADII = 1.0
"""A stretch with room that is shorter than this is joined to the narrow one beside it."""


class Stretch(NamedTuple):
    """A part of a path. `onward` is how the route goes on after it, and `yaw` the heading that it must end with."""

    path: Path
    is_narrow: bool
    onward: Path = ()
    yaw: Optional[float] = None


def stretches_of(
    costmap: Costmap, path: Path, onward: Path = (), end: Optional[Pose] = None
) -> List[Stretch]:
    """Split a path into stretches that are narrow and roomy by turns. For a round robot it is one roomy stretch.

    If the last stretch is narrow, it is made to end at the pose `end`, since the robot cannot turn to that later.
    """
    if not costmap.robot.footprint:
        return [Stretch(path, False, onward)]
    route = Route(costmap.grid, path)
    stretches, done_m, rest = [], 0.0, path
    for start_m, end_m in _narrow_spans(costmap, route, costmap.has_known_room(route.cells)):
        if start_m > 0:
            roomy, rest = split_path(rest, start_m - done_m)
            stretches.append(Stretch(roomy, False, rest[1:] + onward))
        if end_m == route.length:
            last = Stretch(rest, True, onward)
            return [*stretches, last._replace(path=(*rest[:-1], end.point), yaw=end.yaw) if end else last]
        narrow, rest = split_path(rest, end_m - start_m)
        stretches.append(Stretch(narrow, True, rest[1:] + onward))
        done_m = end_m
    return [*stretches, Stretch(rest, False, onward)]


def past_narrow_place(costmap: Costmap, route: Route, metres: float) -> float:
    """Return the metres along a route to the end of the narrow stretch that holds a place, or else to that place.

    A track that is planned through the whole stretch enters it with the heading that the rest needs.
    """
    if costmap.robot.footprint:
        for start_m, end_m in _narrow_spans(costmap, route, costmap.has_room(route.cells)):
            cells = route.cells[: route.index_at(end_m) + 1]
            if start_m <= metres < end_m and costmap.can_follow(costmap.free_or_unknown, cells):
                return end_m
    return metres


def _narrow_spans(costmap: Costmap, route: Route, has_room: Mask) -> List[Tuple[float, float]]:
    """Return the metres along a route at which each narrow stretch begins and ends."""
    radius, along = costmap.robot.radius, np.append(route.along, route.length)
    shortest = _SHORTEST_IN_RADII * radius
    edges = np.flatnonzero(np.diff(has_room, prepend=True, append=True))
    spans: List[Tuple[float, float]] = []
    for first_m, last_m in along[edges].reshape(-1, 2).tolist():
        start_m, end_m = first_m - _LEAD_IN_RADII * radius, last_m + _LEAD_OUT_RADII * radius
        if spans and start_m < spans[-1][1] + shortest:
            start_m = spans.pop()[0]
        spans.append(
            (
                start_m if start_m > shortest else 0.0,
                end_m if end_m < route.length - shortest else route.length,
            )
        )
    return spans
