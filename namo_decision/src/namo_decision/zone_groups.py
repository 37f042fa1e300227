"""The site's zones in named groups, so that whoever changes one group leaves the others as they are."""

from __future__ import annotations

import json
from typing import Dict

from namo_core.errors import InputError
from namo_core.values.checks import check_zone_count
from namo_core.values.geometry import Point
from namo_core.values.zones import NO_ZONES, Zone, Zones, joined


class ZoneGroups:
    """Starts with the groups `keep_out` and `keep_clear`, which have the zones of the robot's YAML file.

    `saved` is what `to_json` has returned before a restart.
    """

    def __init__(self, configured: Zones, saved: str = "{}") -> None:
        self._configured = {
            "keep_out": Zones(keep_out=configured.keep_out),
            "keep_clear": Zones(keep_clear=configured.keep_clear),
        }
        self._changed = {group: _zones_from_json(kinds) for group, kinds in json.loads(saved).items()}

    @property
    def zones(self) -> Zones:
        """The zones of all groups."""
        return joined(self._groups.values())

    def replace(self, group: str, zones: Zones) -> None:
        """Give a group these zones in place of its own. Raises InputError, and then changes nothing."""
        if not group:
            raise InputError(
                f"group: is empty; give a new name, or that of a group to replace. {self.summary()}"
            )
        check_zone_count(joined({**self._groups, group: zones}.values()))
        self._changed[group] = zones
        if zones == NO_ZONES and group not in self._configured:
            del self._changed[group]

    def remove(self, group: str) -> None:
        """Take all zones from a group. Raises InputError for an unknown name, which is probably misspelt."""
        if group not in self._groups:
            raise InputError(f"there is no group {group!r} to remove. {self.summary()}")
        self.replace(group, NO_ZONES)

    def summary(self) -> str:
        """Return a sentence that lists the groups, each with its number of zones."""
        counts = {group: len(zones.keep_out + zones.keep_clear) for group, zones in self._groups.items()}
        listed = ", ".join(f"{group} ({count})" for group, count in counts.items() if count)
        return f"The groups of zones are: {listed}." if listed else "There are no zones."

    def to_json(self) -> str:
        """Return the groups that have been changed."""
        return json.dumps(self._changed)

    @property
    def _groups(self) -> Dict[str, Zones]:
        return {**self._configured, **self._changed}


def _zones_from_json(kinds: list) -> Zones:
    def zone(name: str, polygons: list) -> Zone:
        return Zone(name, tuple(tuple(Point(*corner) for corner in polygon) for polygon in polygons))

    return Zones(*(tuple(zone(*entry) for entry in kind) for kind in kinds))
