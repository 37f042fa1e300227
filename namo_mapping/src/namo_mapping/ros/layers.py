"""Mapper `layers`: the user's own occupancy grid and list of objects."""

from __future__ import annotations

from typing import List

import rospy

from namo_core.values.objects import MapObject
from namo_mapping.ros.camera import read_options
from namo_mapping.ros.detections import read_detections
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.sources import TF_WAIT_S, read_map, start_mapper


def connect(hub: Hub) -> None:
    mapper, heard = start_mapper(hub), set()
    mapper.evidence.clear()  # Their grid is the whole map: one from before a restart adds nothing.

    def note(layer: str) -> None:
        heard.add(layer)
        hub.always_fresh = len(heard) == 2

    def on_objects(objects: List[MapObject], _: rospy.Time) -> None:
        robot = (
            None
            if all(item.id for item in objects)
            else hub.frames.pose_of(hub.config.frames.base, wait=TF_WAIT_S)
        )
        with hub.update(None):
            mapper.add_list(objects, robot)
            note("objects")

    read_map(hub, mapper, lambda: note("occupancy"))
    read_detections(hub, read_options(hub.config), on_objects, wait=TF_WAIT_S, queue=1)
