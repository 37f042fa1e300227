"""The three distributions of NAMO-LLM_u: Eq. 3, 4 and 5."""

from __future__ import annotations

import math
from dataclasses import dataclass
from random import Random
from typing import Optional, Protocol, Sequence, TypeVar

from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import FREE
from namo_planner.worlds import Handling, Step

T = TypeVar("T")

_TRIES = 200
"""Rejections after which a set of placements is taken to be empty."""


def uniform(items: Sequence[T], rng: Random) -> T:
    # Of Random's methods only random() is promised to give the same numbers in every Python version.
    return items[int(rng.random() * len(items))]


def sample_node(best: Sequence[T], nodes: Sequence[T], p_rand: float, rng: Random) -> T:
    """Eq. 3."""
    return uniform(best if rng.random() < p_rand else nodes, rng)


def sample_object(recommended: Optional[T], manipulable: Sequence[T], p_obs: float, rng: Random) -> T:
    """Eq. 4. Without a valid recommendation it is uniform."""
    if rng.random() < p_obs and recommended is not None:
        return recommended
    return uniform(manipulable, rng)


def rounded(x: float, y: float, yaw: float) -> Pose:
    """Rounding hides the last bit of sine and cosine, which differs between machines."""
    return Pose(round(x, 4), round(y, 4), round(yaw, 4))


class Placer(Protocol):
    def __call__(self, handling: Handling, promising: bool, rng: Random) -> Optional[Step]:
        """Try one placement. The first try of the recommended object at a node is `promising`."""


@dataclass(frozen=True)
class RandomPlacer:
    """Lines 3 to 7 of Alg. 3."""

    p_loc: float
    r: float

    def __call__(self, handling: Handling, promising: bool, rng: Random) -> Optional[Step]:
        pose = self.sample(handling, rng)
        return (
            None if pose is None else handling.put(pose, sorted(handling.grasps, key=lambda _: rng.random()))
        )

    def sample(self, handling: Handling, rng: Random) -> Optional[Pose]:
        """Eq. 5: an admissible placement, within r of the object with probability p_loc."""
        pose = self._admissible(handling, self.r, rng) if rng.random() < self.p_loc else None
        return pose or self._admissible(handling, math.inf, rng)

    @staticmethod
    def _admissible(handling: Handling, radius: float, rng: Random) -> Optional[Pose]:
        """Uniform, by rejection. The first corner is drawn, as it is on free floor whatever the shape."""
        grid, item = handling.space.grid, handling.item
        occupancy, corner = handling.space.snapshot.occupancy, item.kind.outline[0]
        rows, cols = handling.space.known_box
        if radius < math.inf:
            near = grid.window(grid.cell(item.pose.point), radius + item.kind.extent + grid.resolution)
            rows, cols = (
                slice(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(near, (rows, cols))
            )
        tries = 0
        for _ in range(100 * _TRIES):
            row = rows.start + rng.random() * (rows.stop - rows.start)
            col = cols.start + rng.random() * (cols.stop - cols.start)
            if occupancy[int(row), int(col)] != FREE:
                continue
            yaw = (rng.random() - 0.5) * math.tau
            origin: Point = Pose(*grid.point(row, col), yaw).to_world((-corner.x, -corner.y))
            pose = rounded(*origin, yaw)
            if math.dist(origin, item.pose.point) <= radius and handling.admits(pose):
                return pose
            tries += 1
            if tries == _TRIES:
                break
        return None
