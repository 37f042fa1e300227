"""Showing each decision: in RViz, on a topic, and in the log."""

from __future__ import annotations

import math
from typing import Optional

import rospy
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from namo_core.configuration.config import Config
from namo_core.values.footprint import outline_of
from namo_core.values.geometry import Outline, Point, Pose
from namo_core.values.result import Progress
from namo_core.values.snapshot import Goal, Task
from namo_decision.decision_log import DecisionLog
from namo_decision.previews import published_plan
from namo_ros import convert
from namo_ros.markers import Drawing

_DETOUR, _CLEARING, _PLAN, _GOAL = (0.1, 0.4, 0.9), (0.85, 0.1, 0.2), (0.55, 0.15, 0.7), (0.1, 0.6, 0.25)
_ROBOT = (0.1, 0.1, 0.1)


class Display:
    def __init__(self, config: Config) -> None:
        self._frame = config.frames.map
        self._log = DecisionLog()
        self._heading: Optional[float] = None
        self._modes = rospy.Publisher("namo/mode", String, queue_size=10, latch=True)
        self._markers = rospy.Publisher("namo/markers/decision", MarkerArray, queue_size=1, latch=True)
        self._modes.publish("idle")
        self._robot = rospy.Publisher("namo/markers/robot", MarkerArray, queue_size=1, latch=True)
        self._robot.publish(_draw_robot(config))
        name = rospy.remap_name("namo/move_base")
        self._goals = rospy.Publisher(f"{name}/current_goal", PoseStamped, queue_size=1, latch=True)
        self._routes = rospy.Publisher(f"{name}/plan", Path, queue_size=1, latch=True)

    def show_goal(self, goal: Goal, heading: Optional[float]) -> None:
        rospy.loginfo("new goal at (%.2f, %.2f)", *goal.center)
        self._heading = heading
        self._goals.publish(convert.stamped_msg(Pose(*goal.center, heading or 0.0), self._frame))

    def show_decision(self, task: Task, progress: Progress) -> None:
        if progress.mode is not self._log.mode:
            self._modes.publish(progress.mode.value)
        self._log.add(progress)
        drawing = self._begin(task.goal, progress.mode.value, progress.snapshot.pose)
        for name, path, frontier, color in (
            ("detour", progress.detour_path, progress.detour_frontier, _DETOUR),
            ("clearing", progress.clearing_path, progress.clearing_frontier, _CLEARING),
        ):
            drawing.line(f"{name} path", path, color)
            drawing.dots(f"{name} frontier", [frontier] if frontier else [], color, 0.2)
        snapshot = progress.snapshot
        held = (snapshot.load.item,) if snapshot.load else ()
        objects = {item.id: item for item in (*snapshot.objects, *held)}
        for action in (relocation.manipulation for relocation in progress.plan):
            drawing.line("carries", action.path, _PLAN, 0.02)
            if action.object_id in objects:
                drawing.outline("placements", objects[action.object_id].at(action.to).footprint, _PLAN)
        self._markers.publish(drawing.message)
        path, heading = published_plan(task, progress, self._heading)
        self._routes.publish(convert.route_msg(path, self._frame, heading))

    def show_outcome(self, goal: Goal, outcome: str, pose: Optional[Pose]) -> None:
        self._log.mode = None
        self._modes.publish("idle")
        self._routes.publish(convert.route_msg((), self._frame))
        self._markers.publish(self._begin(goal, outcome, pose or Pose(*goal.center)).message)

    def _begin(self, goal: Goal, label: str, pose: Pose) -> Drawing:
        drawing = Drawing(self._frame)
        drawing.outline("goal", _circle(goal.center, goal.radius), _GOAL)
        drawing.text("mode", label.upper(), Point(pose.x, pose.y - 0.8), (0.05, 0.05, 0.05), 0.3)
        return drawing


def _circle(center: Point, radius: float) -> Outline:
    return tuple(Pose(*center, step * math.tau / 32).to_world((radius, 0)) for step in range(32))


def _draw_robot(config: Config) -> MarkerArray:
    """Return the disc or the footprint that is planned for, with a spoke for its heading, fixed to the base frame."""
    drawing = Drawing(config.frames.base)
    drawing.outline("robot", outline_of(config.robot), _ROBOT)
    drawing.line("robot", (Point(0, 0), Point(config.robot.bumper, 0)), _ROBOT)
    for marker in drawing.message.markers:
        marker.frame_locked = True
    return drawing.message
