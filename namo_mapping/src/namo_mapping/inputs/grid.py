"""Another node's occupancy grid, and its partial updates."""

from __future__ import annotations

import logging
import threading
from typing import Any, Callable, Optional

from namo_mapping.geometry.transforms import planar
from namo_mapping.mapper import Mapper
from namo_mapping.service import MappingService
from namo_mapping.sources.grid import read_grid, with_update

LATCHED_TF_WAIT_S = 10.0
"""How long a latched message waits for its transform. It comes only once, and may come before tf does."""

_MAP_WAIT_S = 20.0
"""How long planning waits for the first map, since a node may advertise one and send none."""

_log = logging.getLogger(__name__)


class GridInput:
    """Gives the mapper the map on `topic`. `on_replaced` is called when a different saved map has come.

    `merge` is quick and must see every message. `add` is slow, and needs only the newest result of `merge`.
    """

    def __init__(
        self,
        service: MappingService,
        mapper: Mapper,
        topic: str,
        on_replaced: Callable[[], None],
        on_mapped: Callable[[], None] = lambda: None,
    ) -> None:
        self._service = service
        self._mapper = mapper
        self._topic = topic
        self._on_replaced, self._on_mapped = on_replaced, on_mapped
        self._started_at = service.environment.wall_time()
        self._lock = threading.Lock()
        self._whole_map: Any = None
        self._publisher = ""
        self._has_map = False

    def merge(self, message: Any, publisher: Optional[str], on_merged: Callable[[Any], None]) -> None:
        """Pass the whole map as it now stands to `on_merged`.

        `message` is an OccupancyGrid from the node `publisher`, or an OccupancyGridUpdate if that is None.
        """
        with self._lock:
            if publisher is not None:
                self._whole_map, self._publisher = message, publisher
            elif self._whole_map is not None:
                self._whole_map = with_update(self._whole_map, message)
            if self._whole_map is not None:
                on_merged(self._whole_map)

    def add(self, message: Any) -> None:
        """Map a whole OccupancyGrid."""
        service = self._service
        frame = planar(service.environment.locate(message.header.frame_id, 0, LATCHED_TF_WAIT_S))
        grid = read_grid(message, frame, service.config.scans.occupied_from)
        with service.update():
            if grid and self._mapper.add_map(*grid, self._publisher):
                _log.info(
                    "a different map has come on %s, so all that was seen on the old one is forgotten",
                    self._topic,
                )
                self._on_replaced()
            self._has_map = True
            self._on_mapped()

    def missing_input(self, is_advertised: bool) -> str:
        """Return a name for the map while planning should wait for it, and otherwise an empty string."""
        waited = self._service.environment.wall_time() - self._started_at
        if is_advertised and not self._has_map and waited < _MAP_WAIT_S:
            return f"the map on {self._topic}"
        return ""
