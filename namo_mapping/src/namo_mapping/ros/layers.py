"""Mapper `layers`: the user's own occupancy grid and list of objects."""

from __future__ import annotations

import rospy
from namo_msgs.msg import ObjectArray

from namo_mapping.ros.hub import Hub
from namo_mapping.ros.sources import TF_WAIT_S, read_map, start_mapper


def connect(hub: Hub) -> None:
    mapper, heard = start_mapper(hub), set()
    mapper.tally.clear()  # Their grid is the whole map: one from before a restart adds nothing.

    def note(layer: str) -> None:
        heard.add(layer)
        hub.always_fresh = len(heard) == 2

    def on_objects(message: ObjectArray) -> None:
        hub.frames.pose_of(message.header.frame_id, wait=TF_WAIT_S)
        objects = hub.objects_in(message)
        with hub.update(None):
            mapper.add_list(objects)
            note("objects")

    read_map(hub, mapper, lambda: note("occupancy"))
    rospy.Subscriber(hub.config.topics.detections, ObjectArray, hub.guarded(on_objects), queue_size=1)
