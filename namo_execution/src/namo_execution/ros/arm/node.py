"""Serves grasp and release, and publishes what the gripper holds."""

from __future__ import annotations

import threading
from typing import Optional

import rospy
from namo_msgs import msg
from namo_msgs.srv import MeasureObject

from namo_core.configuration.config import Config
from namo_core.errors import NamoError, StepFailed
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load
from namo_execution.arm.handling import Handler, measure_steadily
from namo_execution.ros.arm.moveit import MoveItArm
from namo_execution.ros.base import RosBase
from namo_execution.ros.waiting import Waiter
from namo_ros import convert
from namo_ros.frames import Frames
from namo_ros.node import every, run_node
from namo_ros.server import Job, Server, Worker

MEASURE_TIME_LIMIT_S = 20.0
WATCH_PERIOD_S = 0.1


class ArmNode:
    def __init__(self, config: Config) -> None:
        name = config.topics.arm
        self._frame = config.frames.map
        self._waiter = Waiter(config.timeouts.clock)
        self._state = rospy.Publisher(f"{name}/state", msg.ArmState, queue_size=5, latch=True)
        self._measure_service = rospy.ServiceProxy("namo/measure", MeasureObject)
        self._in_use = threading.Lock()

        self._base, arm = RosBase(config, Frames.of(config), self._waiter), MoveItArm(name, self._waiter)
        self._handler = Handler(self._base, arm, self._measure, self._report, config.robot.radius)
        arm.connect(config.timeouts.start)
        self._handler.fold()
        self._report(None, None)

        worker = Worker()
        Server(f"{name}/grasp", msg.GraspAction, self._grasp, worker)
        Server(f"{name}/release", msg.ReleaseAction, self._release, worker)
        every(WATCH_PERIOD_S, self._watch_load)

    def _grasp(self, job: Job) -> msg.GraspResult:
        kind = convert.class_from(job.goal.object_class)
        item = convert.object_from(job.goal.object, {kind.name: kind})
        with self._in_use:
            self._base.anchor()
            self._handler.grasp(item, job.goal.grasp, job.check)
        return msg.GraspResult()

    def _release(self, job: Job) -> msg.ReleaseResult:
        to = convert.pose_from(job.goal.to, "to")
        with self._in_use:
            self._base.anchor()
            pose = self._handler.release(to, job.check)
            return msg.ReleaseResult(convert.pose_msg(self._base.shift().compose(pose)))

    def _watch_load(self) -> None:
        try:
            with self._in_use:
                self._handler.check_load()
        except NamoError as error:
            rospy.logwarn("%s", error)

    def _measure(self, item: MapObject) -> Pose:
        """The service speaks of today's map, and the handler of the anchored one."""
        return measure_steadily(self._ask_camera, self._base.shift, item)

    def _ask_camera(self, item: MapObject) -> Pose:
        reply = self._waiter.call(
            lambda: self._measure_service(convert.object_msg(item)), MEASURE_TIME_LIMIT_S, "namo/measure"
        )
        if not reply.found:
            raise StepFailed(f"the camera does not find {item.id}: {reply.reason}")
        return convert.pose_from(reply.pose)

    def _report(self, load: Optional[Load], placed: Optional[MapObject]) -> None:
        header = rospy.Header(stamp=rospy.Time.now(), frame_id=self._frame)
        standing = placed and convert.object_msg(placed.at(self._base.shift().compose(placed.pose)))
        self._state.publish(header, convert.load_msg(load), standing or msg.Object())


def main() -> None:
    run_node("arm", ArmNode)
