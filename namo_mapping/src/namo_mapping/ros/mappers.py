"""The values of the parameter `mapper`. Each is a function that connects some inputs, as a plug-in does."""

from __future__ import annotations

import importlib
from functools import partial
from typing import Any, Callable

import rospy
from namo_msgs.srv import MeasureObject, MeasureObjectResponse
from tf2_msgs.msg import TFMessage

from namo_core.errors import InputError, NamoError
from namo_core.values.objects import MapObject
from namo_mapping.inputs.camera import CameraInput, measure_in_next_frame
from namo_mapping.inputs.hydra import HydraInput
from namo_mapping.inputs.lasers import LaserInput
from namo_mapping.inputs.objects import DetectionInput, ObjectListInput
from namo_mapping.inputs.required import RequiredLatched, RequiredStreams
from namo_mapping.inputs.tags import TagInput
from namo_mapping.inputs.worker import LatestOnlyWorker
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.parameters import read_camera_options, read_hydra_options
from namo_mapping.ros.publishers import DetectorImagePublisher
from namo_mapping.ros.subscribers import (
    BUFFER,
    subscribe_arm,
    subscribe_camera,
    subscribe_lasers,
    subscribe_map,
    subscribe_objects,
)
from namo_mapping.service import MappingService
from namo_mapping.sources.hydra.messages import MD5
from namo_ros import convert
from namo_ros.arrays import FastGrid


def connect_scan(hub: Hub) -> None:
    """Take the obstacles from lasers, and the objects from tags or from another node's detector."""
    service = hub.service
    topics = hub.config.topics
    options = read_camera_options(hub.config)
    has_tags = options.detector == "tags"
    mapper = service.start_mapper(options if has_tags else None)
    # Tags come only while they are in view, so their silence is no fault.
    required = RequiredStreams(service, topics.lasers if has_tags else (*topics.lasers, topics.detections))
    subscribe_lasers(hub, LaserInput(service, mapper, on_mapped=required.mark_mapped))
    if hub.config.scans.use_map:
        subscribe_map(hub, mapper)
    if has_tags:
        _connect_tags(
            hub, TagInput(service, mapper, subscribe_arm(hub.config), DetectorImagePublisher().show)
        )
    else:
        detections = DetectionInput(service, mapper, partial(required.mark_mapped, topics.detections))
        subscribe_objects(hub, options, detections.add, is_latched=False)


def connect_layers(hub: Hub) -> None:
    """Take both layers from the user's own occupancy grid and list of objects."""
    mapper = hub.service.start_mapper()
    mapper.occupancy.evidence.clear()  # Their grid is the whole map, so one from before a restart adds nothing.
    required = RequiredLatched(hub.service, ("grid", "objects"))
    subscribe_map(hub, mapper, partial(required.mark_mapped, "grid"))
    objects = ObjectListInput(hub.service, mapper, partial(required.mark_mapped, "objects"))
    subscribe_objects(hub, read_camera_options(hub.config), objects.add, is_latched=True)


def connect_rgbd(hub: Hub) -> None:
    """Take the obstacles from a depth camera and any lasers, and the objects from the chosen detector."""
    service = hub.service
    options = read_camera_options(hub.config)
    arm = subscribe_arm(hub.config)
    mapper = service.start_mapper(options)
    service.freshness.is_paused = arm.is_busy
    camera = CameraInput(service, mapper, arm, DetectorImagePublisher().show)
    frames = subscribe_camera(options, service.reader, camera.add, hub.guarded)
    if mapper.detector is None:
        _connect_tags(hub, TagInput(service, mapper, arm))
    else:
        _serve_measurements(service, partial(measure_in_next_frame, service, frames, camera.drop))
    subscribe_lasers(hub, LaserInput(service, mapper, arm))
    if hub.config.scans.use_map:
        subscribe_map(hub, mapper)


def connect_hydra(hub: Hub) -> None:
    """Take the obstacles from Hydra and any lasers, and the objects from its mesh and the live camera."""
    service = hub.service
    options = read_hydra_options(hub.config)
    arm = subscribe_arm(hub.config)
    mapper = service.start_mapper(read_camera_options(hub.config))
    service.freshness.is_paused = arm.is_busy
    hydra = HydraInput(service, mapper, options, arm, partial(rospy.get_param, options.node, {}))
    frames = subscribe_camera(mapper.camera, service.reader, hydra.add_frame, hub.guarded)
    _serve_measurements(service, partial(measure_in_next_frame, service, frames, mapper.vacate))
    graphs = LatestOnlyWorker(
        hub.guarded(lambda raw: hydra.add_graph(raw._buff, raw._connection_header.get("md5sum", MD5)))
    )
    rospy.Subscriber(f"{options.node}/backend/dsg", rospy.AnyMsg, graphs.put, queue_size=1, buff_size=BUFFER)
    rospy.Subscriber(
        f"{options.node}/tsdf/occupancy", FastGrid, hydra.add_grid, queue_size=1, buff_size=BUFFER
    )
    subscribe_lasers(hub, LaserInput(service, mapper, arm))


_BUILT_IN = {"scan": connect_scan, "layers": connect_layers, "rgbd": connect_rgbd, "hydra": connect_hydra}
MAPPERS_WITH_LASERS = ("scan", "rgbd", "hydra")


def find_mapper(name: str) -> Callable[[Hub], None]:
    """Return the function that connects a built-in mapper, or that `package.module:function` names."""
    if name in _BUILT_IN:
        return _BUILT_IN[name]
    module, _, function = name.partition(":")
    if not function:
        raise InputError(f"mapper: {name!r} is not one of {', '.join(_BUILT_IN)}, or package.module:function")
    try:
        return getattr(importlib.import_module(module), function)  # type: ignore[no-any-return]
    except (ImportError, AttributeError) as error:
        raise InputError(f"mapper {name}: {error}") from None


def _connect_tags(hub: Hub, tags: TagInput) -> None:
    worker = LatestOnlyWorker(hub.guarded(lambda _: tags.add_queued()))

    def on_transforms(message: TFMessage) -> None:
        if tags.queue(message.transforms):
            worker.put(None)

    rospy.Subscriber("/tf", TFMessage, on_transforms)
    _serve_measurements(hub.service, tags.measure)


def _serve_measurements(service: MappingService, measure: Callable[[MapObject], MapObject]) -> None:
    def answer(request: Any) -> MeasureObjectResponse:
        try:
            item = measure(convert.object_from(request.expected, service.config.object_classes))
        except NamoError as error:
            return MeasureObjectResponse(found=False, reason=str(error))
        service.pin(item)
        return MeasureObjectResponse(found=True, pose=convert.pose_msg(item.pose))

    rospy.Service("namo/measure", MeasureObject, answer)
