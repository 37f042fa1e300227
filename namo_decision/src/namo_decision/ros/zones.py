"""The site's zones: shown, kept on the parameter server, and changed by a service or by a mask on a topic."""

from __future__ import annotations

import contextlib
import threading
import xmlrpc.client
from typing import Any, Dict, List, Sequence

import rospy
from namo_msgs.msg import Zone, ZoneArray
from namo_msgs.srv import SetZones, SetZonesResponse
from visualization_msgs.msg import MarkerArray

from namo_core.configuration.config import Config
from namo_core.errors import InputError, Unavailable
from namo_decision.layers.misplaced_objects import MisplacedObjects
from namo_decision.layers.zones import ZoneLayer
from namo_decision.zone_groups import ZoneGroups
from namo_ros.arrays import FastGrid
from namo_ros.messages.zones import zone_markers, zones_from, zones_msg
from namo_ros.snapshot_service import SnapshotClient
from namo_ros.topics import ZONES

_KEY = "namo/zone_groups"


class ZoneServer:
    """Keeps `layer` up to date. It begins with the changes from before a restart; a new launch clears those."""

    def __init__(self, config: Config) -> None:
        self._frame, self._lock = config.frames.map, threading.RLock()
        self._groups = ZoneGroups(config.zones, rospy.get_param(_KEY, "{}"))
        self._zones = rospy.Publisher(ZONES, ZoneArray, queue_size=1, latch=True)
        self._markers = rospy.Publisher("namo/markers/zones", MarkerArray, queue_size=1, latch=True)
        self._refused_masks: Dict[str, str] = {}
        """For each kind whose last mask was refused, the reason."""
        self._snapshots = SnapshotClient(config.timeouts.supervision / 2)
        self.layer = ZoneLayer(self._groups.zones, lambda _: self._show())
        self._show()
        rospy.Service("namo/set_zones", SetZones, self._set_zones)
        for kind in (Zone.KEEP_OUT, Zone.KEEP_CLEAR):
            rospy.Subscriber(f"namo/{kind}_mask", FastGrid, self._on_mask, kind)

    def warnings(self, misplaced: MisplacedObjects) -> List[str]:
        """Return a sentence for each object that is left in a keep-clear zone, and for each mask that is ignored."""
        left = misplaced.left_in_zones
        if left:
            with contextlib.suppress(Unavailable):  # With no map, nothing shows that they have gone.
                left = misplaced.still_left(self._snapshots.fetch(not_before=0))
        return [*map(str, left), *self._refused_masks.values()]

    def _set_zones(self, request: Any) -> SetZonesResponse:
        try:
            return SetZonesResponse(True, self._change(request.group, request.zones))
        except InputError as error:
            return SetZonesResponse(False, str(error))

    def _on_mask(self, mask: Any, kind: str) -> None:
        group = f"{kind}_mask"
        try:
            self._change(group, [Zone(kind=kind, name=group, mask=mask)])
            self._refused_masks.pop(kind, None)
        except InputError as error:
            self._refused_masks[kind] = f"the last mask on namo/{group} is ignored: {error}"
            rospy.logerr("%s", self._refused_masks[kind])

    def _change(self, group: str, messages: Sequence[Zone]) -> str:
        """Replace a group, or remove it if there are no messages. Return a summary of the groups."""
        zones = zones_from(messages, group, self._frame)
        with self._lock:
            if messages:
                self._groups.replace(group, zones)
            else:
                self._groups.remove(group)
            summary = self._groups.summary()
            if self._groups.zones != self.layer.zones:
                self.layer.update(self._groups.zones)
                rospy.loginfo("the zones of %s have changed. %s", group, summary)
            with contextlib.suppress(
                OSError, xmlrpc.client.Error, rospy.ROSException
            ):  # Zones need no master.
                rospy.set_param(_KEY, self._groups.to_json())
            return summary

    def _show(self) -> None:
        with self._lock:
            self._zones.publish(
                rospy.Header(0, rospy.Time.now(), self._frame), zones_msg(self.layer.in_force)
            )
            self._markers.publish(zone_markers(self.layer.zones, self._frame))
