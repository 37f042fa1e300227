"""move_base's services."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import rospy
from nav_msgs.srv import GetPlan, GetPlanResponse
from std_srvs.srv import Empty, EmptyResponse

from namo_core.configuration.config import Config
from namo_core.costmap.costmap import Costmap
from namo_core.errors import NamoError, Unavailable
from namo_core.values.checks import check_numbers
from namo_core.values.extent import padded
from namo_core.values.geometry import Path, Point, Pose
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
            goal = self._in_map(request.goal)
            path = self._route(request, goal.point)
            return GetPlanResponse(convert.route_msg(path, self._config.frames.map, goal.yaw))
        except NamoError as error:
            raise rospy.ServiceException(str(error)) from None

    def _route(self, request: Any, goal: Point) -> Path:
        """Return the path to a goal, or an empty one. A start with no frame is the robot, as for move_base."""
        config, memory = self._config, self._memory
        check_numbers([request.tolerance], "tolerance")
        response = rospy.ServiceProxy("namo/get_snapshot", FastGetSnapshot)(rospy.Time())
        if not response.ready:
            raise Unavailable(response.reason)
        snapshot = convert.snapshot_from(response.snapshot, config.object_classes)
        start = self._in_map(request.start) if request.start.header.frame_id else snapshot.pose
        if config.grows:
            snapshot = padded(padded(snapshot, goal), start.point)
        snapshot = memory.barriers.drawn_on(with_marks(replace(snapshot, pose=start), memory.stuck))
        costmap = Costmap(snapshot, config.robot)
        # A start on floor that has not been seen is fine here: the route is not driven.
        if not costmap.grid.contains(costmap.start):
            return ()
        tolerance = max(request.tolerance, config.goal_radius, config.grid.resolution)
        return _path_to(costmap, Goal(goal, tolerance), config.settings.relocation_cost)

    def _in_map(self, stamped: Any) -> Pose:
        return self._frames.pose_of(stamped.header.frame_id).compose(convert.pose3_from(stamped.pose))

    def _clear(self, _: Any) -> EmptyResponse:
        self._memory.stuck.release()
        self._memory.barriers.forget()
        rospy.ServiceProxy("namo/clear_obstacles", Empty)()
        return EmptyResponse()


def _path_to(costmap: Costmap, goal: Goal, relocation_cost: float) -> Path:
    """Return a path that ends as navfn's does: on the goal's centre, or else as near to it as the robot can get.

    It is empty if no point within the goal's radius can be reached.
    """

    def path_within(radius: float) -> Path:
        route = route_to(costmap, Goal(goal.center, radius), relocation_cost)
        return () if route is None else costmap.escape_path[:-1] + route.path

    path = path_within(0.0)
    if path:  # It ends in the middle of the goal's cell.
        return (path[0], *path[1:-1], goal.center)
    # A route stops where it enters the goal, so bisect for the smallest radius that has one.
    path, too_small = path_within(goal.radius), 0.0
    while path and math.dist(path[-1], goal.center) - too_small > costmap.grid.resolution:
        radius = (too_small + math.dist(path[-1], goal.center)) / 2
        nearer = path_within(radius)
        if nearer:
            path = nearer
        else:
            too_small = radius
    return path
