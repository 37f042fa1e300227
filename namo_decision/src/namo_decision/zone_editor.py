"""Changing the site's zones while the robot works."""

from __future__ import annotations

import contextlib
import logging
import threading
from typing import Callable, Dict, List, Optional

from namo_core.errors import InputError, Unavailable
from namo_core.values.snapshot import Snapshot
from namo_core.values.zones import Zones
from namo_decision.layers.misplaced_objects import MisplacedObjects
from namo_decision.layers.zones import ZoneLayer
from namo_decision.zone_groups import ZoneGroups

_log = logging.getLogger(__name__)


class ZoneEditor:
    """Keeps `layer` up to date with some groups of zones. Any thread may call it.

    `show` is given the layer at the start and after each change, and `save` the groups' JSON after each change.
    """

    def __init__(
        self, groups: ZoneGroups, show: Callable[[ZoneLayer], None], save: Callable[[str], None]
    ) -> None:
        self._groups, self._show, self._save = groups, show, save
        self._lock = threading.RLock()
        self._refused_masks: Dict[str, str] = {}
        """For each group whose last mask was refused, the reason."""
        self.layer = ZoneLayer(groups.zones, lambda _: self._show_layer())
        self._show_layer()

    def change(self, group: str, zones: Optional[Zones]) -> str:
        """Replace a group, or remove it for None. Return a summary of the groups. Raises InputError."""
        with self._lock:
            if zones is None:
                self._groups.remove(group)
            else:
                self._groups.replace(group, zones)
            summary = self._groups.summary()
            if self._groups.zones != self.layer.zones:
                self.layer.update(self._groups.zones)
                _log.info("the zones of %s have changed. %s", group, summary)
            self._save(self._groups.to_json())
            return summary

    def change_by_mask(self, group: str, read_mask: Callable[[], Zones]) -> None:
        """Replace a group by the mask on its topic. A topic has no reply, so a refusal becomes a warning."""
        try:
            self.change(group, read_mask())
            self._refused_masks.pop(group, None)
        except InputError as error:
            self._refused_masks[group] = f"the last mask on namo/{group} is ignored: {error}"
            _log.error("%s", self._refused_masks[group])

    def warnings(self, misplaced: MisplacedObjects, fetch_map: Callable[[], Snapshot]) -> List[str]:
        """Return a sentence for each object that is left in a keep-clear zone, and for each mask that is ignored."""
        left = misplaced.left_in_zones
        if left:
            with contextlib.suppress(Unavailable):  # With no map, nothing shows that they have gone.
                left = misplaced.still_left(fetch_map())
        return [*map(str, left), *self._refused_masks.values()]

    def _show_layer(self) -> None:
        with self._lock:
            self._show(self.layer)
