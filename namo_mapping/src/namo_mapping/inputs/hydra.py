"""Hydra's scene graphs and grids, and the live camera that corrects them."""

from __future__ import annotations

import logging
from typing import Any, Callable, Mapping

from namo_core.values.geometry import Pose
from namo_mapping.inputs.arm import ArmActivity
from namo_mapping.inputs.camera import CameraFrame
from namo_mapping.mapper import Mapper
from namo_mapping.service import MappingService
from namo_mapping.sources.grid import read_grid
from namo_mapping.sources.hydra.advice import advice_on
from namo_mapping.sources.hydra.messages import read_update
from namo_mapping.sources.hydra.options import HydraOptions
from namo_mapping.sources.hydra.source import HydraSource
from namo_mapping.sources.stamps import SECOND

_TF_WAIT_S = 0.3

_log = logging.getLogger(__name__)


class HydraInput:
    """Maps what Hydra publishes. `read_parameters` returns the parameters of Hydra's node, once it has any."""

    def __init__(
        self,
        service: MappingService,
        mapper: Mapper,
        options: HydraOptions,
        arm: ArmActivity,
        read_parameters: Callable[[], Mapping[str, Any]],
    ) -> None:
        self._service = service
        self._arm = arm
        self._read_parameters = read_parameters
        classes = {label: service.config.object_classes[name] for name, label in options.labels.items()}
        self._source = HydraSource(mapper, classes)
        self._grid: Any = None
        self._has_checked_parameters = False
        self._check_parameters()

    def add_grid(self, message: Any) -> None:
        """Keep an OccupancyGrid, to be mapped with the next graph."""
        self._check_parameters()
        if len(message.data):
            self._grid = message

    def add_graph(self, data: bytes, md5: str) -> None:
        """Map a serialised DsgUpdate, whose sender's message definition has the sum `md5`."""
        service = self._service
        (seconds, fraction), graph = read_update(data, md5)
        message, self._grid = self._grid, None
        grid = read_grid(message, Pose(0, 0)) if message else None
        floor = float(service.environment.locate(service.config.frames.base, 0, _TF_WAIT_S)[2, 3])
        with service.update(seconds * SECOND + fraction):
            if grid:
                self._source.add_grid(*grid)
            self._source.add_graph(graph, floor)

    def add_frame(self, frame: CameraFrame) -> None:
        """Correct the nearby objects from a live frame. Only Hydra's graphs make the layers fresh."""
        with self._service.update():
            if not self._arm.was_busy(frame.stamp):
                self._source.add_view(frame.view, frame.stamped)

    def _check_parameters(self) -> None:
        """Log once what to change in Hydra's parameters. Hydra may start after this node does."""
        parameters = {} if self._has_checked_parameters else self._read_parameters()
        if "odom_frame" in parameters:
            self._has_checked_parameters = True
            for advice in advice_on(parameters, self._service.config.frames.map):
                _log.error("%s", advice)
