"""Supervising a step of the execution node: its heartbeat, the look ahead, and braking if that node is lost."""

from __future__ import annotations

import logging
import threading
from enum import Enum, auto
from typing import Callable, NamedTuple, Optional

from namo_core.errors import ExternallyCancelled, ShuttingDown, StepFailed
from namo_core.runtime.action_client import ActionClient, Check, GoalState, Reply
from namo_core.runtime.clock import Clock, Deadline
from namo_core.runtime.peer import Peer
from namo_core.values.geometry import Pose
from namo_core.values.steps import RobotStep, StepRequest, StepResult
from namo_decision.remote.maps import RemoteMaps

_LOOK_AHEAD_PERIOD_S = 0.35

_log = logging.getLogger(__name__)


class ExecutionLost(StepFailed):
    """The execution node died, fell silent or shut down in the middle of a step. It is back now."""


class StepEnd(Enum):
    """How the wait for a step has ended, if not with an error."""

    COMPLETE = auto()
    BLOCKED = auto()
    """The look ahead found something in the robot's way, and the step was stopped."""
    LEFT_RUNNING = auto()
    """The step is near its end, and goes on while the next one is decided."""
    INTERRUPTED = auto()
    """`interrupt` has stopped the step, or has kept it from being sent."""


class LookAhead(NamedTuple):
    """What is asked while the base moves: whether it may go on, and whether it may be left to finish alone."""

    is_clear: Callable[[], bool]
    is_near_end: Callable[[], bool] = lambda: False


class ExecutionLink(NamedTuple):
    """The connections to the execution node and to the robot."""

    client: ActionClient
    """Its goal is a StepRequest, and its result a StepResult."""
    peer: Peer
    locate: Callable[[], Pose]
    brake: Callable[[], None]
    """Stops move_base, the arm and cmd_vel directly. They would go on with the goal of a client that has died."""


class StepSupervisor:
    """Sends one step at a time, and sees it to its end.

    `check` is called all the time, and raises if the goal is withdrawn. `on_step` is told the name of each step.
    """

    def __init__(
        self,
        link: ExecutionLink,
        maps: RemoteMaps,
        clock: Clock,
        check: Check,
        on_step: Callable[[str], None],
    ) -> None:
        self._link, self._client, self._maps = link, link.client, maps
        self._clock, self._check, self._on_step = clock, check, on_step
        self._handled_reply: Optional[Reply] = None
        self._stopped_for_stale_map = False
        self._lock = threading.Lock()
        self._is_under_way = self._is_interrupted = False
        self.object_pose: Optional[Pose] = None
        """Where the last step's object stands, if the execution node has said so."""
        self.was_lost = False
        """Whether the last step ended with no word from the execution node."""

    @property
    def is_interrupted(self) -> bool:
        return self._is_interrupted

    def interrupt(self) -> None:
        """Stop the robot now, and send no step until `clear_interrupt`. Any thread may call it.

        It waits neither for the working thread, which may be deciding while the base drives, nor for the other node.
        """
        with self._lock:
            self._is_interrupted = True
            if self._is_under_way:
                self._client.cancel()
                self._link.brake()

    def clear_interrupt(self) -> None:
        with self._lock:
            self._is_interrupted = False

    def run(self, step: RobotStep, look_ahead: Optional[LookAhead] = None) -> StepEnd:
        """Send a step and wait for it. It replaces one that was left running. Raises the step's error."""
        self.object_pose, self.was_lost = None, False
        try:
            is_sent = self._send(step)
        except BaseException:
            self.stop()
            raise
        return self.wait(look_ahead) if is_sent else StepEnd.INTERRUPTED

    def wait(self, look_ahead: Optional[LookAhead] = None) -> StepEnd:
        """Wait for the running step. Unless the result is LEFT_RUNNING, the robot stands afterwards."""
        end = None
        try:
            with self._maps.on_stall(self._stop_for_stale_map if look_ahead else lambda: None):
                end = self._supervise(look_ahead)
        finally:
            if end is not StepEnd.LEFT_RUNNING:
                self.stop()
        if self._is_interrupted and not self._has_succeeded():
            return StepEnd.INTERRUPTED
        if end is not None:
            if self._stopped_for_stale_map:
                raise StepFailed("the robot had to stop, because the map was stale")
            return end
        self._raise_unless_succeeded()
        return StepEnd.COMPLETE

    def stop(self) -> None:
        """End the running step, if there is one, and brake if the execution node does not answer."""
        self._client.stop()
        self._is_under_way = False
        self._maps.expect_change()
        reply = self._client.reply()
        if reply is not None and reply is not self._handled_reply:
            self._handled_reply = reply
            self.object_pose = _result_of(reply).object_pose
            self.was_lost = reply.state is GoalState.LOST
            if self.was_lost:
                _log.warning("lost the execution node: stopping the base and the arm")
                self._link.brake()
        self._on_step("decide")

    def _send(self, step: RobotStep) -> bool:
        """Send a step once the robot is ready. Return False if it has been interrupted before that."""
        reply = self._client.reply()
        if reply is not None and reply is not self._handled_reply and not self._is_interrupted:
            error = _result_of(reply).error
            if isinstance(error, ExternallyCancelled):  # While the last drive was left running.
                raise error
        self._client.connect(self._check)
        self._link.peer.wait_until_ready(self._link.locate, self._check)
        snapshot = self._maps.snapshot()
        self._on_step("carry" if step.is_travel and snapshot.load else step.name)
        self._check()
        self._stopped_for_stale_map = False
        with self._lock:
            if self._is_interrupted:
                return False
            self._is_under_way = True
            self._client.send(StepRequest(step, snapshot))
        return True

    def _supervise(self, look_ahead: Optional[LookAhead]) -> Optional[StepEnd]:
        """Wait for the step's reply, and return None. Return early if the look ahead says so."""
        watchdog = self._link.peer.watchdog()
        look_due = Deadline(self._clock, _LOOK_AHEAD_PERIOD_S)
        while self._client.reply() is None:
            self._check()
            if self._is_interrupted:
                break
            if watchdog.expired():
                self._client.abandon()
                break
            if look_ahead and look_ahead.is_near_end():
                return StepEnd.LEFT_RUNNING
            if look_ahead and look_due.passed():
                if not look_ahead.is_clear() or self._stopped_for_stale_map:
                    return StepEnd.BLOCKED
                look_due.renew()  # Only now, because looks with no pause between them leave no room for a heartbeat.
            self._clock.sleep()
        return None

    def _stop_for_stale_map(self) -> None:
        if not self._stopped_for_stale_map:
            _log.warning("stopping until there is a fresh map")
        self._stopped_for_stale_map = True
        self._client.stop()

    def _has_succeeded(self) -> bool:
        reply = self._client.reply()
        return reply is not None and reply.state is GoalState.SUCCEEDED

    def _raise_unless_succeeded(self) -> None:
        reply = self._client.reply()
        assert reply is not None
        error = _result_of(reply).error
        if reply.state is GoalState.SUCCEEDED:
            return
        if reply.state is GoalState.LOST or isinstance(error, ShuttingDown):
            self._client.connect(self._check)
            raise ExecutionLost(reply.text)
        if reply.state is GoalState.FAILED:
            raise error or StepFailed(reply.text)
        if self._stopped_for_stale_map:
            raise StepFailed("the robot had to stop, because the map was stale")
        raise error if isinstance(error, ExternallyCancelled) else ExternallyCancelled(self._client.name)


def _result_of(reply: Reply) -> StepResult:
    return reply.result or StepResult()
