"""Mapper `hydra`: Hydra and any lasers give the obstacles, and its mesh and the live camera the objects."""

from __future__ import annotations

from typing import Any

import rospy

from namo_core.values.geometry import Pose
from namo_mapping.ros.camera import ArmGate, Camera, Frame, read_options
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.hydra_options import read_hydra_options
from namo_mapping.ros.measuring import serve_measurements
from namo_mapping.ros.newest import BUFFER, LatestOnlyWorker
from namo_mapping.ros.sources import read_lasers, start_mapper
from namo_mapping.sources.grid import read_grid
from namo_mapping.sources.hydra.advice import advice_on
from namo_mapping.sources.hydra.messages import MD5, read_update
from namo_mapping.sources.hydra.source import HydraSource
from namo_ros.arrays import FastGrid


class _Listener:
    def __init__(self, hub: Hub) -> None:
        config = hub.config
        hydra, options = read_hydra_options(config), read_options(config)
        classes = {label: config.object_classes[name] for name, label in hydra.labels.items()}
        self._hub, self._arm, mapper = hub, ArmGate(config.topics.arm), start_mapper(hub, options)
        self._source = HydraSource(mapper, classes)
        self._grid: Any = None
        self._node, self._has_advised = hydra.node, False
        self._advise()
        hub.is_paused = self._arm.is_busy
        serve_measurements(
            hub, Camera(options, hub.reader, self._on_frame, hub.guarded), mapper, mapper.vacate
        )
        graphs = LatestOnlyWorker(hub.guarded(self._on_graph))
        rospy.Subscriber(
            f"{hydra.node}/backend/dsg", rospy.AnyMsg, graphs.put, queue_size=1, buff_size=BUFFER
        )
        rospy.Subscriber(
            f"{hydra.node}/tsdf/occupancy", FastGrid, self._on_grid, queue_size=1, buff_size=BUFFER
        )
        read_lasers(hub, mapper, self._arm)

    def _advise(self) -> None:
        """Once Hydra has its parameters, which may be after our own start."""
        parameters = {} if self._has_advised else rospy.get_param(self._node, {})
        if "odom_frame" in parameters:
            self._has_advised = True
            for advice in advice_on(parameters, self._hub.config.frames.map):
                rospy.logerr("%s", advice)

    def _on_grid(self, message: Any) -> None:
        self._advise()
        if len(message.data):
            self._grid = message

    def _on_graph(self, message: Any) -> None:
        stamp, graph = read_update(message._buff, message._connection_header.get("md5sum", MD5))
        message, self._grid = self._grid, None
        grid = read_grid(message, Pose(0, 0)) if message else None
        floor = self._hub.frames.transform(self._hub.config.frames.base).transform.translation.z
        with self._hub.update(rospy.Time(*stamp)):
            if grid:
                self._source.add_grid(*grid)
            self._source.add_graph(graph, floor)

    def _on_frame(self, frame: Frame) -> None:
        with self._hub.update(None):
            if not self._arm.was_busy(frame.header.stamp):
                self._source.add_view(frame.view, frame.place)


def connect(hub: Hub) -> None:
    _Listener(hub)
