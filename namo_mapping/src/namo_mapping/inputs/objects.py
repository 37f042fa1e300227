"""The objects that another node reports: those now in view, or all that it knows."""

from __future__ import annotations

from typing import Callable, Dict, Sequence

from namo_core.values.objects import MapObject
from namo_mapping.geometry.transforms import planar
from namo_mapping.inputs.grid import LATCHED_TF_WAIT_S
from namo_mapping.mapper import Mapper
from namo_mapping.service import MappingService
from namo_mapping.sources.stamps import Stamp, predates


class DetectionInput:
    """Tracks another node's detections, which come once a frame. `on_mapped` is told each frame's stamp."""

    def __init__(self, service: MappingService, mapper: Mapper, on_mapped: Callable[[Stamp], None]) -> None:
        self._service = service
        self._mapper = mapper
        self._on_mapped = on_mapped
        self._handled_at: Dict[str, Stamp] = {}
        service.gripper.on_lift.append(self._on_handling)
        service.gripper.on_place.append(self._on_handling)

    def add(self, objects: Sequence[MapObject], stamp: Stamp) -> None:
        """Track one frame's objects, which are in the map frame."""
        stamped = self._service.reader.pose_at(stamp)
        with self._service.update():
            # A frame from before a grasp or a release would put the object back.
            self._handled_at = {name: at for name, at in self._handled_at.items() if predates(stamp, at)}
            self._mapper.add_detections(
                [item for item in objects if item.id not in self._handled_at], stamped
            )
            self._on_mapped(stamp)

    def _on_handling(self, item: MapObject, stamp: Stamp) -> None:
        self._handled_at[item.id] = stamp
        self._handled_at[""] = stamp  # A detection with no id may be of this object.


class ObjectListInput:
    """Tracks another mapper's list of all the objects that it knows."""

    def __init__(self, service: MappingService, mapper: Mapper, on_mapped: Callable[[], None]) -> None:
        self._service = service
        self._mapper = mapper
        self._on_mapped = on_mapped

    def add(self, objects: Sequence[MapObject], _: Stamp) -> None:
        """Replace the object layer by a list in the map frame."""
        service = self._service
        robot = None
        if not all(
            item.id for item in objects
        ):  # Only its position tells the robot's load from a new object.
            robot = planar(service.environment.locate(service.config.frames.base, 0, LATCHED_TF_WAIT_S))
        with service.update():
            self._mapper.add_list(objects, robot)
            self._on_mapped()
