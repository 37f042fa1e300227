"""A scene graph with the errors that Hydra makes."""

from __future__ import annotations

import math
from random import Random
from typing import Iterable, List, Mapping, Optional

import numpy as np

from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_mapping.geometry.shapes import to_local
from namo_mapping.sources.hydra.graph import ObjectNode, SceneGraph
from namo_sim.faults import Faults


def noisy_graph(
    objects: Iterable[MapObject], labels: Mapping[str, int], faults: Faults, seed: int
) -> SceneGraph:
    """Return a graph whose nodes are the objects, displaced, merged and duplicated as `faults` says.

    `labels` has the semantic label of each class. The errors are seeded with an object's id and pose, so that, as in
    a fused map, they stay the same for as long as the object stands still.
    """
    remaining = sorted(objects, key=lambda item: item.id)
    nodes: List[ObjectNode] = []
    while remaining:
        item = remaining.pop()
        corners = np.array(item.footprint)
        neighbour = _neighbour_within(faults.merge, item, remaining)
        if neighbour is not None:
            remaining.remove(neighbour)
            corners = np.concatenate((corners, neighbour.footprint))
        local = to_local(item.pose, corners)[0]
        center = item.pose.to_world((local.min(axis=0) + local.max(axis=0)) / 2)
        length, width = np.ptp(local, axis=0)
        rng = Random(f"{seed} {item.id} {item.pose}")
        for _ in range(2 if rng.random() < faults.duplicates else 1):
            displaced = Pose(*center, rng.uniform(0, math.tau)).to_world((rng.uniform(0, faults.noise), 0))
            pose = Pose(*displaced, item.pose.yaw + rng.uniform(-faults.yaw, faults.yaw))
            nodes.append(ObjectNode(rng.getrandbits(32), labels[item.kind.name], pose, (length, width)))
    return SceneGraph(tuple(nodes))


def _neighbour_within(metres: float, item: MapObject, others: Iterable[MapObject]) -> Optional[MapObject]:
    """Return the first other object of the same class whose centre is that near."""
    for other in others:
        if other.kind == item.kind and math.dist(other.pose.point, item.pose.point) < metres:
            return other
    return None
