"""The services that move_base's clients expect: `make_plan` and `clear_costmaps`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import rospy
from nav_msgs.srv import GetPlan, GetPlanResponse
from std_srvs.srv import Empty, EmptyResponse

from namo_core.configuration.config import Config
from namo_core.errors import NamoError
from namo_core.values.geometry import Path, Point, Pose
from namo_decision.events import Event
from namo_decision.layers.stack import LayerStack
from namo_decision.previews import make_plan
from namo_ros import convert
from namo_ros.frames import Frames
from namo_ros.snapshot_service import latest_snapshot


class Services:
    def __init__(self, config: Config, frames: Frames, layers: LayerStack) -> None:
        self._config, self._frames, self._layers = config, frames, layers
        name = rospy.remap_name("namo/move_base")
        rospy.Service(f"{name}/make_plan", GetPlan, self._make_plan)
        rospy.Service(f"{name}/clear_costmaps", Empty, self._clear)

    def _make_plan(self, request: Any) -> GetPlanResponse:
        try:
            goal = self._in_map(request.goal)
            path = self._route(request, goal.point)
            return GetPlanResponse(convert.route_msg(path, self._config.frames.map, goal.yaw))
        except NamoError as error:
            raise rospy.ServiceException(str(error)) from None

    def _route(self, request: Any, goal: Point) -> Path:
        """Return the path to a goal, or an empty one. A start with no frame is the robot, as for move_base."""
        snapshot = latest_snapshot()
        if request.start.header.frame_id:
            snapshot = replace(snapshot, pose=self._in_map(request.start))
        return make_plan(self._config, self._layers, snapshot, goal, request.tolerance)

    def _in_map(self, stamped: Any) -> Pose:
        return self._frames.pose_of(stamped.header.frame_id).compose(convert.pose3_from(stamped.pose))

    def _clear(self, _: Any) -> EmptyResponse:
        self._layers.reset(Event.CLEAR_COSTMAPS)
        rospy.ServiceProxy("namo/clear_obstacles", Empty)()
        return EmptyResponse()
