"""Laser scans."""

from __future__ import annotations

from typing import Any, Callable, Optional

import numpy as np

from namo_core.values.grid import Mask
from namo_mapping.inputs.arm import ArmActivity
from namo_mapping.mapper import Mapper
from namo_mapping.service import MappingService
from namo_mapping.sources.stamps import Stamp, nanoseconds


class LaserInput:
    """Maps the scans of any number of lasers, except while the `arm` is in view.

    `on_mapped` is told the topic and the stamp of each scan that was used.
    """

    def __init__(
        self,
        service: MappingService,
        mapper: Mapper,
        arm: Optional[ArmActivity] = None,
        on_mapped: Callable[[str, Stamp], None] = lambda topic, stamp: None,
    ) -> None:
        self._service, self._mapper = service, mapper
        self._arm = arm or ArmActivity()
        self._on_mapped = on_mapped

    def add(self, message: Any, topic: str, forward: Optional[Callable[[Any, Mask], None]] = None) -> None:
        """Map a LaserScan. Then pass it to `forward`, with the mask of the rays that ended on movable objects."""
        on_objects = np.zeros(len(message.ranges), bool)
        try:
            scan, stamped = self._service.reader.scan(message)
            stamp = nanoseconds(message.header.stamp)
            with self._service.update():
                if not self._arm.was_busy(stamp):
                    self._mapper.add_scan(scan, stamped)
                    self._on_mapped(topic, stamp)
                if forward:
                    on_objects = self._mapper.rays_on_objects(scan, stamped.robot)
        finally:
            # A scan that tf cannot place is forwarded too: localisation needs it to create the map frame.
            if forward:
                forward(message, on_objects)
