"""The points of one view that may belong to objects of one class."""

from __future__ import annotations

from typing import Any, List, NamedTuple

import numpy as np
from scipy import ndimage

from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.sizes import largest, smallest
from namo_mapping.geometry.fitting import ObservedPoints, thin
from namo_mapping.geometry.shapes import Floats, on_objects
from namo_mapping.sources.depth.view import View

SPACING = 0.012
"""The distance between the points that are fitted while mapping, in metres."""
FINE = 0.003
"""The same for the measurement before a grasp."""

_TOP = 0.015
"""Points within this many metres of a class's height may lie on an object's top."""
_LINK = 0.025
"""Points belong to one cluster if their squares of this size, in metres, touch."""
SHOULDER = 0.7
"""The share of its height that an object reaches all round. Above, it may have a gable or open flaps."""


def height_slack(height: float, dist: Any) -> Any:
    """Return by how many metres the height of an object may seem to be off, when it is `dist` metres away."""
    return 0.02 + 0.04 * height + 0.006 * dist


def is_low_enough(view: View, points: Floats, kind: ObjectClass) -> Mask:
    """Return which of (n, 3) points have no surface above them that is higher than the class, as a wall has."""
    flat, height = points[:, :2], largest(kind).height
    top = height + height_slack(height, view.distance_to(flat))
    above = top + 0.015
    unseen = view.project(np.column_stack((flat, above)))[:, 1] < 2
    return (points[:, 2] < top) & (view.sees_past(flat, above) | view.has_no_reading(flat, above) | unseen)


def is_in_full_view(view: View, points: Floats, height: float) -> Mask:
    """Return which of (n, 3) points can be followed upwards to `height` without leaving the image sideways."""
    top = height + height_slack(height, view.distance_to(points)) + 0.015
    cols, rows, _ = view.project(np.column_stack((points[:, :2], top))).T
    return np.asarray((rows < 2) | ((cols > 1) & (cols < view.depth.shape[1] - 2)))


def is_high_enough(view: View, points: Floats, kind: ObjectClass) -> Mask:
    """Return which of (n, 3) points belong to nothing that is seen to end well below the class's height."""
    shoulder = SHOULDER * smallest(kind).height
    return (points[:, 2] > shoulder) | ~view.sees_past(points[:, :2], shoulder)


class Cloud(NamedTuple):
    """A view's (n, 3) `points` in the map.

    Those above the `shoulder`, a share of an object's height, may lie anywhere within its outline and not only on it.
    """

    view: View
    points: Floats
    shoulder: float = 1.0

    def only(self, which: Any) -> Cloud:
        """Return the cloud of the points that a mask or an array of indices selects."""
        return self._replace(points=self.points[which])

    def on(self, item: MapObject, margin: float) -> Mask:
        """Return which points lie on an object, or within `margin` metres of it."""
        return on_objects(self.points[:, :2], [item], margin)

    @property
    def top(self) -> float:
        """The height of the highest points, without a few outliers."""
        rank = len(self.points) - 1 - min(len(self.points) // 100, 5)
        return float(np.partition(self.points[:, 2], rank)[rank])

    def observed_points(self, height: float, spacing: float = SPACING) -> ObservedPoints:
        """Return the points projected onto the floor and thinned to `spacing`, to fit an object of `height`."""
        view = self.view
        on_side = self.points[:, 2] < min(height - _TOP, self.shoulder * height)
        sides = thin(self.points[on_side, :2], spacing)
        tops = thin(self.points[~on_side, :2], 1.5 * spacing)
        flat = np.concatenate((sides, tops))

        def empty(spots: Floats) -> Mask:
            return view.sees_past(spots, 0.3 * height) | view.sees_past(spots, 0.8 * height)

        return ObservedPoints(flat, np.arange(len(flat)) < len(sides), view.tolerance(flat), empty)

    def clusters(self, least: int, whole: bool = True) -> List[Cloud]:
        """Return the clusters of at least `least` points, the nearest first. With `whole`, each must show a side."""
        if len(self.points) < least:
            return []
        squares = ((self.points[:, :2] - self.points[:, :2].min(axis=0)) / _LINK).astype(int).T
        taken = np.zeros(squares.max(axis=1) + 2, bool)
        for down, right in np.ndindex(2, 2):
            taken[squares[0] + down, squares[1] + right] = True
        labels = ndimage.label(taken)[0][tuple(squares)]
        clusters = [self.only(labels == label) for label in np.flatnonzero(np.bincount(labels) >= least)]
        # The rows of a top that is seen at a slant lie apart, and are no things of their own.
        clusters = [
            cluster
            for cluster in clusters
            if not whole or cluster.points[:, 2].min() < SHOULDER * cluster.top
        ]
        return sorted(clusters, key=lambda cluster: self.view.distance_to(cluster.points).min())
