"""The part of a scene graph that mapping uses."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Tuple

import numpy as np
from numpy.typing import NDArray

from namo_core.values.geometry import Pose


class ObjectNode(NamedTuple):
    """An object as Hydra has it: its bounding box seen from above, with `size` along the pose's x and y."""

    id: int
    label: int
    pose: Pose
    size: Tuple[float, float]


@dataclass(frozen=True, eq=False)
class SceneGraph:
    """The object nodes, and the mesh's (n, 3) vertices with their labels. There may be no mesh."""

    nodes: Tuple[ObjectNode, ...]
    vertices: NDArray[np.float32] = field(default_factory=lambda: np.empty((0, 3), np.float32))
    labels: NDArray[np.uint32] = field(default_factory=lambda: np.empty(0, np.uint32))


def object_node(number: int, label: int, center: Any, dimensions: Any, rotation: Any) -> ObjectNode:
    """Return the node for a 3D bounding box, whose upright axis may be any of the three."""
    first, second = sorted(np.argsort(np.abs(rotation[2]), kind="stable")[:2])
    yaw = math.atan2(rotation[1][first], rotation[0][first])
    size = float(dimensions[first]), float(dimensions[second])
    return ObjectNode(number, label, Pose(float(center[0]), float(center[1]), yaw), size)
