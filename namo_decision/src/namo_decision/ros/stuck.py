"""The stuck objects of all goals: shown, kept on the parameter server, and released by a service."""

from __future__ import annotations

from typing import Any, Sequence

import rospy
from namo_msgs.msg import ObjectArray
from namo_msgs.srv import Unstick, UnstickResponse
from visualization_msgs.msg import MarkerArray

from namo_core.values.geometry import Point
from namo_core.values.objects import MapObject
from namo_decision.layers.stuck_objects import StuckObjectLayer, objects_from_json, objects_to_json
from namo_ros import convert
from namo_ros.markers import Drawing
from namo_ros.node import keep_parameter

_KEY = "namo/stuck_objects"
_COLOR = (0.75, 0.0, 0.0)


def serve_stuck_objects(frame: str) -> StuckObjectLayer:
    """Return the layer of stuck objects, with those from before a restart. A new launch clears the parameter."""
    objects = rospy.Publisher("namo/stuck", ObjectArray, queue_size=1, latch=True)
    markers = rospy.Publisher("namo/markers/stuck", MarkerArray, queue_size=1, latch=True)

    def show(items: Sequence[MapObject]) -> None:
        keep_parameter(_KEY, objects_to_json(items))
        objects.publish(convert.objects_msg(items, frame, rospy.Time.now()))
        markers.publish(_draw(items, frame))

    def unstick(request: Any) -> UnstickResponse:
        return UnstickResponse([item.id for item in stuck.release(request.object_id)])

    kept = objects_from_json(rospy.get_param(_KEY, "[]"))
    stuck = StuckObjectLayer(kept, show)
    show(kept)
    rospy.Service("namo/unstick", Unstick, unstick)
    return stuck


def _draw(items: Sequence[MapObject], frame: str) -> MarkerArray:
    drawing = Drawing(frame)
    for item in items:
        corners = item.footprint
        drawing.line("stuck", (*corners, corners[0]), _COLOR, 0.07)
        drawing.text("stuck", "stuck", Point(item.pose.x, item.pose.y - item.kind.extent - 0.15), _COLOR)
    return drawing.message
