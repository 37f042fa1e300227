"""The section `hydra` of the configuration."""

from __future__ import annotations

from typing import Any, Dict, Iterable, NamedTuple, Optional, Sequence

from namo_core.errors import InputError
from namo_mapping.sources.hydra.feed import class_labels


class HydraOptions(NamedTuple):
    """The name of Hydra's node, and the label id of each class."""

    node: str
    labels: Dict[str, int]

    def check_object_labels(self, object_labels: Optional[Sequence[int]]) -> None:
        """Raise InputError unless each label fits an 8-bit image, and is in Hydra's `object_labels` if that is set."""
        for name, label in self.labels.items():
            if label > 255 or (object_labels is not None and label not in object_labels):
                raise InputError(
                    f"class {name!r} has label {label}, which is not in {self.node}/object_labels"
                )


def parse_hydra_options(values: Any, classes: Iterable[str]) -> HydraOptions:
    """Return the options in a mapping of parameters. Raises InputError for an unknown key or a bad value."""
    if not isinstance(values, dict) or set(values) - set(HydraOptions._fields):
        raise InputError(f"{values!r} may hold only the keys {', '.join(HydraOptions._fields)}")
    node = values.get("node", "hydra_ros_node")
    if not isinstance(node, str) or not node:
        raise InputError(f"node: {node!r} is not a node's name")
    return HydraOptions(node, class_labels(classes, values.get("labels")))
