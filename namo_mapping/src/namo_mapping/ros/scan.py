"""Mapper `scan`: lasers give the fixed obstacles, and another node's detector the objects."""

from __future__ import annotations

from typing import Dict

import rospy
from namo_msgs.msg import ObjectArray

from namo_core.values.objects import MapObject
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.sources import read_lasers, read_map, start_mapper


def connect(hub: Hub) -> None:
    mapper, topics = start_mapper(hub), hub.config.topics
    newest = dict.fromkeys((*topics.lasers, topics.detections), rospy.Time())
    placed: Dict[str, rospy.Time] = {}

    def note(topic: str, stamp: rospy.Time) -> None:
        """The map is as fresh as the oldest of its inputs."""
        newest[topic] = stamp
        with hub.update(min(newest.values())):
            pass

    def on_detections(message: ObjectArray) -> None:
        stamp = message.header.stamp or rospy.Time.now()
        objects, place = hub.objects_in(message), hub.reader.latest_place(stamp.to_nsec())
        with hub.update(None):
            # A frame from before a release would put the object back.
            for name in [name for name, when in placed.items() if not 0 <= (when - stamp).secs < 2]:
                del placed[name]
            mapper.add_detections([item for item in objects if item.id not in placed], place)
            note(topics.detections, stamp)

    def on_place(item: MapObject, stamp: rospy.Time) -> None:
        placed[item.id] = stamp

    hub.on_place(on_place)
    read_lasers(hub, mapper, on_read=note)
    if hub.config.scans.use_map:
        read_map(hub, mapper)
    rospy.Subscriber(topics.detections, ObjectArray, hub.guarded(on_detections), queue_size=2)
