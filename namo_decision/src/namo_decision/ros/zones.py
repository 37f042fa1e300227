"""The site's zones: shown, kept on the parameter server, and changed by a service or by a mask on a topic."""

from __future__ import annotations

from functools import partial
from typing import Any

import rospy
from namo_msgs.msg import Zone, ZoneArray
from namo_msgs.srv import SetZones, SetZonesResponse
from visualization_msgs.msg import MarkerArray

from namo_core.configuration.config import Config
from namo_core.errors import InputError
from namo_decision.layers.zones import ZoneLayer
from namo_decision.zone_editor import ZoneEditor
from namo_decision.zone_groups import ZoneGroups
from namo_ros.arrays import FastGrid
from namo_ros.messages.zones import zone_markers, zones_from, zones_msg
from namo_ros.node import keep_parameter
from namo_ros.topics import ZONES

_KEY = "namo/zone_groups"


def serve_zones(config: Config) -> ZoneEditor:
    """Return the editor of the zones, with the changes from before a restart. A new launch clears those."""
    frame = config.frames.map
    in_force = rospy.Publisher(ZONES, ZoneArray, queue_size=1, latch=True)
    markers = rospy.Publisher("namo/markers/zones", MarkerArray, queue_size=1, latch=True)

    def show(layer: ZoneLayer) -> None:
        in_force.publish(rospy.Header(0, rospy.Time.now(), frame), zones_msg(layer.in_force))
        markers.publish(zone_markers(layer.zones, frame))

    def set_zones(request: Any) -> SetZonesResponse:
        try:
            zones = zones_from(request.zones, request.group, frame) if request.zones else None
            return SetZonesResponse(True, editor.change(request.group, zones))
        except InputError as error:
            return SetZonesResponse(False, str(error))

    def on_mask(mask: Any, kind: str) -> None:
        group = f"{kind}_mask"
        editor.change_by_mask(
            group, lambda: zones_from([Zone(kind=kind, name=group, mask=mask)], group, frame)
        )

    groups = ZoneGroups(config.zones, rospy.get_param(_KEY, "{}"))
    editor = ZoneEditor(groups, show, partial(keep_parameter, _KEY))
    rospy.Service("namo/set_zones", SetZones, set_zones)
    for kind in (Zone.KEEP_OUT, Zone.KEEP_CLEAR):
        rospy.Subscriber(f"namo/{kind}_mask", FastGrid, on_mask, kind)
    return editor
