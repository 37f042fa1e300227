"""The parts of the floor for which a site has rules."""

from __future__ import annotations

from typing import Iterable, NamedTuple, Tuple

from namo_core.values.geometry import Outline
from namo_core.values.objects import MapObject


class Zone(NamedTuple):
    """A named part of the floor: the union of some polygons in the map frame. One drawn by hand has a single one."""

    name: str
    polygons: Tuple[Outline, ...]


class Zones(NamedTuple):
    """The zones of a site.

    Neither the robot nor an object that it moves may enter a `keep_out` zone. A `keep_clear` zone may be crossed, but
    the robot leaves no object in it.
    """

    keep_out: Tuple[Zone, ...] = ()
    keep_clear: Tuple[Zone, ...] = ()


NO_ZONES = Zones()


class LeftInZone(NamedTuple):
    """An object that the robot has moved, and that now stands in the keep-clear zone named `zone`."""

    item: MapObject
    zone: str

    def __str__(self) -> str:
        x, y, _ = self.item.pose
        return f"{self.item.id} is left at ({x:.2f}, {y:.2f}), in the keep-clear zone {self.zone}"


def numbered_zones(key: str, polygons: Iterable[Outline]) -> Tuple[Zone, ...]:
    """Return a zone for each polygon of a list in a file. Each is named by its place there, as in `keep_out[0]`."""
    return tuple(Zone(f"{key}[{index}]", (polygon,)) for index, polygon in enumerate(polygons))


def joined(groups: Iterable[Zones]) -> Zones:
    """Return the zones of several groups as one."""
    listed = list(groups)
    return Zones(
        tuple(zone for group in listed for zone in group.keep_out),
        tuple(zone for group in listed for zone in group.keep_clear),
    )


def polygons_of(zones: Iterable[Zone]) -> Tuple[Outline, ...]:
    return tuple(polygon for zone in zones for polygon in zone.polygons)
