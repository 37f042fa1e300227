"""The site's zones, in `Zone` messages, as masks and as markers."""

from __future__ import annotations

from typing import Any, List, Sequence, Tuple

import numpy as np
from namo_msgs import msg
from visualization_msgs.msg import MarkerArray

from namo_core.configuration.text_file import blaming
from namo_core.costmap.zones import shape_of
from namo_core.errors import InputError
from namo_core.values.checks import checked_outline
from namo_core.values.geometry import Outline, Point
from namo_core.values.masks import zones_from_mask
from namo_core.values.zones import Zone, Zones, joined
from namo_ros.arrays import wire_array
from namo_ros.markers import Drawing
from namo_ros.messages.standard import cell_values_from, grid_from, path_from, path_msg

_IN_ZONE_FROM = 99
"""A mask's cells are in a zone from this value up. In the mode `scale`, map_server may give black no more than this."""
_KEEP_OUT_COLOR, _KEEP_CLEAR_COLOR = (0.8, 0.1, 0.1), (0.0, 0.55, 0.6)


def zone_msg(kind: str, polygon: Outline, name: str = "") -> msg.Zone:
    zone = msg.Zone(kind=kind, name=name, polygon=path_msg(polygon))
    zone.mask.data = wire_array([], np.int8)
    return zone


def zones_msg(zones: Zones) -> List[msg.Zone]:
    """Return a message for each polygon of each zone."""
    kinds = {msg.Zone.KEEP_OUT: zones.keep_out, msg.Zone.KEEP_CLEAR: zones.keep_clear}
    return [
        zone_msg(kind, polygon, zone.name)
        for kind, of_kind in kinds.items()
        for zone in of_kind
        for polygon in zone.polygons
    ]


def zones_from(messages: Sequence[msg.Zone], list_name: str, frame: str) -> Zones:
    """Return the zones of some messages, or raise InputError. A mask must be in `frame`.

    A zone with no name is named by its place in the list, as in `zones[0]` for the `list_name` zones.
    """
    return joined(
        _zones_of(message, message.name or f"{list_name}[{index}]", frame)
        for index, message in enumerate(messages)
    )


def _zones_of(message: msg.Zone, name: str, frame: str) -> Zones:
    with blaming(f"zone {name!r}"):
        if message.kind not in (message.KEEP_OUT, message.KEEP_CLEAR):
            raise InputError(
                f"the kind {message.kind!r} is not supported; give {message.KEEP_OUT} or {message.KEEP_CLEAR}"
            )
        if message.speed_limit:
            raise InputError("speed_limit: is not supported yet; leave it unset")
        has_mask = len(message.mask.data) > 0 or message.mask.info.width > 0
        if has_mask == bool(message.polygon):
            raise InputError("give either a polygon or a mask")
        if has_mask:
            zones = _mask_zones(message.mask, name, frame)
        else:
            zones = (Zone(name, (checked_outline(path_from(message.polygon, "polygon"), "polygon"),)),)
    return Zones(keep_out=zones) if message.kind == message.KEEP_OUT else Zones(keep_clear=zones)


def _mask_zones(mask: Any, name: str, frame: str) -> Tuple[Zone, ...]:
    with blaming("mask"):
        if mask.header.frame_id.lstrip("/") not in ("", frame):
            raise InputError(
                f"is in the frame {mask.header.frame_id!r}, but must be in {frame!r}; map_server takes that as "
                "its parameter frame_id"
            )
        return zones_from_mask(name, grid_from(mask), cell_values_from(mask) >= _IN_ZONE_FROM)


def zone_markers(zones: Zones, frame: str) -> MarkerArray:
    """Return a drawing of the zones, each hatched and named."""
    drawing = Drawing(frame)
    for layer, of_kind, color in (
        ("keep out", zones.keep_out, _KEEP_OUT_COLOR),
        ("keep clear", zones.keep_clear, _KEEP_CLEAR_COLOR),
    ):
        for zone in of_kind:
            shape = shape_of(zone)
            drawing.area(layer, shape, color)
            drawing.text("names", zone.name, Point(*shape.representative_point().coords[0]), color)
    return drawing.message
