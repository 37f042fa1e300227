"""Mapper `layers`: the user's own occupancy grid and list of objects."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import rospy
from namo_msgs.msg import ObjectArray

from namo_core.geometry import Pose
from namo_core.objects import MapObject
from namo_core.ros import convert
from namo_core.ros.arrays import FastGrid
from namo_mapping.adoption import Adopter, resample
from namo_mapping.ros.checkpoint import ObjectLists
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.newest import BUFFER

_TF_WAIT_S = 10.0
"""A latched grid comes only once, and may come before tf does."""


def connect(hub: Hub) -> None:
    kept = ObjectLists()
    adopter, heard = Adopter(hub.config.scans.object_margin, *kept.load(hub.classes)), set()

    def note(layer: str) -> None:
        heard.add(layer)
        hub.always_fresh = len(heard) == 2
        kept.save(adopter.memory)

    def on_lift(item: MapObject, _: rospy.Time) -> None:
        adopter.lifted(item)
        kept.save(adopter.memory)

    def on_grid(message: Any) -> None:
        grid, frame = convert.grid_from(message), hub.frames.pose_of(message.header.frame_id, wait=_TF_WAIT_S)
        grid = replace(grid, origin=Pose(*frame.to_world(grid.origin), frame.yaw + grid.origin.yaw))
        occupancy = resample(grid, convert.occupancy_from(message), hub.config.grid)
        with hub.update(None) as layers:
            adopter.take_occupancy(layers, occupancy)
            note("occupancy")

    def on_objects(message: ObjectArray) -> None:
        hub.frames.pose_of(message.header.frame_id, wait=_TF_WAIT_S)
        objects = hub.objects_in(message)
        with hub.update(None) as layers:
            adopter.take_objects(layers, objects)
            note("objects")

    hub.on_lift(on_lift)
    rospy.Subscriber(hub.config.topics.map, FastGrid, hub.guarded(on_grid), queue_size=1, buff_size=BUFFER)
    rospy.Subscriber(hub.config.topics.detections, ObjectArray, hub.guarded(on_objects), queue_size=1)
