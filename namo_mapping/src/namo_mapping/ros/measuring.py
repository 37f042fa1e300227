"""The service that measures an object from the live camera."""

from __future__ import annotations

from typing import Any, Callable

import rospy
from namo_msgs.srv import MeasureObject, MeasureObjectResponse

from namo_core.errors import NamoError, StepFailed
from namo_core.values.objects import MapObject
from namo_mapping.mapper import Mapper
from namo_mapping.rgbd.measuring import is_gone, measure_object
from namo_mapping.ros.camera import Camera
from namo_mapping.ros.hub import Hub
from namo_ros.clock import Deadline
from namo_ros.convert import object_from, pose_msg

Report = Callable[[MapObject], None]


def serve_measurements(hub: Hub, camera: Camera, mapper: Mapper, missing: Report) -> None:
    """A known object that is measured is settled there, and `missing` is told of each that is seen to be gone."""
    classes, timeouts = hub.config.object_classes, hub.config.timeouts

    def report(to: Report, item: MapObject) -> None:
        with hub.update(None) as layers:
            if any(known.id == item.id for known in layers.objects):
                to(item)

    def measure(expected: MapObject) -> MapObject:
        view = camera.view_after(rospy.Time.now(), Deadline(timeouts.sensors, timeouts.clock))
        with hub.update(None) as layers:
            others = layers.objects
        try:
            item = measure_object(view, mapper.palette, classes, expected, others)
        except StepFailed:
            if is_gone(view, expected):
                report(missing, expected)
            raise
        report(mapper.settle, item)
        return item

    def answer(request: Any) -> MeasureObjectResponse:
        try:
            item = measure(object_from(request.expected, classes))
        except NamoError as error:
            return MeasureObjectResponse(found=False, reason=str(error))
        return MeasureObjectResponse(found=True, pose=pose_msg(item.pose))

    rospy.Service("namo/measure", MeasureObject, answer)
