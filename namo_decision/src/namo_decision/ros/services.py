"""move_base's services."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import rospy
from nav_msgs.srv import GetPlan, GetPlanResponse
from std_srvs.srv import Empty, EmptyResponse

from namo_core.configuration.config import Config
from namo_core.errors import NamoError, Unavailable
from namo_core.floor.free_space import FreeSpace
from namo_core.values.checks import check_numbers
from namo_core.values.extent import padded
from namo_core.values.geometry import Pose
from namo_core.values.snapshot import Goal
from namo_decision.memory import Memory
from namo_decision.previews import route_to
from namo_decision.stuck import with_marks
from namo_ros import convert
from namo_ros.arrays import FastGetSnapshot
from namo_ros.frames import Frames


class Services:
    def __init__(self, config: Config, frames: Frames, memory: Memory) -> None:
        self._config, self._frames, self._memory = config, frames, memory
        name = rospy.remap_name("namo/move_base")
        rospy.Service(f"{name}/make_plan", GetPlan, self._make_plan)
        rospy.Service(f"{name}/clear_costmaps", Empty, self._clear)

    def _make_plan(self, request: Any) -> GetPlanResponse:
        try:
            return GetPlanResponse(convert.route_msg(self._route(request), self._config.frames.map))
        except NamoError as error:
            raise rospy.ServiceException(str(error)) from None

    def _route(self, request: Any) -> Any:
        """Empty if there is none. A start with no frame is the robot, as for move_base."""
        config, memory = self._config, self._memory
        check_numbers([request.tolerance], "tolerance")
        response = rospy.ServiceProxy("namo/get_snapshot", FastGetSnapshot)(rospy.Time())
        if not response.ready:
            raise Unavailable(response.reason)
        snapshot = convert.snapshot_from(response.snapshot, config.object_classes)
        start = self._in_map(request.start) if request.start.header.frame_id else snapshot.pose
        goal = self._in_map(request.goal).point
        if config.grows:
            snapshot = padded(padded(snapshot, goal), start.point)
        snapshot = memory.barriers.drawn_on(with_marks(replace(snapshot, pose=start), memory.stuck))
        space = FreeSpace(snapshot, config.robot)
        # A start on floor that has not been seen is fine here: the route is not driven.
        if space.grid.contains(space.start):
            for radius in (config.grid.resolution, max(request.tolerance, config.goal_radius)):
                route = route_to(space, Goal(goal, radius), config.settings.relocation_cost)
                if route is not None:
                    return space.lead_in[:-1] + route.path
        return ()

    def _in_map(self, stamped: Any) -> Pose:
        return self._frames.pose_of(stamped.header.frame_id).compose(convert.pose3_from(stamped.pose))

    def _clear(self, _: Any) -> EmptyResponse:
        self._memory.stuck.release()
        self._memory.barriers.forget()
        rospy.ServiceProxy("namo/clear_obstacles", Empty)()
        return EmptyResponse()
