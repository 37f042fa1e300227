"""The site's zones as they are now, for a node other than the decision node."""

from __future__ import annotations

import rospy
from namo_msgs.msg import ZoneArray

from namo_core.configuration.config import Config
from namo_ros.messages.zones import zones_from
from namo_ros.topics import ZONES


class SiteZones:
    """`current` has the zones that the decision node has last published, and until then those of the parameters."""

    def __init__(self, config: Config) -> None:
        self.current = config.zones
        rospy.Subscriber(ZONES, ZoneArray, self._on_zones)

    def _on_zones(self, message: ZoneArray) -> None:
        self.current = zones_from(message.zones, "zones", message.header.frame_id)
