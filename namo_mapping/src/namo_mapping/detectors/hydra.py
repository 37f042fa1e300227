"""Finds objects in Hydra's scene graphs.

Hydra's object nodes merge, split, repeat and change their ids, so each class's outline is fitted to the labelled mesh
instead.
"""

from __future__ import annotations

import math
from typing import Any, Callable, Dict, Iterator, List, Mapping, Set, Tuple

import numpy as np
import shapely
from scipy.spatial import cKDTree

from namo_core.values.geometry import Pose, rectangle
from namo_core.values.grid import Mask
from namo_core.values.objects import ObjectClass
from namo_mapping.detectors.detections import fit_objects
from namo_mapping.geometry.fitting import ObservedPoints, thin
from namo_mapping.geometry.overlap import overlap
from namo_mapping.geometry.shapes import Floats, on_objects, probes_of, shape_of, to_world
from namo_mapping.layers import Layers
from namo_mapping.sources.hydra.graph import ObjectNode, SceneGraph
from namo_mapping.tracking.tracker import Tracker

TOLERANCE = 0.022
"""The error of a vertex, in metres, with voxels of 0.05 m."""
MESH_MARGIN = 0.08
"""How far an object's vertices and voxels reach beyond its outline, in metres."""
LIVE_CAMERA_RANGE = 1.5
"""Within this many metres of the robot, the live camera corrects what Hydra shows."""

_LONGEST_GAP = 0.085
"""An object that is seen whole has vertices along its length at most this many metres apart."""


class HydraDetector:
    """Updates the object layer from a series of graphs. `classes` has the object class for each label.

    Hydra cannot be told to forget. So whatever it shows where an object was taken away is ignored until it shows
    nothing there, and an object that was put down or measured stays until Hydra has shown it there.
    """

    def __init__(self, classes: Mapping[int, ObjectClass], tracker: Tracker) -> None:
        self.classes = classes
        self.unexplained: Floats = np.empty((0, 2))
        """The vertices of movable things that no object accounts for."""
        self._tracker = tracker
        self._before: Dict[int, Set[Tuple[int, ...]]] = {}

    def add_live_view(self, layers: Layers, kind: ObjectClass, observed: ObservedPoints) -> None:
        """Correct the objects of a class from the live camera's points, which are sharper and newer than Hydra's."""
        before = layers.objects
        for item in self._tracker.update(layers, fit_objects(kind, observed, before, attempts=3)):
            self._tracker.pinned[item.id] = item
        now = {item.id: item for item in layers.objects}
        for item in before:
            if item.id not in now or not overlap(item, now[item.id]):
                self._tracker.vacated.append(item)

    def update(self, layers: Layers, graph: SceneGraph, seen_free: Callable[[Floats], Mask]) -> None:
        """Track the objects in a graph. `seen_free` tells which of (n, 2) points Hydra has mapped as free floor."""

        def empty(points: Floats) -> Mask:
            return seen_free(points) & ~on_objects(points, self._tracker.pinned.values(), MESH_MARGIN)

        shown = {label: _observed_points(graph, label, kind, empty) for label, kind in self.classes.items()}
        points = np.concatenate([np.empty((0, 2)), *(observed.points for observed in shown.values())])
        loose = points[~on_objects(points, layers.objects, MESH_MARGIN / 2)]
        self._tracker.vacated = [
            item
            for item in self._tracker.vacated
            if on_objects(loose, [item], MESH_MARGIN).any() or not seen_free(probes_of(item)).all()
        ]
        for label, observed in shown.items():
            stale = on_objects(observed.points, self._tracker.vacated, MESH_MARGIN)
            observed = observed.only(~stale | on_objects(observed.points, layers.objects, MESH_MARGIN / 2))
            self._unpin(label, observed, seen_free)
            self._tracker.update(
                layers, fit_objects(self.classes[label], self._changed(label, observed), layers.objects)
            )
        self.unexplained = points[~on_objects(points, (*layers.objects, *self._tracker.vacated), MESH_MARGIN)]

    def _unpin(self, label: int, observed: ObservedPoints, seen_free: Callable[[Floats], Mask]) -> None:
        """Unpin the objects that Hydra now shows at their pinned poses."""
        for item in list(self._tracker.pinned.values()):
            shape = shape_of(item.kind.outline)
            shown = item.kind.is_same(self.classes[label]) and observed.spans(shape, item.pose)
            if shown and not seen_free(probes_of(item)).any():
                del self._tracker.pinned[item.id]

    def _changed(self, label: int, observed: ObservedPoints) -> ObservedPoints:
        """Return the points of the clusters that differ from the last graph's, since each graph repeats the whole
        map.
        """
        keys = list(map(tuple, np.rint(observed.points / 0.005).astype(int).tolist()))
        changes = set(keys) ^ self._before.get(label, set())
        self._before[label] = set(keys)
        chosen = np.zeros(len(observed), dtype=bool)
        front = np.array(sorted(changes)).reshape(-1, 2) * 0.005
        while len(front) and not chosen.all():
            reached = (
                np.isfinite(cKDTree(front).query(observed.points, distance_upper_bound=0.15)[0]) & ~chosen
            )
            chosen |= reached
            front = observed.points[reached]
        return observed.only(chosen)


def _observed_points(
    graph: SceneGraph, label: int, kind: ObjectClass, empty: Callable[[Floats], Mask]
) -> ObservedPoints:
    """Return the points that a graph has for one label: its vertices, and the outlines of its usable nodes."""
    vertices = graph.vertices[graph.labels == label].astype(float)
    vertices = vertices[(np.abs(vertices) < 1e6).all(axis=1)]
    sides: List[Floats] = []
    for node in graph.nodes:
        usable = node.label == label and np.abs([*node.pose, *node.size]).max() < 1e6
        if usable and (not len(graph.vertices) or _is_exact(node, kind, vertices)):
            sides.extend(_outlines(node, kind))
    # A label spreads to the floor around an object.
    vertices = vertices[vertices[:, 2] > min(0.04, kind.height / 3)]
    low = vertices[:, 2] < kind.height - 0.05
    parts = thin(np.concatenate([*sides, vertices[low, :2]]), 0.02), thin(vertices[~low, :2], 0.02)
    points = np.concatenate(parts)
    on_side = np.arange(len(points)) < len(parts[0])
    observed = ObservedPoints(points, on_side, np.full(len(points), TOLERANCE), empty, _LONGEST_GAP)
    # Hydra keeps the mesh of places that it has left, also once it has seen them again to be free.
    return observed.only(~empty(points))


def _is_exact(node: ObjectNode, kind: ObjectClass, vertices: Floats) -> bool:
    """Return whether a node has the class's size and a vertex at each corner, as in a simplified mesh."""
    size = np.ptp(shape_of(kind.outline).corners, axis=0)
    if not len(vertices) or np.abs(np.sort(node.size) - np.sort(size)).max() > 0.01:
        return False
    corners = to_world(node.pose, np.array(rectangle(*node.size)))[0]
    return bool(cKDTree(vertices[:, :2]).query(corners)[0].max() < 0.01)


def _outlines(node: ObjectNode, kind: ObjectClass) -> Iterator[Floats]:
    """Yield points on what a node's box stands for: a fragment, one object, or one at each end if it is too large."""
    corners = shape_of(kind.outline).corners
    size = np.ptp(corners, axis=0)
    middle = (corners.max(axis=0) + corners.min(axis=0)) / 2
    pose, box = node.pose, np.array(node.size)
    if (box[0] - box[1]) * (size[0] - size[1]) < 0:
        pose, box = pose._replace(yaw=pose.yaw + math.pi / 2), box[::-1]
    if box.max() < 0.6 * size.max():
        yield to_world(pose, _dotted(rectangle(*np.maximum(box, 0.01))))[0]
        return
    offsets = [
        (-spare / 2, spare / 2) if spare > max(0.9 * own, 0.08) else (0,)
        for spare, own in zip(box - size, size)
    ]
    for x in offsets[0]:
        for y in offsets[1]:
            yield to_world(Pose(*pose.to_world((x, y) - middle), pose.yaw), _dotted(kind.outline))[0]


def _dotted(outline: Any) -> Floats:
    """Return (n, 2) points along an outline, at most 2 cm apart."""
    return shapely.get_coordinates(shapely.segmentize(shapely.LinearRing(outline), 0.02))
