"""Mapper `rgbd`: a depth camera and any lasers give the obstacles, and the chosen detector the objects."""

from __future__ import annotations

from namo_core.values.objects import MapObject
from namo_mapping.ros.camera import ArmGate, Camera, Frame, read_options
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.measuring import serve_measurements
from namo_mapping.ros.picture import Picture
from namo_mapping.ros.sources import read_lasers, read_map, start_mapper
from namo_mapping.ros.tags import Tags


def connect(hub: Hub) -> None:
    config, arm, picture = hub.config, ArmGate(hub.config.topics.arm), Picture()
    options = read_options(config)
    mapper = start_mapper(hub, options)

    def on_frame(frame: Frame) -> None:
        stamp = frame.header.stamp
        with hub.update(None if arm.was_busy(stamp) else stamp) as layers:
            if arm.was_busy(stamp):
                return
            mapper.add_view(frame.view, frame.place)
            objects, rejections = layers.objects, mapper.rejections
        picture.show(frame.header, frame.view, objects, rejections)

    def drop(item: MapObject) -> None:
        mapper.tracker.drop(mapper.layers, item, "a measurement saw through its place")

    hub.is_paused = arm.is_busy
    camera = Camera(options, hub.reader, on_frame, hub.guarded)
    if mapper.detector is None:
        Tags(hub, mapper, arm)
    else:
        serve_measurements(hub, camera, mapper, drop)
    read_lasers(hub, mapper, arm)
    if config.scans.use_map:
        read_map(hub, mapper)
