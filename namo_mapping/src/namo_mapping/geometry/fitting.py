"""Fits a class's known outline to the points that were seen on objects of that class.

A pose has to explain the points, and must not reach into space that was seen to be empty. The second test splits
close pairs, and places an object that is seen end-on. Where clearly different poses do equally well, too little has
been seen, and the fit is not `whole`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Callable, Iterator, NamedTuple, Optional

import numpy as np
from scipy.spatial import cKDTree

from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.grid import Mask
from namo_mapping.geometry.kernels import gauss_newton
from namo_mapping.geometry.shapes import Floats, Shape, to_local, to_world

MIN_POINTS = 3
MAX_CONFLICT = 0.13
"""The share of an object's probes that may lie in empty space."""

_YAW_STEP = math.radians(6)
_FINALISTS = 48
"""This many of the best rough poses are refined."""
_ROUGH_POINTS = 40
"""The rough poses are scored on a sample of this many points."""
_AMBIGUOUS = 0.08
"""Equally good poses that lie further apart than this, in metres, mean a partial view."""


@dataclass(frozen=True)
class ObservedPoints:
    """What was seen of one class, projected onto the floor.

    A point that is `on_side` lies on an outline, and any other lies on a top and so somewhere within one. `tolerance`
    is each point's error in metres. `empty` tells which of (n, 2) points were seen to hold no such object.
    `longest_gap` is how many metres of a whole object's length may be without points.
    """

    points: Floats
    on_side: Mask
    tolerance: Floats
    empty: Callable[[Floats], Mask]
    longest_gap: float = math.inf

    def __len__(self) -> int:
        return len(self.points)

    def only(self, which: Any) -> ObservedPoints:
        """Return the points that a mask or an array of indices selects."""
        return replace(
            self, points=self.points[which], on_side=self.on_side[which], tolerance=self.tolerance[which]
        )

    def within(self, center: Any, radius: float) -> ObservedPoints:
        """Return what was seen inside a disc, both points and empty space."""

        def inside(points: Floats) -> Mask:
            return np.hypot(points[:, 0] - center[0], points[:, 1] - center[1]) < radius

        return replace(
            self.only(inside(self.points)), empty=lambda points: self.empty(points) & inside(points)
        )

    def at_most(self, count: int) -> ObservedPoints:
        """Return an even sample of `count` points, of which those on sides get at least half."""
        sides = np.flatnonzero(self.on_side)
        tops = np.flatnonzero(~self.on_side)
        sides = _spread(sides, max(count // 2, count - len(tops)))
        return self.only(np.concatenate((sides, _spread(tops, count - len(sides)))))

    def near(self, shape: Shape, pose: Any, tolerances: float = 2.0) -> Mask:
        """Return which points lie within an object at `pose`, or within some `tolerances` of it."""
        return shape.rough_distance(to_local(pose, self.points))[0] < tolerances * self.tolerance + 0.004

    def spans(self, shape: Shape, pose: Any) -> bool:
        """Return whether the points reach along the whole length of an object at `pose`."""
        axis = int(np.ptp(shape.corners, axis=0).argmax())
        along = to_local(pose, self.points[self.near(shape, pose, 1)])[0, :, axis]
        low, high = shape.corners[:, axis].min(), shape.corners[:, axis].max()
        return bool(np.diff(np.sort([low, *along.clip(low, high), high])).max() <= self.longest_gap)

    def coverage(self, shape: Shape, poses: Any) -> Floats:
        """Return, for each pose, how closely points follow its outline, from 0 to 1. It is 1 if any gap is allowed."""
        probes = to_world(poses, shape.probes)
        if self.longest_gap == math.inf:
            return np.ones(len(probes))
        distance = cKDTree(self.points).query(probes)[0] / (2.5 * self.tolerance.mean())
        return np.maximum(1 - distance * distance, 0).mean(axis=1)

    def conflict(self, shape: Shape, poses: Any) -> Floats:
        """Return, for each pose, the share of the object that lies in empty space."""
        probes = to_world(poses, shape.probes)
        return self.empty(probes.reshape(-1, 2)).reshape(probes.shape[:2]).mean(axis=1)

    def support(self, distance: Floats, slack: float = 0.0) -> Floats:
        """Return how many points each of k poses explains, given their (k, n) distances from its outline."""
        error = np.where(self.on_side, distance, np.maximum(distance, 0)) / (2 * self.tolerance + slack)
        # Points just outside count against a pose: it cuts across what they belong to.
        beside = np.where(error > 1, np.minimum(error - 2.2, 0), 0)
        return np.maximum(1 - error * error, beside).sum(axis=-1)


class Fit(NamedTuple):
    """A fitted pose. It is `whole` if no clearly different pose fits as well. `tolerance` is its points' error."""

    pose: Pose
    whole: bool
    tolerance: float


def refine(shape: Shape, observed: ObservedPoints, poses: Any, leniency: float = 8.0) -> Floats:
    """Return each of (k, 3) poses moved to the nearest best fit. What the points leave open stays as it is.

    Points more than `leniency` tolerances away have little weight.
    """
    poses = np.array(poses, dtype=float).reshape(-1, 3)
    points = np.ascontiguousarray(observed.points, float)
    scales = leniency * observed.tolerance
    refined: Floats = gauss_newton(shape.corners, shape.extent, points, observed.on_side, scales, poses)
    return refined


def follow(shape: Shape, observed: ObservedPoints, pose: Pose) -> Optional[Fit]:
    """Return the fit of an object that is expected at `pose`, or None if the points do not bear that out."""
    close = observed.only(observed.near(shape, pose, 3)).at_most(2 * _ROUGH_POINTS)
    if len(close) < MIN_POINTS:
        return None
    refined = refine(shape, close, pose, 1.3)
    refined = refine(shape, close.only(close.near(shape, refined, 2.5)), refined)
    explained = close.support(shape.distance(to_local(refined, close.points)))[0]
    if explained < 0.6 * len(close) or close.conflict(shape, refined)[0] > MAX_CONFLICT:
        return None
    return Fit(_pose(refined[0]), observed.spans(shape, refined), float(np.median(close.tolerance)))


def fit_all(
    shape: Shape, observed: ObservedPoints, attempts: int = 200, from_ends: bool = False
) -> Iterator[Fit]:
    """Yield fits until the points are explained: first where they are densest or, `from_ends`, at a row's ends."""
    for _ in range(attempts):
        if len(observed) < MIN_POINTS:
            return
        counts = cKDTree(observed.points).query_ball_point(observed.points, 0.06, return_length=True)
        if counts.max() < MIN_POINTS - 1:
            return
        rank = np.hypot(*(observed.points - observed.points.mean(axis=0)).T) if from_ends else counts
        is_preferred = observed.on_side & (counts >= MIN_POINTS - 1)
        seed = int(np.argmax(np.where(is_preferred, rank + (rank.max() + 1), rank)))
        apart = np.hypot(*(observed.points - observed.points[seed]).T)
        fit = _fit_at(shape, observed.only(apart < shape.diameter + 0.05), observed.points[seed])
        used = apart < 0.06
        if fit is not None:
            used = observed.near(shape, fit.pose) | (apart == 0)
            yield fit
        observed = observed.only(~used)


def measure(shape: Shape, observed: ObservedPoints, expected: Pose, within: float) -> Optional[Pose]:
    """Return the exact pose of the whole object nearest to `expected`, or None if none is `within` so many metres."""
    observed = observed.only(np.hypot(*(observed.points - expected.point).T) < shape.extent + within + 0.1)
    poses = [fit.pose for fit in fit_all(shape, observed, attempts=6) if fit.whole]
    best = min(poses, key=lambda pose: math.dist(pose.point, expected.point), default=None)
    if best is None:
        return None
    best = _pose(refine(shape, observed.only(observed.near(shape, best)), best, 1.0)[0])
    best = shape.turned_like(best, expected.yaw)
    return best if math.dist(best.point, expected.point) <= within else None


def thin(points: Floats, spacing: float) -> Floats:
    """Return the mean of the (n, 2) points in each square of side `spacing`."""
    squares = np.floor(points / spacing).astype(np.int64)
    keys = squares[:, 0] * 2**32 + squares[:, 1]
    _, group, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return np.column_stack([np.bincount(group, points[:, axis]) / counts for axis in (0, 1)])


def _fit_at(shape: Shape, observed: ObservedPoints, seed: Floats) -> Optional[Fit]:
    """Return the best of all poses whose outline passes through the point `seed`, or None if none is good."""
    if len(observed) < MIN_POINTS:
        return None
    sample = observed.at_most(_ROUGH_POINTS)
    poses = _through(shape, seed)
    support = sample.support(shape.rough_distance(to_local(poses, sample.points)), shape.extent * _YAW_STEP)
    likely = support > 0.3 * support.max()
    poses, support = poses[likely], support[likely]
    score = support * np.maximum(1 - 1.5 * sample.conflict(shape, poses), 0)
    ranked = np.argsort(-score, kind="stable")[: 5 * _FINALISTS]
    poses, score = poses[ranked], score[ranked] * observed.coverage(shape, poses[ranked])
    poses = refine(shape, sample, poses[np.argsort(-score, kind="stable")[:_FINALISTS]], 1.3)

    conflict = sample.conflict(shape, poses)
    support = sample.support(shape.distance(to_local(poses, sample.points)))
    score = np.where(conflict <= MAX_CONFLICT, support * (1 - 2 * conflict), 0)
    if score.max() < MIN_POINTS / 2:
        return None
    score *= observed.coverage(shape, poses)
    best = poses[np.argmax(score)]
    tolerance = float(np.median(sample.tolerance))
    whole = shape.gap(poses[score > 0.93 * score.max()], best).max() < max(_AMBIGUOUS, 6 * tolerance)
    if whole:
        best = refine(shape, observed.only(observed.near(shape, best, 2.5)), best)[0]
    return Fit(_pose(best), bool(whole) and observed.spans(shape, best), tolerance)


def _through(shape: Shape, seed: Floats) -> Floats:
    """Return (k, 3) poses, at every yaw, whose outline passes through `seed`."""
    yaws = np.arange(0, math.tau / shape.order, _YAW_STEP)
    turns = np.column_stack((np.zeros((len(yaws), 2)), yaws))
    origins = seed - to_world(turns, shape.rim).reshape(-1, 2)
    return np.column_stack((origins, np.repeat(yaws, len(shape.rim))))


def _spread(indices: Any, count: int) -> Any:
    """Return at most `count` of the indices, evenly spaced."""
    if len(indices) <= count:
        return indices
    return indices[np.linspace(0, len(indices) - 1, count).round().astype(int)]


def _pose(row: Floats) -> Pose:
    return Pose(float(row[0]), float(row[1]), wrap_angle(float(row[2])))
