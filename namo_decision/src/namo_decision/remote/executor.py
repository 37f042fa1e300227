"""The outer loop's executor: steps for the execution node."""

from __future__ import annotations

from contextlib import contextmanager, nullcontext, suppress
from typing import Callable, Iterator, Optional

from namo_core.configuration.config import Config
from namo_core.errors import StepFailed
from namo_core.runtime.action_client import Check
from namo_core.runtime.clock import Clock, Deadline, PausableClock
from namo_core.skills.registry import skill_of
from namo_core.values.actions import ManipulationAction
from namo_core.values.geometry import Path, Pose, PosePath, path_length, rest_of
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_core.values.ports import ManipulationMonitor
from namo_core.values.snapshot import Load
from namo_core.values.steps import RobotStep, StepKind
from namo_core.values.trail import Trail
from namo_decision.remote.maps import RemoteMaps
from namo_decision.remote.resumption import StepResumer
from namo_decision.remote.trail import TrailRecorder
from namo_decision.supervisor import ExecutionLink, ExecutionLost, LookAhead, StepEnd, StepSupervisor

_BLEND_S = 3.0
"""A blended drive returns about so many seconds before its end, which is the time to decide on the next."""


class RemoteExecutor:
    """Turns each call of the `Executor` port into a supervised step, and records where the robot drives."""

    def __init__(
        self,
        config: Config,
        clock: Clock,
        link: ExecutionLink,
        maps: RemoteMaps,
        trail: TrailRecorder,
        check: Check,
        on_step: Callable[[str], None],
    ) -> None:
        self._config, self._clock, self._locate = config, PausableClock(clock), link.locate
        self._maps, self._trail = maps, trail
        self._check, self._on_step = check, on_step
        self._supervisor = StepSupervisor(link, maps, clock, check, on_step)
        self._steps = StepResumer(self._supervisor, maps, link.locate)
        self._blending: Optional[LookAhead] = None
        """The look ahead of a drive that was left running."""

    def interrupt(self) -> None:
        """Stop the robot now. It goes on with its step after a look at the map. Any thread may call it."""
        self._supervisor.interrupt()

    def abort_step(self) -> None:
        """Stop the robot now, and make the loop decide anew. Any thread may call it."""
        self._steps.abort()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Let the robot stand during a block, which no time limit counts. Later maps are newer than its end."""
        with self._clock.paused():
            self._steps.stand_still()
            try:
                yield
            finally:
                self._maps.expect_change()

    def now(self) -> float:
        """Return the robot's clock, which leaves out the pauses."""
        return self._clock.now()

    def wait(self, seconds: float) -> None:
        self._on_step("wait")
        over = Deadline(self._clock, seconds, self._config.timeouts.clock)
        while not over.passed():
            self._check()
            self._clock.sleep()
        self._maps.expect_change()

    def drive(self, path: Path, is_clear: Callable[[], bool], blend: bool = False) -> None:
        """Drive along a path. With `drive/handover` at 0 no drive is blended, since the base stops at each goal."""
        early_m = 0.0
        if blend and self._config.drive.handover:
            early_m = min(_BLEND_S * self._config.robot.speed, path_length(path) / 2)

        def is_near_end() -> bool:
            return early_m > 0 and path_length(rest_of(path, self._locate().point)) < early_m

        self._blending = None
        self._trail.start()
        try:
            end = self._steps.run(RobotStep(StepKind.DRIVE, path), LookAhead(is_clear, is_near_end))
            if end is StepEnd.LEFT_RUNNING:
                self._blending = LookAhead(is_clear)
        finally:
            if self._blending is None:
                self._trail.stop()

    def follow(self, track: PosePath, is_clear: Callable[[], bool]) -> None:
        self._finish_drive()
        with self._trail.recording():
            self._steps.run(RobotStep.following(track), LookAhead(is_clear))

    def wait_until_stopped(self) -> bool:
        """Let a blended drive finish. Return whether one was under way, or the robot has been paused since its step."""
        was_driving, was_paused = self._finish_drive(), self._supervisor.is_interrupted
        if was_paused:
            self._steps.look()
        return was_driving or was_paused

    def _finish_drive(self) -> bool:
        look_ahead, self._blending = self._blending, None
        if look_ahead is None:
            return False
        try:
            with suppress(StepFailed):  # The next decision meets whatever has stopped the robot.
                self._supervisor.wait(look_ahead)
        finally:
            self._trail.stop()
        return True

    def halt(self) -> Trail:
        """Stop a drive that was left running, and return the rest of the trail. Never raises."""
        if self._blending is not None:
            self._blending = None
            self._supervisor.stop()
            self._trail.stop()
        return self.take_trail()

    def turn(self, yaw: float) -> None:
        self._finish_drive()
        self._run_in_place(RobotStep(StepKind.TURN, to=Pose(0, 0, yaw)))

    def grasp(self, item: MapObject, grasp: Grasp) -> None:
        step = RobotStep(StepKind.GRASP, target=Load(item, grasp))
        try:
            self._run_in_place(step)
        except ExecutionLost:
            if self._maps.snapshot().load is None:
                self._run_in_place(step)
        self._maps.expect_change(holding=True)

    def release(self, load: Load, to: Pose) -> Pose:
        self._run_in_place(RobotStep(StepKind.RELEASE, target=load, to=to))
        self._maps.expect_change(holding=False)
        return self._steps.object_pose or to

    def manipulate(self, item: MapObject, action: ManipulationAction, monitor: ManipulationMonitor) -> None:
        target = Load(item, action.skill_grasp)
        step = RobotStep(StepKind.MANIPULATE, action.path, action.headings, target, action.to)
        if skill_of(target.grasp).holds_load:
            self._move_held(step, monitor)
        else:
            self._move_unheld(step, item, monitor)

    def take_trail(self) -> Trail:
        return self._trail.take()

    def peek_trail(self) -> Trail:
        """Return what `take_trail` would, but keep it."""
        return self._trail.peek()

    def _run_in_place(self, step: RobotStep, look_ahead: Optional[LookAhead] = None) -> None:
        """Run a step that is no travel. Its motion is recorded only for a robot whose heading matters."""
        with self._trail.recording() if self._trail.has_headings else nullcontext():
            self._steps.run(step, look_ahead)

    def _move_held(self, step: RobotStep, monitor: ManipulationMonitor) -> None:
        """Run a step with a load, and report the poses that the robot has passed."""
        self._trail.take()
        self._trail.await_new_pose()  # The grasp has turned the robot.
        self._trail.start()
        try:
            self._steps.run(step, LookAhead(monitor.is_clear))
        finally:
            self._trail.stop()
            for pose in self._trail.take_track():
                monitor.robot_passed(pose)

    def _move_unheld(self, step: RobotStep, item: MapObject, monitor: ManipulationMonitor) -> None:
        """Run a step such as a push, and report where the object stands, however the step ends."""
        try:
            self._run_in_place(step, LookAhead(monitor.is_clear))
        except ExecutionLost:
            self._maps.snapshot()
            raise
        finally:
            pose = self._steps.object_pose
            if self._supervisor.was_lost and self._maps.last:
                mapped = self._maps.last.object_named(item.id)
                pose = mapped.pose if mapped else None
            if pose is not None:
                monitor.object_moved(pose)
            self._trail.stop()
