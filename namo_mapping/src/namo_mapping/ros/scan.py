"""Mapper `scan`: lasers give the fixed obstacles, and tags or another node's detector the objects."""

from __future__ import annotations

from typing import Dict, List

import rospy

from namo_core.values.objects import MapObject
from namo_mapping.ros.camera import ArmGate, read_options
from namo_mapping.ros.detections import read_detections
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.picture import Picture
from namo_mapping.ros.sources import read_lasers, read_map, start_mapper
from namo_mapping.ros.tags import Tags


def connect(hub: Hub) -> None:
    options, topics = read_options(hub.config), hub.config.topics
    has_tags = options.detector == "tags"
    mapper = start_mapper(hub, options if has_tags else None)
    newest = dict.fromkeys(topics.lasers if has_tags else (*topics.lasers, topics.detections), rospy.Time())
    placed: Dict[str, rospy.Time] = {}

    def note(topic: str, stamp: rospy.Time) -> None:
        """The map is as fresh as the oldest of its inputs. Tags come only while they are seen."""
        newest[topic] = stamp
        with hub.update(min(newest.values())):
            pass

    def on_detections(objects: List[MapObject], stamp: rospy.Time) -> None:
        place = hub.reader.latest_pose(stamp.to_nsec())
        with hub.update(None):
            # A frame from before a grasp or a release would put the object back.
            for name in [name for name, when in placed.items() if not 0 <= (when - stamp).secs < 2]:
                del placed[name]
            mapper.add_detections([item for item in objects if item.id not in placed], place)
            note(topics.detections, stamp)

    def on_handling(item: MapObject, stamp: rospy.Time) -> None:
        placed[item.id] = placed[""] = stamp  # One with no id may be any.

    read_lasers(hub, mapper, on_read=note)
    if hub.config.scans.use_map:
        read_map(hub, mapper)
    if has_tags:
        Tags(hub, mapper, ArmGate(topics.arm), Picture())
    else:
        hub.on_lift(on_handling)
        hub.on_place(on_handling)
        read_detections(hub, options, on_detections, wait=0, queue=2)
