"""The parameters that the Hydra source and its feed share."""

from __future__ import annotations

from typing import Dict, NamedTuple

import rospy

from namo_core.config import Config
from namo_core.errors import InputError
from namo_core.text_file import blaming
from namo_mapping.hydra.feed import class_labels


class HydraOptions(NamedTuple):
    node: str
    labels: Dict[str, int]


def read_hydra_options(config: Config) -> HydraOptions:
    values = rospy.get_param("namo/hydra", {})
    with blaming(f"parameters under {rospy.resolve_name('namo/hydra')}"):
        if not isinstance(values, dict) or set(values) - set(HydraOptions._fields):
            raise InputError(f"{values!r} may hold only the keys {', '.join(HydraOptions._fields)}")
        node = values.get("node", "hydra_ros_node")
        if not isinstance(node, str) or not node:
            raise InputError(f"node: {node!r} is not a node's name")
        return HydraOptions(node, class_labels(config.object_classes, values.get("labels")))
