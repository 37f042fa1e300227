"""The MoveIt arm's node: it serves grasps and releases, and publishes what the gripper holds."""

from __future__ import annotations

import threading
from functools import partial
from typing import Optional

import rospy
from namo_msgs.srv import MeasureObject
from std_msgs.msg import Bool

from namo_core.configuration.config import Config
from namo_core.errors import NamoError, StepFailed
from namo_core.skills.registry import skill_of
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load
from namo_execution.arm.handling import Handler, measure_steadily
from namo_execution.controllers.clearance import Clearance
from namo_execution.ros.arm.moveit import MoveItArm
from namo_execution.ros.base import cmd_vel_base
from namo_execution.waiting import Waiter
from namo_ros import convert
from namo_ros.arm import ArmServer
from namo_ros.clock import RosClock
from namo_ros.frames import Frames
from namo_ros.node import every, run_node
from namo_ros.server import RosJob
from namo_ros.snapshot_service import latest_snapshot
from namo_ros.topics import PAUSED

MEASURE_TIME_LIMIT_S = 20.0
WATCH_PERIOD_S = 0.1
POLL_PERIOD_S = 0.01


class ArmNode:
    def __init__(self, config: Config) -> None:
        self._waiter = Waiter(
            RosClock(POLL_PERIOD_S), config.timeouts.clock, rospy.core.is_shutdown_requested
        )
        self._server = ArmServer(config)
        self._measure_service = rospy.ServiceProxy("namo/measure", MeasureObject)
        self._in_use = threading.Lock()

        self._base = cmd_vel_base(config, Frames.of(config), self._waiter)
        arm = MoveItArm(config.topics.arm, self._waiter)
        self._handler = Handler(
            self._base,
            arm,
            self._measure,
            self._report,
            partial(Clearance.now, config.robot, latest_snapshot),
        )
        rospy.Subscriber(PAUSED, Bool, self._on_paused, tcp_nodelay=True)
        arm.connect(config.timeouts.start)
        self._handler.fold()
        self._report(None, None)

        self._server.serve(self._grasp, self._release)
        every(WATCH_PERIOD_S, self._watch_load)

    def _grasp(self, job: RosJob) -> None:
        item, grasp = job.goal
        if skill_of(grasp).on_floor:
            raise StepFailed(f"this arm only lifts, and cannot {grasp.skill} {item.id}")
        with self._in_use:
            self._base.anchor()
            self._handler.grasp(item, grasp.index, job.check)

    def _release(self, job: RosJob) -> Pose:
        with self._in_use:
            self._base.anchor()
            pose = self._handler.release(job.goal, job.check)
            return self._base.shift().compose(pose)

    def _on_paused(self, paused: Bool) -> None:
        if paused.data:
            self._handler.may_drive.clear()
        else:
            self._handler.may_drive.set()

    def _watch_load(self) -> None:
        try:
            with self._in_use:
                self._handler.check_load()
        except NamoError as error:
            rospy.logwarn("%s", error)

    def _measure(self, item: MapObject) -> Pose:
        """Return an object's measured pose in the anchored map. The service works in the current one."""
        return measure_steadily(self._ask_camera, self._base.shift, item)

    def _ask_camera(self, item: MapObject) -> Pose:
        reply = self._waiter.call(
            lambda: self._measure_service(convert.object_msg(item)), MEASURE_TIME_LIMIT_S, "namo/measure"
        )
        if not reply.found:
            raise StepFailed(f"the camera does not find {item.id}: {reply.reason}")
        return convert.pose_from(reply.pose)

    def _report(self, load: Optional[Load], placed: Optional[MapObject]) -> None:
        standing = placed and placed.at(self._base.shift().compose(placed.pose))
        self._server.publish_state(load, standing, rospy.Time.now())


def main() -> None:
    run_node("arm", ArmNode)
