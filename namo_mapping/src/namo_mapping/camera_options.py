"""The section `camera` of the configuration: the camera's topics, and the choice of detector."""

from __future__ import annotations

import math
import posixpath
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Dict, Iterable, Mapping, Optional, Sequence

from namo_core.configuration.text_file import blaming
from namo_core.errors import InputError
from namo_mapping.detectors.base import ImageKind
from namo_mapping.detectors.palette import Palette
from namo_mapping.detectors.registry import DETECTORS
from namo_mapping.detectors.tag_table import Tag, parse_tags


def info_beside(image_topic: str) -> str:
    """Return the topic on which a driver publishes the camera_info of an image topic."""
    return posixpath.join(posixpath.dirname(image_topic), "camera_info")


@dataclass(frozen=True)
class CameraOptions:
    """The keys of the section `camera`.

    `range` is how far depth is trusted, and whatever is lower than `height` is in the robot's way; both are in
    metres. `hues` gives each class its colour in degrees, and `labels` its number or numbers in a network's output.
    `info` is the colour camera's camera_info, and `depth_info` the depth camera's, by default the one beside `depth`.
    """

    rgb: str = "camera/rgb/image_raw"
    depth: str = "camera/depth/image_raw"
    info: str = "camera/rgb/camera_info"
    range: float = 5.0
    height: float = 0.5
    hues: Mapping[str, float] = field(default_factory=dict)
    detector: str = "colour"
    label_image: str = "camera/labels/image_raw"
    labels: Mapping[str, Any] = field(default_factory=dict)
    tags: Sequence[Any] = ()
    depth_info: Optional[str] = None

    def __post_init__(self) -> None:
        optional = () if self.depth_info is None else ("depth_info",)
        for name in ("rgb", "depth", "info", "label_image", *optional):
            if not isinstance(getattr(self, name), str) or not getattr(self, name):
                raise InputError(f"{name}: {getattr(self, name)!r} is not a topic's name")
        for name in ("range", "height"):
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, (int, float)) or not 0 < value < math.inf:
                raise InputError(f"{name}: {value!r} is not a positive number of metres")
        if not isinstance(self.detector, str) or self.detector not in DETECTORS:
            raise InputError(f"detector: {self.detector!r} is not one of {', '.join(DETECTORS)}")
        for name, table in (("labels", self.class_by_label), ("tags", self.tag_by_frame)):
            if self.detector == name and not table:
                raise InputError(
                    f"detector {name} needs the table `{name}`; launch/config/namo.yaml has an example"
                )

    @classmethod
    def parse(cls, values: Any) -> CameraOptions:
        """Return the options in a mapping of parameters. Raises InputError for an unknown key or a bad value."""
        known = [entry.name for entry in fields(cls)]
        if not isinstance(values, Mapping):
            raise InputError(f"{values!r} is not a mapping with the keys {', '.join(known)}")
        for key in values:
            if key not in known:
                raise InputError(f"{key!r} is not one of {', '.join(known)}")
        return cls(**values)

    def check(self, classes: Iterable[str], mapper: str) -> CameraOptions:
        """Return the options if they fit the configured classes and mapper. Otherwise raise InputError."""
        names = list(classes)
        Palette(names, self.hues)
        used = [("labels", name) for name in self.labels] + [
            ("tags", tag.kind) for tag in self.tag_by_frame.values()
        ]
        for table, name in used:
            if name not in names:
                raise InputError(
                    f"{table}: {name!r} is not one of the classes ({', '.join(names) or 'none'})"
                )
        needed = DETECTORS[self.detector].mappers
        if mapper not in needed and ":" not in mapper:
            raise InputError(f"detector {self.detector} needs `mapper: {' or '.join(needed)}`, not {mapper}")
        return self

    @property
    def image(self) -> Optional[str]:
        """The topic that the detector reads beside the depth, if any."""
        if self.reads_labels:
            return self.label_image
        return self.rgb if DETECTORS[self.detector].image is ImageKind.COLOUR else None

    @property
    def reads_labels(self) -> bool:
        """Whether the detector reads a segmentation network's label image."""
        return DETECTORS[self.detector].image is ImageKind.LABELS

    @cached_property
    def class_by_label(self) -> Dict[int, str]:
        """The name of the class for each label. `labels` is the inverse, since a ROS key cannot be a number."""
        table: Dict[int, str] = {}
        example = "give each class its label or labels, as in {box: 3, carton: [7, 8]}"
        if not isinstance(self.labels, Mapping):
            raise InputError(f"labels: {example}")
        for name, labels in self.labels.items():
            for label in labels if isinstance(labels, list) else [labels]:
                if type(label) is not int or not 0 <= label < 2**32:
                    raise InputError(f"labels: {name}: {label!r} is not a label; {example}")
                if table.setdefault(label, name) != name:
                    raise InputError(f"labels: {table[label]} and {name} both have label {label}")
        return table

    @cached_property
    def tag_by_frame(self) -> Dict[str, Tag]:
        """The entries of `tags`, by the name of their tf frame."""
        with blaming("tags"):
            return parse_tags(self.tags)
