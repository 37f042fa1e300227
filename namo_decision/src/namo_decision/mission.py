"""Serving navigation goals: the outer loop for each, the final turn, pauses, the hand-over, and checkpoints."""

from __future__ import annotations

import contextlib
import threading
import time
from dataclasses import replace
from typing import Callable, NamedTuple, Optional, Protocol

from namo_core.configuration.config import Config
from namo_core.errors import Cancelled, Replaced, StepFailed, Unavailable
from namo_core.runtime.action_client import Check
from namo_core.runtime.clock import Clock, Deadline
from namo_core.runtime.goal_queue import GoalQueue, Job
from namo_core.values.cause import Cause
from namo_core.values.ports import Ports
from namo_core.values.result import Outcome, Progress, RunResult
from namo_core.values.snapshot import Task
from namo_decision.audit.log import AuditLog
from namo_decision.context import Context
from namo_decision.events import Event
from namo_decision.failures import Failure
from namo_decision.layers.stack import LayerStack
from namo_decision.loop import OuterLoop
from namo_decision.operator.remote import RemoteOperator
from namo_decision.recorder import RunRecorder
from namo_decision.remote.executor import RemoteExecutor
from namo_decision.remote.maps import RemoteMaps
from namo_decision.remote.planner import RemotePlanner

_FEEDBACK_PERIOD_S = 0.5
_CHECKPOINT_PERIOD_S = 1.0
_TURN_ATTEMPTS = 3


class NavigationGoal(NamedTuple):
    """A task, and the yaw in the map at which the robot is to end, if any."""

    task: Task
    heading: Optional[float] = None


class RemotePorts(NamedTuple):
    maps: RemoteMaps
    planner: RemotePlanner
    executor: RemoteExecutor


class MissionListener(Protocol):
    """What the decision node shows and stores of a mission. Each job's goal is a `NavigationGoal`."""

    def goal_started(self, job: Job) -> None: ...

    def decided(self, job: Job, progress: Progress) -> None: ...

    def send_feedback(self, job: Job, step: str) -> None: ...

    def save_checkpoint(self, job: Job, so_far: RunResult) -> None: ...

    def robot_stopped(self, job: Job, result: RunResult) -> None:
        """Is called when the work on a goal has ended, unless a newer goal has taken it over."""


class Mission:
    """Works on the current job in `goals`.

    `connect` makes the ports. They must call the given check all the time, and say which step they begin.
    """

    def __init__(
        self,
        config: Config,
        clock: Clock,
        goals: GoalQueue,
        layers: LayerStack,
        listener: MissionListener,
        connect: Callable[[Check, Callable[[str], None]], RemotePorts],
        audit: Optional[AuditLog] = None,
    ) -> None:
        self._audit = audit or AuditLog()
        self._config, self._clock, self._goals = config, clock, goals
        self._layers, self._listener = layers, listener
        self._recorder = RunRecorder(time.perf_counter)
        self._loop: Optional[OuterLoop] = None
        self._not_served: Optional[Job] = None
        """The last successor that was found to need a stop, so that it is not examined again."""
        self._step = "decide"
        self._feedback_due = Deadline(clock, _FEEDBACK_PERIOD_S)
        self._checkpoint_due = Deadline(clock, _CHECKPOINT_PERIOD_S)
        self._map_replaced = threading.Event()
        self.ports = connect(self._check, self._on_step)
        self.operator = RemoteOperator(config, layers.forbidden_objects, self.ports.executor, self._audit)

    @property
    def step(self) -> str:
        """What the robot is doing, as the feedback names it."""
        state = self.operator.state
        if state.is_paused:
            return "paused"
        return "ask" if state.open_request else self._step

    def note_map_replaced(self) -> None:
        """Have the next goal forget what was learnt on the old map. Any thread may call it."""
        self._map_replaced.set()

    def run(self) -> RunResult:
        """Work on the current goal and on those that take over from it. Return the result of the last."""
        self._recorder = RunRecorder(time.perf_counter, self._save_checkpoint, self._audit)
        self._step = "decide"
        self.ports.planner.same_run = False
        self.ports.maps.warning = ""
        if self._map_replaced.is_set():
            self._map_replaced.clear()
            self._layers.reset(Event.NEW_MAP)
        self._start_goal()
        try:
            result = self._navigate()
        finally:
            self._loop = None
            rest_of_trail = self.ports.executor.halt()
            self._layers.reset(Event.RUN_ENDED)
        actions = self._recorder.result(result.outcome, result.cause, "", rest_of_trail).actions
        result = self._with_mapping_warning(replace(result, actions=actions))
        self._listener.robot_stopped(self._goals.current, result)
        return result

    @property
    def _goal(self) -> NavigationGoal:
        goal: NavigationGoal = self._goals.current.goal
        return goal

    def _start_goal(self) -> None:
        self.ports.maps.goal = self._goal.task.goal.center if self._config.grows else None
        self._listener.goal_started(self._goals.current)
        self._save_checkpoint()

    def _navigate(self) -> RunResult:
        recorder, maps = self._recorder, self.ports.maps
        try:
            maps.expect_change()
            with recorder.stopwatch.paused():  # Waiting for the other nodes to start is not planning time.
                maps.snapshot()
            while True:
                result = self._run_loop()
                # The robot may be moved out of the goal while its final turn is paused.
                with contextlib.suppress(Failure):
                    if result.outcome is Outcome.REACHED and self._goal.heading is not None:
                        self._turn_to(self._goal.heading)
                    return result
        except Cancelled as error:
            return recorder.result(Outcome.CANCELLED, Cause.CANCELLED, str(error))
        except Unavailable as error:
            return recorder.result(Outcome.GAVE_UP, Cause.UNAVAILABLE, str(error))
        except StepFailed as error:
            return recorder.result(Outcome.GAVE_UP, Cause.TURN_FAILED, str(error))

    def _run_loop(self) -> RunResult:
        task, ports, settings = self._goal.task, Ports(*self.ports), self._config.settings
        robot = Context(task, ports, settings, self._on_progress, self._recorder, self._layers, self.operator)
        self._loop = OuterLoop(robot)
        result = self._loop.run()
        self._loop = None
        return result

    def _turn_to(self, heading: float) -> None:
        for _ in range(_TURN_ATTEMPTS - 1):
            with contextlib.suppress(StepFailed):
                return self.ports.executor.turn(heading)
        self.ports.executor.turn(heading)

    def _with_mapping_warning(self, result: RunResult) -> RunResult:
        """Return a result whose reason also gives mapping's complaint, which may be why the goal has failed."""
        warning = self.ports.maps.warning
        if result.outcome in (Outcome.REACHED, Outcome.CANCELLED) or warning in result.reason:
            return result
        return replace(result, reason=f"{result.reason}; meanwhile, {warning}")

    def _check(self) -> None:
        """Serve the clients, and stay here for as long as the robot is paused."""
        self._serve_clients()
        if self.operator.is_paused:
            with self._recorder.stopwatch.paused(), self.ports.executor.paused():
                while self.operator.is_paused:
                    self._clock.sleep()
                    self._serve_clients()

    def _serve_clients(self) -> None:
        self._hand_over()
        self._goals.current.check()
        if self._checkpoint_due.passed():
            self._save_checkpoint()
        if self._feedback_due.passed():
            self._send_feedback()

    def _hand_over(self) -> None:
        """Go on for a newer goal without a stop, if what the robot is doing serves that goal too."""
        successor, loop = self._goals.successor, self._loop
        if successor is None or loop is None or successor is self._not_served:
            return
        task = successor.goal.task
        if (task.move_nothing and not self._goal.task.move_nothing) or not loop.serves(task.goal):
            self._not_served = successor
            return
        self._goals.hand_over(
            self._recorder.result(Outcome.CANCELLED, Cause.CANCELLED, str(Replaced())), successor
        )
        self._recorder.start_next_run()
        loop.retarget(task)
        self._start_goal()

    def _save_checkpoint(self) -> None:
        self._checkpoint_due.renew()
        so_far = self._recorder.result(
            Outcome.GAVE_UP, Cause.UNAVAILABLE, "", self.ports.executor.peek_trail()
        )
        self._listener.save_checkpoint(self._goals.current, so_far)

    def _on_progress(self, progress: Progress) -> None:
        self._listener.decided(self._goals.current, progress)
        self._send_feedback()

    def _on_step(self, step: str) -> None:
        self._step = step
        self._send_feedback()

    def _send_feedback(self) -> None:
        self._feedback_due.renew()
        self._listener.send_feedback(self._goals.current, self.step)
