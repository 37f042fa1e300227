"""The service that measures an object from the live camera."""

from __future__ import annotations

from typing import Any, Callable

import rospy
from namo_msgs.srv import MeasureObject, MeasureObjectResponse

from namo_core.errors import NamoError, StepFailed
from namo_core.values.objects import MapObject
from namo_mapping.detectors.measuring import is_gone, measure_object
from namo_mapping.mapper import Mapper
from namo_mapping.ros.camera import Camera
from namo_mapping.ros.hub import Hub
from namo_ros.clock import Deadline
from namo_ros.convert import object_from, pose_msg

Report = Callable[[MapObject], None]


def serve(hub: Hub, mapper: Mapper, measure: Callable[[MapObject], MapObject]) -> None:
    """A known object that is measured is settled there."""

    def answer(request: Any) -> MeasureObjectResponse:
        try:
            item = measure(object_from(request.expected, hub.config.object_classes))
        except NamoError as error:
            return MeasureObjectResponse(found=False, reason=str(error))
        _report(hub, mapper.pin, item)
        return MeasureObjectResponse(found=True, pose=pose_msg(item.pose))

    rospy.Service("namo/measure", MeasureObject, answer)


def serve_measurements(hub: Hub, camera: Camera, mapper: Mapper, missing: Report) -> None:
    """`missing` is told of each known object that is seen to be gone."""
    timeouts = hub.config.timeouts

    def measure(expected: MapObject) -> MapObject:
        assert mapper.detector is not None
        view = camera.view_after(rospy.Time.now(), Deadline(timeouts.sensors, timeouts.clock))
        with hub.update(None) as layers:
            others = layers.objects
        try:
            return measure_object(view, mapper.detector, expected, others)
        except StepFailed:
            if is_gone(view, expected):
                _report(hub, missing, expected)
            raise

    serve(hub, mapper, measure)


def _report(hub: Hub, to: Report, item: MapObject) -> None:
    with hub.update(None) as layers:
        if any(known.id == item.id for known in layers.objects):
            to(item)
