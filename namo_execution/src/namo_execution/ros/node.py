"""The execution node: carries out one step at a time, for as long as the decision node watches."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Callable

import rospy
from actionlib_msgs.msg import GoalStatus
from namo_msgs import msg

from namo_core.compat.class_names import name_with_size
from namo_core.compat.grasp_numbers import grasp_from_number
from namo_core.configuration.config import Config
from namo_core.errors import Cancelled, ExternallyCancelled, InputError, StepFailed, Unavailable, step_failure
from namo_core.skills.haul.hitch import Hitch
from namo_core.skills.push.lanes import sides_of
from namo_core.values.geometry import Pose
from namo_core.values.grasp import HAUL, LIFT, PUSH
from namo_core.values.snapshot import Snapshot
from namo_execution.hauling import follow
from namo_execution.pushing import back_off
from namo_execution.ros.base import RosBase
from namo_execution.ros.driver import Check, Driver
from namo_execution.ros.pusher import RosPusher
from namo_execution.ros.waiting import Waiter
from namo_execution.steering import Interruptible, turn_to
from namo_ros import convert
from namo_ros.client import Client
from namo_ros.clock import Deadline, Pulse, Watchdog
from namo_ros.frames import Frames
from namo_ros.links import await_links
from namo_ros.node import OK, WARN, Health, publish_health, run_node
from namo_ros.server import Ending, Job, Server, Worker

_STEERING_PERIOD_S = 0.09
_TURN_TOLERANCE = 0.05
"""In radians. A robot that pushes turns by odometry: move_base drives off whenever the pose in the map jumps."""


class ExecutionNode:
    def __init__(self, config: Config) -> None:
        self._config, self._pulse, self._frames = config, Pulse("execution"), Frames.of(config)
        self._driver = Driver(config, self._pulse, self._frames)
        self._grasp = Client(config.topics.arm + "/grasp", msg.GraspAction, self._pulse, config.timeouts)
        self._release = Client(
            config.topics.arm + "/release", msg.ReleaseAction, self._pulse, config.timeouts
        )
        steers = set(config.skills) - {LIFT}
        waiter = Waiter(config.timeouts.clock, self._pulse.wait)
        self._base = RosBase(config, self._frames, waiter) if steers else None
        self._pusher = RosPusher(config, self._base) if self._base and PUSH in steers else None
        self._woken_at = 0.0
        self._holding, self._result = "", msg.StepResult()
        self._doing, self._last_failure = "idle", ""
        self._frames.on_change(self._on_tf)
        rospy.Subscriber(config.topics.arm + "/state", msg.ArmState, self._on_arm)
        self._worker = Worker(self._pulse)
        Server("namo/step", msg.StepAction, self._execute, self._worker)
        publish_health(self._health)

    def _on_tf(self) -> None:
        """Steering goes on with the next pose, but need not with each."""
        now = rospy.get_time()
        if self._doing in (PUSH, HAUL, msg.StepGoal.TURN) and abs(now - self._woken_at) > _STEERING_PERIOD_S:
            self._woken_at = now
            self._pulse.wake()

    def _on_arm(self, state: msg.ArmState) -> None:
        self._holding = state.load.object.id
        self._pulse.wake()

    def _execute(self, job: Job) -> Any:
        self._doing, self._result = job.goal.kind, msg.StepResult()
        try:
            return self._step(job)
        except (StepFailed, Unavailable) as error:
            self._last_failure = f"{self._doing}: {error}"
            rospy.logwarn("%s", self._last_failure)
            self._result.unavailable = isinstance(error, Unavailable)
            return Ending(GoalStatus.ABORTED, self._result, str(error))
        except Cancelled as error:
            return Ending(GoalStatus.PREEMPTED, self._result, str(error))
        finally:
            self._driver.stop()
            self._doing = "idle"

    def _drive(self, job: Job, snapshot: Snapshot, check: Callable[[Job], None]) -> None:
        """A drive that replaces a drive takes over with the base still moving."""
        while True:
            try:
                return self._driver.drive(snapshot, convert.path_from(job.goal.path), partial(check, job))
            except Cancelled:
                after = self._worker.successor
                if after is None or after.goal.kind != after.goal.DRIVE or not after.goal.path:
                    raise
                self._worker.hand_over(Ending(GoalStatus.PREEMPTED, self._result, job.withdrawn), after)
                job, snapshot = after, convert.snapshot_from(after.goal.snapshot, self._config.object_classes)

    def _step(self, job: Job) -> msg.StepResult:
        step, timeouts, holding = job.goal, self._config.timeouts, self._holding
        snapshot = convert.snapshot_from(step.snapshot, self._config.object_classes)
        await_links(self._pulse, self._frames, "decision", timeouts, job.check)
        watchdog = Watchdog(self._pulse, "decision", timeouts.supervision, timeouts.clock)

        def check(job: Job = job) -> None:
            job.check()
            if watchdog.barks():
                raise StepFailed("stopped, because the decision node no longer supervises")
            if step.kind in (step.DRIVE, HAUL) and snapshot.load and holding and self._holding != holding:
                raise StepFailed(f"the arm has dropped {holding}")

        if step.kind in (step.DRIVE, step.TURN) and self._base and self._pusher:
            self._base.anchor()
            if back_off(Interruptible(self._base, check), snapshot, self._config.robot):
                snapshot = replace(snapshot, pose=self._frames.robot()[0])
        if step.kind == step.DRIVE and step.path:
            self._drive(job, snapshot, check)
        elif step.kind == step.TURN and self._base and self._pusher:
            turn_to(Interruptible(self._base, check), step.to.theta, _TURN_TOLERANCE)
        elif step.kind == step.TURN:
            self._driver.turn(snapshot, step.to.theta, check)
        elif step.kind in (step.GRASP, step.RELEASE):
            return self._handle(step, snapshot, check)
        elif step.kind == HAUL and self._base and snapshot.load and step.path:
            track = convert.track_from(step.path)
            self._base.anchor()
            hitch = Hitch.at(snapshot.load.item, track[0].point)
            follow(Interruptible(self._base, check), hitch, track, self._config.drive.haul_speed)
        elif step.kind == PUSH and self._pusher:
            self._push(self._pusher, step, snapshot, check)
        else:
            raise InputError(f"{step.kind!r} is not a step of this robot, or has no path")
        return self._result

    def _push(self, pusher: RosPusher, step: msg.StepGoal, snapshot: Snapshot, check: Check) -> None:
        item = convert.object_from(
            step.load.object, {name_with_size(each.kind): each.kind for each in snapshot.objects}
        )
        grasp = grasp_from_number(step.load.grasp)
        if grasp.skill != PUSH or grasp.index not in sides_of(item.kind.outline):
            raise InputError(f"object {item.id!r} has no side {step.load.grasp}")

        def report(pose: Pose) -> None:
            self._result.pose = convert.pose_msg(pose)

        pusher.push(item, grasp.index, convert.pose_from(step.to), check, report)

    def _handle(self, step: msg.StepGoal, snapshot: Snapshot, check: Check) -> msg.StepResult:
        load = convert.load_from(step.load, convert.classes_from(step.snapshot.classes, {}))
        if load is None:
            raise InputError("the step names no object")
        header, kind = step.snapshot.occupancy.header, convert.class_msg(load.item.kind)
        others = tuple(item for item in snapshot.objects if item.id != load.item.id)
        if step.kind == step.GRASP:
            self._call(self._grasp, msg.GraspGoal(header, step.load.object, kind, step.load.grasp), check)
            self._driver.show(replace(snapshot, objects=others))
            return msg.StepResult()
        pose = self._call(self._release, msg.ReleaseGoal(header, step.load, kind, step.to), check).pose
        self._driver.show(replace(snapshot, objects=(*others, load.item.at(convert.pose_from(pose)))))
        return msg.StepResult(pose=pose)

    def _call(self, arm: Client, goal: Any, check: Check) -> Any:
        arm.connect(check)
        deadline = Deadline(self._config.timeouts.arm)

        def check_in_time() -> None:
            check()
            if deadline.passed():
                raise StepFailed(f"the arm did not finish within {self._config.timeouts.arm:g} s")

        arm.send(goal)
        reply = arm.wait(check_in_time)
        if reply.withdrawn:
            raise ExternallyCancelled.on(arm.name)
        if not reply.succeeded:
            raise step_failure(reply.text or "the arm failed, and gave no cause")
        return reply.result

    def _health(self) -> Health:
        has_arm = set(self._config.skills) - {PUSH}
        clients = [self._driver.move_base, *((self._grasp, self._release) if has_arm else ())]
        missing = ", ".join(client.name for client in clients if not client.connected)
        values = {"load": self._holding, "last failure": self._last_failure}
        return Health(WARN, f"no server on {missing}", values) if missing else Health(OK, self._doing, values)


def main() -> None:
    run_node("namo_execution", ExecutionNode)
