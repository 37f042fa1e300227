"""The few places on a lane at which it is worth stopping an object."""

from __future__ import annotations

import math
from functools import cached_property
from typing import List, Tuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import rasterize_all
from namo_core.skills.push.lanes import Lane, free_push_length, lane_of, sides_within_reach, travel_to_objects
from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, Floats, Mask

_LONGEST_M = 8.0
_MOST_APART_IN_RADII = 3
"""Two stops in a row are at most so many robot radii apart."""


class LaneStops:
    """Finds stops as if the other objects of a costmap may or may not be gone by the time of the push."""

    def __init__(self, costmap: Costmap) -> None:
        self._costmap, self.bare = costmap, costmap.with_objects(())
        self.shortest = costmap.robot.width / 2
        """A shorter push seldom opens anything."""

    def along(self, lane: Lane) -> List[float]:
        """Return the lengths of the pushes that end at a wall or an object, at a junction, or between two openings.

        At a *junction* the object can be pushed on from another side.
        """
        longest, cell = free_push_length(self.bare, lane, _LONGEST_M), self._costmap.grid.resolution
        if longest < self.shortest:
            return []
        metres = np.arange(self.shortest, longest, cell / 2)
        stops = [longest, *(each for each, _ in travel_to_objects(self._costmap, lane, longest))]
        for robot_floor, object_floor in self._floors:
            is_open = np.zeros(len(metres), bool)
            for side in sides_within_reach(lane.item.kind.outline, self._costmap.robot):
                other = lane_of(lane.item, side)
                if abs(math.sin(other.frame.yaw - lane.frame.yaw)) < 0.1:
                    continue
                can_stand = self._stays_on(
                    robot_floor, [other.start_pose(self._costmap.robot).point], lane, metres
                )
                has_room = self._stays_on(object_floor, self._rim_after_push(other), lane, metres)
                stops += _middles(metres, can_stand & has_room)
                is_open |= can_stand
            stops += _middles(metres, ~is_open, least=2 * self.shortest)
        return self._thinned_and_filled(sorted(stop for stop in stops if stop >= self.shortest))

    @cached_property
    def _floors(self) -> Tuple[Tuple[Mask, Mask], ...]:
        """The cells in which the robot's centre and an object may be: without the other objects, and with them."""
        costmap = self._costmap.inner
        floor = costmap.snapshot.occupancy == FREE
        covered = rasterize_all(costmap.grid, (item.footprint for item in costmap.objects))
        return (costmap.static_known_free, floor), (costmap.known_free, floor & ~covered)

    def _rim_after_push(self, lane: Lane) -> Floats:
        ring = shapely.linearrings(lane.item.at(lane.pose_after(self.shortest)).footprint)
        points: Floats = shapely.get_coordinates(shapely.segmentize(ring, self.shortest))
        return points

    def _stays_on(self, mask: Mask, points: ArrayLike, lane: Lane, metres: Floats) -> Mask:
        """Return, for each of some distances, whether all the points lie in a mask once they are so far down a lane."""
        direction = np.array(Pose(0, 0, lane.frame.yaw).to_world((1, 0)))
        moved = np.asarray(points) + metres[:, None, None] * direction
        rows, cols = self._costmap.grid.cells(moved.reshape(-1, 2)).clip(0, np.array(mask.shape) - 1).T
        return np.asarray(mask[rows, cols].reshape(moved.shape[:2]).all(axis=1))

    def _thinned_and_filled(self, stops: List[float]) -> List[float]:
        """Return sorted stops without those that the next one nearly repeats, and with more in the long gaps."""
        kept, most_apart = [0.0], _MOST_APART_IN_RADII * self._costmap.robot.radius
        for stop, following in zip(stops, [*stops[1:], math.inf]):
            if following - stop > self._costmap.grid.resolution:
                parts = math.ceil((stop - kept[-1]) / most_apart)
                kept += np.linspace(kept[-1], stop, parts + 1)[1:].tolist()
        return kept[1:]


def _middles(metres: Floats, holds: Mask, least: float = 0.0) -> List[float]:
    """Return the middle of each run of distances for which something holds, and that is at least so long."""
    runs = np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2)
    first, last = metres[runs[:, 0]], metres[runs[:, 1] - 1]
    middles: List[float] = ((first + last) / 2)[last - first >= least].tolist()
    return middles
