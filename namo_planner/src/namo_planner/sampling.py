"""The three distributions of NAMO-LLM_u: Eq. 3, 4 and 5."""

from __future__ import annotations

import math
from dataclasses import dataclass
from random import Random
from typing import Optional, Protocol, Sequence, Tuple, TypeVar

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import HAULING, LIFTING, PUSHING
from namo_core.floor.pushing import LONGEST, SHORTEST, reach
from namo_core.floor.sides import lane_of
from namo_core.floor.ways import Step
from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import FREE
from namo_core.values.objects import MapObject
from namo_planner.worlds import Handling, World, cost_of

T = TypeVar("T")

_NEAR_IN_R, _FAR_IN_R = (0.25, 0.5, 0.5, 1.0), (1.0, 1.5, 3.0)
"""The bounds of a random haul. A search takes time with the square of its bound, and is kept for the next try."""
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


def cheapest(world: World, choices: Sequence[Tuple[Step, ...]]) -> Tuple[Step, ...]:
    if len(choices) < 2:
        return choices[0] if choices else ()
    return min(choices, key=lambda steps: cost_of(world, steps))


def _may_fit(space: FreeSpace, item: MapObject, pose: Pose) -> bool:
    """Whether its corners are on free floor: a test that rules out most poses, in a tenth of the time."""
    grid, occupancy = space.grid, space.snapshot.occupancy
    cells = (grid.cell(pose.to_world(corner)) for corner in reversed(item.kind.outline))
    return all(grid.contains(cell) and occupancy[cell] == FREE for cell in cells)


class Placer(Protocol):
    def __call__(self, handling: Handling, promising: bool, rng: Random) -> Tuple[Step, ...]:
        """Try one placement: its step, with any that have to follow it; none if the try fails.

        The first try of the recommended object at a node is `promising`.
        """


@dataclass(frozen=True)
class RandomPlacer:
    """Lines 3 to 7 of Alg. 3. Of an object with several ways it draws one for each, and keeps the cheapest."""

    p_loc: float
    r: float

    def __call__(self, handling: Handling, promising: bool, rng: Random) -> Tuple[Step, ...]:
        tries = [
            self.lift(handling.by(LIFTING), rng),
            self.push(handling.by(PUSHING), rng),
            self.haul(handling.by(HAULING), rng),
        ]
        return cheapest(handling.world, [(step,) for step in tries if step])

    def lift(self, handling: Handling, rng: Random) -> Optional[Step]:
        pose = self.sample(handling, rng) if handling.grasps else None
        return (
            None if pose is None else handling.put(pose, sorted(handling.grasps, key=lambda _: rng.random()))
        )

    def push(self, handling: Handling, rng: Random) -> Optional[Step]:
        """Eq. 5 on the lane of a side that is drawn first."""
        if not handling.grasps:
            return None
        lane = lane_of(handling.item, uniform(list(handling.grasps), rng))
        longest = reach(handling.space, lane, self.r if rng.random() < self.p_loc else LONGEST)
        metres = SHORTEST + rng.random() * (longest - SHORTEST)
        return handling.put(lane.pose_after(round(metres, 4)), (lane.grasp,))

    def haul(self, handling: Handling, rng: Random) -> Optional[Step]:
        """Eq. 5 on the poses that a haul can reach from a grasp that is drawn first."""
        if not handling.grasps:
            return None
        grasp = uniform(list(handling.grasps), rng)
        tracks = handling.tracks(
            grasp, self.r * uniform(_NEAR_IN_R if rng.random() < self.p_loc else _FAR_IN_R, rng)
        )
        return handling.haul(grasp, tracks, int(rng.random() * len(tracks.costs)))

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
            if (
                math.dist(origin, item.pose.point) <= radius
                and _may_fit(handling.space, item, pose)
                and handling.admits(LIFTING, pose)
            ):
                return pose
            tries += 1
            if tries == _TRIES:
                break
        return None
