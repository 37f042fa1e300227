"""An action client whose every wait ends."""

from __future__ import annotations

import time
from typing import Any, Callable, List, Optional

import actionlib
import rospy
from actionlib_msgs.msg import GoalID, GoalStatus, GoalStatusArray

from namo_core.configuration.sections import Timeouts
from namo_core.errors import ShuttingDown, Unavailable
from namo_core.runtime.action_client import Check, GoalState, Reply
from namo_core.runtime.clock import Deadline, WaitLogger
from namo_ros.arrays import fast_action
from namo_ros.clock import RosClock

_LIVE = (GoalStatus.PENDING, GoalStatus.ACTIVE)
_STOP_WAIT_S = 5.0


class Client:
    """An `ActionClient` on actionlib. It cancels the goals that this node left running when it last died.

    `encode` turns what `send` is given into a goal message, and `decode` a result message into `Reply.result`.
    """

    def __init__(
        self,
        name: str,
        spec: Any,
        clock: RosClock,
        timeouts: Timeouts,
        encode: Callable[[Any], Any] = lambda goal: goal,
        decode: Callable[[Any], Any] = lambda result: result,
    ) -> None:
        self.name = name
        self.goal_id = ""
        self._clock, self._timeouts = clock, timeouts
        self._encode, self._decode = encode, decode
        self._patience = timeouts.start
        self._handle: Any = None
        self._reply: Optional[Reply] = None
        self._sending = self._answering = False
        self._sockets: List[Any] = []
        self._silence = Deadline(clock, timeouts.server)
        self._listed_at = self._silent_since = 0.0
        """The wall time at which the server last listed the goal, and that from which `_silence` counts."""
        self._client = actionlib.ActionClient(name, fast_action(spec))
        rospy.Subscriber(self._client.status_sub.resolved_name, GoalStatusArray, self._on_status)

    @property
    def connected(self) -> bool:
        """Whether all five topics are connected. `wait_for_server` tests the same, but stops with the clock."""
        client, status = self._client, self._client.last_status_msg
        if status is None or not self._answering:
            return False
        server = status._connection_header["callerid"]
        return all(
            topic.impl.has_connection(server) for topic in (client.pub_goal, client.pub_cancel)
        ) and all(_sockets(topic) for topic in (client.status_sub, client.result_sub, client.feedback_sub))

    @property
    def server(self) -> str:
        """The name of the node that serves the action, once it has been heard."""
        status = self._client.last_status_msg
        return str(status._connection_header["callerid"]) if status else ""

    @property
    def is_running(self) -> bool:
        return self._handle is not None and self.reply() is None

    def connect(self, check: Check) -> None:
        """Wait for the server. `check` may raise to end the wait."""
        started, logger = self._clock.wall(), WaitLogger(self._clock)
        while not self.connected:
            check()
            logger.waiting(f"an action server on {self.name}, for up to {self._patience:g} s")
            if self._clock.wall() - started > self._patience:
                raise Unavailable(f"no action server has answered on {self.name} for {self._patience:g} s")
            self._clock.sleep()
        self._patience = self._timeouts.server

    def send(self, goal: Any) -> None:
        self._sending, self._reply = True, None
        self._listed_at, self._sockets = time.monotonic(), _sockets(self._client.result_sub)
        self._handle = self._client.send_goal(self._encode(goal), lambda _: self._clock.wake())
        self.goal_id = self._handle.comm_state_machine.action_goal.goal_id.id
        self._sending = False

    def reply(self) -> Optional[Reply]:
        """Return how the last goal ended, or None while it runs."""
        handle = self._handle
        if handle is None:
            return self._reply
        hung_up = not any(socket in self._sockets for socket in _sockets(self._client.result_sub))
        if self._silent_since != self._listed_at:
            self._silent_since = self._listed_at
            self._silence.renew()
        done = handle.get_comm_state() == actionlib.CommState.DONE
        if done and handle.get_goal_status() != GoalStatus.LOST:
            self._reply = self._reply_of(handle)
            self._handle = None
        elif done or hung_up:
            self.abandon("has gone")
        # Servers publish their status by either clock, so both must have run out.
        elif self._silence.passed() and time.monotonic() - self._listed_at > self._timeouts.server:
            self.abandon()
        return self._reply

    def wait(self, check: Check) -> Reply:
        """Wait for the goal's end. If `check` raises, the goal is stopped first."""
        try:
            while True:
                reply = self.reply()
                if reply:
                    return reply
                check()
                self._clock.sleep()
        finally:
            self.stop()

    def cancel(self) -> None:
        """Cancel the last goal, and do not wait. Any thread may call it."""
        self._cancel(self.goal_id)

    def stop(self) -> None:
        """Cancel the goal if it still runs, and give the server a moment to end it."""
        if self._handle is None or self.reply():
            return
        self._cancel(self.goal_id)
        limit = time.monotonic() + _STOP_WAIT_S
        while not self.reply():
            if time.monotonic() > limit:
                self.abandon()
            self._clock.sleep()

    def abandon(self, cause: str = "has fallen silent") -> None:
        """Cancel without waiting. The server counts as gone until it speaks again."""
        self._cancel(self.goal_id)
        self._handle, self.goal_id, self._answering = None, "", False
        self._reply = Reply(GoalState.LOST, f"the server of {self.name} {cause}")

    def _reply_of(self, handle: Any) -> Reply:
        status, text, result = handle.get_goal_status(), handle.get_goal_status_text(), handle.get_result()
        if status in (GoalStatus.PREEMPTED, GoalStatus.RECALLED):
            # A standard action such as move_base has no other field in which our own servers could say so.
            state = GoalState.SHUT_DOWN if text == str(ShuttingDown()) else GoalState.WITHDRAWN
        else:
            state = GoalState.SUCCEEDED if status == GoalStatus.SUCCEEDED else GoalState.FAILED
        return Reply(state, text, None if result is None else self._decode(result))

    def _cancel(self, goal_id: str) -> None:
        if goal_id and not rospy.is_shutdown():
            self._client.pub_cancel.publish(GoalID(id=goal_id))

    def _on_status(self, message: GoalStatusArray) -> None:
        self._answering = True
        for entry in message.status_list:
            goal_id = entry.goal_id.id
            if self._sending or goal_id == self.goal_id:
                # An ended goal whose result never comes is lost too.
                if entry.status in (*_LIVE, GoalStatus.PREEMPTING, GoalStatus.RECALLING):
                    self._listed_at = time.monotonic()
            elif entry.status in _LIVE and goal_id.startswith(rospy.get_name() + "-"):
                self._cancel(goal_id)


def _sockets(subscriber: rospy.Subscriber) -> List[Any]:
    links = subscriber.impl.connections if subscriber.impl else ()
    return [link.socket for link in links if link.socket and not link.done]
