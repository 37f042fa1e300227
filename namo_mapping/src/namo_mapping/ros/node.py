"""The mapping node: publishes the layers, and serves snapshots of them."""

from __future__ import annotations

import importlib
import threading
from contextlib import suppress
from typing import Any, Callable, Optional, Sequence

import numpy as np
import rospy
from namo_msgs.msg import ArmState, ObjectArray
from nav_msgs.msg import GridCells
from std_msgs import msg as std_msgs
from std_srvs.srv import Empty, EmptyResponse
from visualization_msgs.msg import MarkerArray

from namo_core.compat.class_names import name_with_size
from namo_core.configuration.config import MAPPERS, Config
from namo_core.errors import InputError, Unavailable
from namo_core.skills.grasps import start_points
from namo_core.values.extent import MAX_GROWN_CELLS, regridded
from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import PUSH
from namo_core.values.grid import UNKNOWN
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot
from namo_mapping.diagnostics import Staleness, wrong_type
from namo_mapping.grid.cells import whole
from namo_mapping.ros.checkpoint import Checkpoint
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.pushes import Pushes
from namo_mapping.ros.sources import relay_scan
from namo_ros import convert
from namo_ros.arrays import FastGetSnapshot, FastGrid, FastSnapshotResponse, wire_array
from namo_ros.markers import Drawing
from namo_ros.node import ERROR, OK, WARN, Health, every, publish_health, run_node
from namo_ros.topics import UNCONFIRMED

_FULL = f"the map has grown to its limit of {MAX_GROWN_CELLS:,} cells, and what lies beyond is left out"
_PAUSED = "nothing is mapped while the arm says that it is busy"
_READ_LASERS = ("scan", "rgbd", "hydra")
_PUBLISH_PERIOD_S = 0.5
_TYPE_CHECK_PERIOD_S = 3.0
_FUTURE = rospy.Duration(2)
"""Data dated further ahead than this is from before a reset of the clock."""


class MappingNode:
    def __init__(self, config: Config) -> None:
        self._config, self._hub, self._checkpoint = config, Hub(config), Checkpoint()
        self._shown: Optional[Snapshot] = None
        self._showing = threading.Lock()
        self._occupancy = rospy.Publisher("namo/occupancy", FastGrid, queue_size=1, latch=True)
        self._objects = rospy.Publisher("namo/objects", ObjectArray, queue_size=1, latch=True)
        self._markers = rospy.Publisher("namo/markers/objects", MarkerArray, queue_size=1, latch=True)
        self._unconfirmed_cells = rospy.Publisher(UNCONFIRMED, GridCells, queue_size=1, latch=True)
        self._staleness = Staleness()
        saved = self._checkpoint.load(config.object_classes)
        if saved is not None and (config.grows or saved.grid.shape == config.grid.shape):
            self._restore(saved)
        _source(config.mapper)(self._hub)
        if config.mapper not in _READ_LASERS:
            relay_scan(self._hub)
        if PUSH in config.skills:
            Pushes(self._hub)
        rospy.Subscriber(config.topics.arm + "/state", ArmState, self._hub.guarded(self._on_arm))
        rospy.Service("namo/get_snapshot", FastGetSnapshot, self._serve)
        rospy.Service("namo/clear_obstacles", Empty, self._clear)
        rospy.Subscriber("namo/doubt", std_msgs.Empty, self._rejection)
        every(_PUBLISH_PERIOD_S, self._show)
        every(_TYPE_CHECK_PERIOD_S, self._hub.guarded(_check_types))
        publish_health(self._health)

    def _restore(self, saved: Snapshot) -> None:
        objects = (*saved.objects, saved.load.item) if saved.load else saved.objects
        self._hub.classes = {
            **{name_with_size(item.kind): item.kind for item in objects},
            **self._hub.classes,
        }
        with self._hub.update(None) as layers:
            layers.cover(saved.grid.centers(np.argwhere(saved.occupancy != UNKNOWN)))
            layers.detect(objects)
            cells = regridded(saved.occupancy, saved.grid, layers.grid, UNKNOWN)
            layers.overwrite(whole(layers.grid), cells)
            if saved.stale is not None:
                layers.stale = regridded(saved.stale, saved.grid, layers.grid)
            if saved.load:
                layers.lift(saved.load.item.id, saved.load.grasp)
        rospy.loginfo("restored the map, with %d objects, from before the restart", len(objects))

    def _clear(self, _: Any) -> EmptyResponse:
        with self._hub.update(None):
            if self._hub.mapper is not None:
                self._hub.mapper.clear()
        return EmptyResponse()

    def _rejection(self, _: Any) -> None:
        mapper = self._hub.mapper
        if mapper is not None:
            with self._hub.update(None):
                (mapper.mark_static_map_stale if self._config.mapper == "layers" else mapper.mark_stale)()

    def _on_arm(self, state: ArmState) -> None:
        self._hub.follow_arm(state)
        self._show()

    def _serve(self, request: Any) -> Any:
        try:
            snapshot = self._snapshot(request.not_before)
        except Unavailable as error:
            rejection_reason = FastSnapshotResponse(ready=False, reason=str(error))
            rejection_reason.snapshot.occupancy.data = wire_array([], np.int8)
            return rejection_reason
        return FastSnapshotResponse(
            True, "", convert.snapshot_msg(snapshot, self._config.frames.map, rospy.Time.now())
        )

    def _snapshot(self, not_before: rospy.Time) -> Snapshot:
        hub, now = self._hub, rospy.Time.now()
        pose, located = hub.frames.robot()
        if not_before and hub.is_paused():
            raise Unavailable(_PAUSED)
        if not_before and hub.lacks():
            raise Unavailable(f"{hub.lacks()} has not come yet")
        with hub.update(None):
            observed = max(now, not_before) if hub.always_fresh else hub.observed
            for source, stamp in (
                ("tf", located),
                (f"the sensors of mapper {self._config.mapper}", observed),
            ):
                if not_before and not not_before <= stamp <= max(now, not_before) + _FUTURE:
                    cause = f" ({hub.complaint})" if hub.complaint else ""
                    raise Unavailable(self._staleness.explain(source, stamp.to_sec(), now.to_sec()) + cause)
            return hub.snapshot(pose)

    def _show(self) -> None:
        with self._showing:
            now = self._hub.snapshot(Pose(0, 0))
            last, self._shown = self._shown, now
            frame, stamp = self._config.frames.map, rospy.Time.now()
            new_cells = (
                last is None or last.grid != now.grid or not np.array_equal(last.occupancy, now.occupancy)
            )
            new_objects = last is None or (last.objects, last.load) != (now.objects, now.load)
            if new_cells:
                self._occupancy.publish(convert.occupancy_msg(now.grid, now.occupancy, frame, stamp))
            if new_objects:
                self._objects.publish(convert.objects_msg(now.objects, frame, stamp))
                self._markers.publish(_draw(now.objects, self._config))
            if now.unconfirmed != (last.unconfirmed if last else None):
                size, header = now.grid.resolution, rospy.Header(0, stamp, frame)
                self._unconfirmed_cells.publish(
                    GridCells(header, size, size, convert.path_msg(now.unconfirmed))
                )
            if new_cells or new_objects:
                self._checkpoint.save(now)

    def _health(self) -> Health:
        if self._hub.is_paused():
            return Health(OK, _PAUSED)
        try:
            oldest = max(rospy.get_time() - self._config.timeouts.sensors, 1e-6)
            snapshot = self._snapshot(rospy.Time.from_sec(oldest))
        except Unavailable as error:
            return Health(ERROR, str(error))
        values = {"objects": len(snapshot.objects), "load": snapshot.load.item.id if snapshot.load else ""}
        with self._hub.update(None) as layers:
            complaint = self._hub.complaint or _FULL * layers.is_full
        return Health(WARN if complaint else OK, complaint or "mapping", values)


def _check_types() -> None:
    """Raise InputError if an input topic has the wrong type. rospy would only leave it unconnected."""
    with suppress(OSError):  # The master may be gone.
        problem = wrong_type(
            rospy.topics.get_topic_manager().get_subscriptions(), rospy.get_published_topics()
        )
        if problem:
            raise InputError(problem)


def _source(name: str) -> Callable[[Hub], None]:
    module, _, function = (f"namo_mapping.ros.{name}:connect" if name in MAPPERS else name).partition(":")
    if not function:
        raise InputError(f"mapper: {name!r} is not one of {', '.join(MAPPERS)}, or package.module:function")
    try:
        return getattr(importlib.import_module(module), function)  # type: ignore[no-any-return]
    except (ImportError, AttributeError) as error:
        raise InputError(f"mapper {name}: {error}") from None


def _draw(objects: Sequence[MapObject], config: Config) -> MarkerArray:
    drawing = Drawing(config.frames.map)
    for zone in config.keep_clear:
        drawing.outline("keep clear", zone, (0.8, 0.1, 0.1))
    for item in objects:
        drawing.outline("objects", item.footprint, (0.9, 0.45, 0.0) if item.kind.movable else (0.3, 0.3, 0.3))
        drawing.text("labels", item.id, Point(item.pose.x + 0.2, item.pose.y + 0.2), (0.45, 0.2, 0.0))
    grasps = (point for item in objects for point in start_points(item, config.robot).values())
    drawing.dots("grasp points", grasps, (0.9, 0.7, 0.0), 0.08)
    return drawing.message


def main() -> None:
    run_node("namo_mapping", MappingNode)
