"""The outer loop's executor: the execution node."""

from __future__ import annotations

import time
from contextlib import suppress
from typing import Any, Callable, Optional

import rospy
from actionlib_msgs.msg import GoalID
from geometry_msgs.msg import Pose2D, Twist
from namo_msgs.msg import StepAction, StepGoal

from namo_core.configuration.config import Config
from namo_core.errors import Cancelled, ExternallyCancelled, StepFailed, Unavailable, step_failure
from namo_core.skills.base import Controller
from namo_core.skills.registry import skill_of
from namo_core.values.actions import ManipulationAction
from namo_core.values.geometry import Path, Pose, PosePath, path_length, rest_of
from namo_core.values.grasp import HAUL, LIFT, PUSH, Grasp
from namo_core.values.objects import MapObject
from namo_core.values.ports import ManipulationMonitor
from namo_core.values.snapshot import Load, Snapshot
from namo_decision.ros.maps import RemoteMaps
from namo_decision.ros.trail import Trail
from namo_ros import convert
from namo_ros.client import Client, Reply
from namo_ros.clock import Deadline, Pulse, Watchdog
from namo_ros.frames import Frames
from namo_ros.links import await_links

_LOOK_AHEAD_PERIOD_S = 0.35
_LEAD_S = 3.0
_TF_LAG_S = 1.0


class _Interrupted(StepFailed):
    """The execution node went away in the middle of a step."""


class _Rolling(Exception):
    """The drive is near its end, and goes on while the next is decided."""


class _Blocked(Exception):
    """The step was stopped on purpose."""


class RemoteExecutor:
    def __init__(
        self,
        config: Config,
        pulse: Pulse,
        frames: Frames,
        maps: RemoteMaps,
        check: Callable[[], None],
        on_step: Callable[[str], None],
    ) -> None:
        self._config, self._pulse, self._frames, self._maps = config, pulse, frames, maps
        self._check, self._on_step = check, on_step
        self._trail, self._has_stopped = Trail(frames), False
        self._rolling: Optional[Callable[[], bool]] = None
        self._last_reply: Optional[Reply] = None
        self.client = Client("namo/step", StepAction, pulse, config.timeouts)
        steers = set(config.skills) - {LIFT}
        self._velocity = rospy.Publisher(config.topics.cmd_vel, Twist, queue_size=1) if steers else None
        self._brakes = [
            rospy.Publisher(rospy.remap_name(name) + "/cancel", GoalID, queue_size=1)
            for name in (
                config.topics.move_base,
                config.topics.arm + "/grasp",
                config.topics.arm + "/release",
            )
        ]

    def now(self) -> float:
        return float(rospy.get_time())

    def wait(self, seconds: float) -> None:
        self._on_step("wait")
        over = Deadline(seconds, self._config.timeouts.clock)
        while not over.passed():
            self._check()
            self._pulse.wait()
        self._maps.expect_change()

    def drive(self, path: Path, is_clear: Callable[[], bool], blend: bool = False) -> None:
        """A base that is given every corner, with no `handover`, is not left to roll."""
        lead = _LEAD_S * self._config.robot.speed if blend and self._config.drive.handover else 0.0

        def has_rolled() -> bool:
            return path_length(rest_of(path, self._frames.robot()[0].point)) < min(
                lead, path_length(path) / 2
            )

        self._trail.recording, self._rolling = True, None
        self._trail.mark()
        try:
            step = StepGoal(kind=StepGoal.DRIVE, path=convert.path_msg(path))
            self._do_watching(step, is_clear, has_rolled if lead else lambda: False)
        except _Rolling:
            self._rolling = is_clear
        finally:
            if self._rolling is None:
                self._end_trail()

    def wait_until_stopped(self) -> bool:
        is_clear, self._rolling = self._rolling, None
        if is_clear is None:
            return False
        try:
            with suppress(StepFailed):  # The next decision meets whatever has stopped it.
                self._do_watching(None, is_clear)
        finally:
            self._end_trail()
        return True

    def halt(self) -> Path:
        """Stop a drive that rolls on, and give the rest of its trail. Never raises."""
        if self._rolling is None:
            return ()
        self._rolling = None
        self._end_step()
        self._end_trail()
        return self.take_trail()

    def peek_trail(self) -> Path:
        return self._trail.peek()

    def manipulate(self, item: MapObject, action: ManipulationAction, monitor: ManipulationMonitor) -> None:
        if skill_of(action.skill_grasp).controller is Controller.PUSH:
            self.push(item, action, monitor.is_clear, monitor.object_moved)
        else:
            self.haul(action.track, monitor.is_clear, monitor.robot_passed)

    def push(
        self,
        item: MapObject,
        action: ManipulationAction,
        is_clear: Callable[[], bool],
        report: Callable[[Pose], None],
    ) -> None:
        step = StepGoal(
            kind=PUSH, load=convert.load_msg(Load(item, action.skill_grasp)), to=convert.pose_msg(action.to)
        )
        earlier = self.client.reply()
        try:
            self._do_watching(step, is_clear)
        except _Interrupted:
            self._maps.snapshot()
            raise
        finally:
            reply, last = self.client.reply(), self._maps.last
            # The execution node leaves the pose at zero if it knows nothing new.
            if reply is not earlier and reply and reply.result and reply.result.pose != Pose2D():
                report(convert.pose_from(reply.result.pose))
            elif self.client.lost and last:
                for seen in (each for each in last.objects if each.id == item.id):
                    report(seen.pose)
            self._end_trail()

    def haul(self, track: PosePath, is_clear: Callable[[], bool], report: Callable[[Pose], None]) -> None:
        self._trail.take()
        self._await_pose()  # The hitch has turned the robot.
        self._trail.recording = True
        self._trail.mark()
        try:
            self._do_watching(StepGoal(kind=HAUL, path=convert.track_msg(track)), is_clear)
        finally:
            self._end_trail()
            for pose in self._trail.take_track():
                report(pose)

    def _do_watching(
        self,
        step: Optional[StepGoal],
        is_clear: Callable[[], bool],
        has_rolled: Callable[[], bool] = lambda: False,
    ) -> None:
        due, blind = Deadline(_LOOK_AHEAD_PERIOD_S), False

        def halt() -> None:
            nonlocal blind
            if not blind:
                rospy.logwarn("stopping until there is a fresh map")
            blind = self._has_stopped = True
            self.client.stop()

        def look_ahead() -> None:
            if has_rolled():
                raise _Rolling
            if due.passed():
                if not is_clear() or blind:
                    raise _Blocked
                due.renew()  # Only now: looks that follow each other with no pause leave no room for a heartbeat.

        self._maps.on_stall = halt
        try:
            self._do(step, look_ahead)
        except _Blocked:
            # The loop takes a step for finished unless is_clear said no.
            if blind:
                raise StepFailed("the robot had to stop, because the map was stale") from None
        finally:
            self._maps.on_stall = lambda: None

    def _end_trail(self) -> None:
        self._await_pose()
        self._trail.recording = True
        self._trail.mark()
        self._trail.recording = False

    def turn(self, yaw: float) -> None:
        self.wait_until_stopped()
        self._do(StepGoal(kind=StepGoal.TURN, to=convert.pose_msg(Pose(0, 0, yaw))))

    def grasp(self, item: MapObject, grasp: Grasp) -> None:
        step = StepGoal(kind=StepGoal.GRASP, load=convert.load_msg(Load(item, grasp)))
        try:
            self._do(step)
        except _Interrupted:
            if self._maps.snapshot().load is None:
                self._do(step)
        self._maps.expect_change(holding=True)

    def release(self, load: Load, to: Pose) -> Pose:
        result = self._do(
            StepGoal(kind=StepGoal.RELEASE, load=convert.load_msg(load), to=convert.pose_msg(to))
        )
        self._maps.expect_change(holding=False)
        return convert.pose_from(result.pose)

    def take_trail(self) -> Path:
        return self._trail.take()

    def _do(self, step: Optional[StepGoal], look: Callable[[], None] = lambda: None) -> Any:
        """With no step, it sees the running one to its end."""
        is_rolling = False
        try:
            if step is not None:
                self._begin(step)
            reply = self._supervise(look)
        except _Rolling:
            is_rolling = True
            raise
        finally:
            if not is_rolling:
                self._end_step()
        if reply.succeeded:
            return reply.result
        if reply.withdrawn and not self._has_stopped:
            raise (
                Cancelled(reply.text)
                if reply.text.startswith(ExternallyCancelled.PREFIX)
                else ExternallyCancelled.on(self.client.name)
            )
        if reply.interrupted:
            self.client.connect(self._check)
            raise _Interrupted(reply.text)
        raise Unavailable(reply.text) if reply.result.unavailable else step_failure(reply.text)

    def _begin(self, step: StepGoal) -> None:
        last = self.client.reply()
        if last and last is not self._last_reply and last.text.startswith(ExternallyCancelled.PREFIX):
            raise Cancelled(last.text)  # While the base rolled on.
        self.client.connect(self._check)
        await_links(self._pulse, self._frames, "execution", self._config.timeouts, self._check)
        snapshot = self._snapshot()
        step.snapshot = convert.snapshot_msg(snapshot, self._config.frames.map, rospy.Time.now())
        self._on_step("carry" if step.kind == step.DRIVE and snapshot.load else step.kind)
        self._check()
        self._has_stopped = False
        self.client.send(step)

    def _end_step(self) -> None:
        was_running = self.client.is_running
        self.client.stop()
        self._maps.expect_change()
        reply = self.client.reply()
        if self.client.lost and (was_running or reply is not self._last_reply):
            self._brake()
        self._last_reply = reply
        self._on_step("decide")

    def _snapshot(self) -> Snapshot:
        """A fresh one: no step begins on a stale map, and waiting for it stops nothing."""
        on_stall, self._maps.on_stall = self._maps.on_stall, lambda: None
        try:
            return self._maps.snapshot()
        finally:
            self._maps.on_stall = on_stall

    def _supervise(self, look: Callable[[], None]) -> Reply:
        timeouts = self._config.timeouts
        watchdog = Watchdog(self._pulse, "execution", timeouts.supervision, timeouts.clock)
        while True:
            reply = self.client.reply()
            if reply:
                return reply
            self._check()
            if watchdog.barks():
                self.client.abandon()
                continue
            look()
            self._pulse.wait()

    def _brake(self) -> None:
        """move_base and the arm would go on with the goal of a client that has died."""
        rospy.logwarn("lost the execution node: stopping the base and the arm")
        for brake in self._brakes:
            brake.publish(GoalID())
        if self._velocity:
            self._velocity.publish(Twist())

    def _await_pose(self) -> None:
        """Until tf has caught up with the end of the drive."""
        ended, limit = rospy.Time.now(), time.monotonic() + _TF_LAG_S
        while time.monotonic() < limit:
            try:
                if self._frames.robot()[1] > ended:
                    return
            except Unavailable:
                return
            self._pulse.wait()
