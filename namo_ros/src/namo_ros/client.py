"""An action client whose every wait ends."""

from __future__ import annotations

import time
from typing import Any, Callable, List, NamedTuple, Optional

import actionlib
import rospy
from actionlib_msgs.msg import GoalID, GoalStatus, GoalStatusArray

from namo_core.configuration.config import Timeouts
from namo_core.errors import Unavailable
from namo_ros.arrays import fast_action
from namo_ros.clock import Deadline, Notice, Pulse

_LIVE = (GoalStatus.PENDING, GoalStatus.ACTIVE)
_STOP_WAIT_S = 5.0
SHUTTING_DOWN = "the node is shutting down"


class Reply(NamedTuple):
    """How a goal ended. LOST stands for a server that died or fell silent."""

    status: int
    text: str = ""
    result: Any = None

    @property
    def succeeded(self) -> bool:
        return bool(self.status == GoalStatus.SUCCEEDED)

    @property
    def withdrawn(self) -> bool:
        """Someone has cancelled or replaced the goal, and not the server itself."""
        return self.status in (GoalStatus.PREEMPTED, GoalStatus.RECALLED) and self.text != SHUTTING_DOWN

    @property
    def interrupted(self) -> bool:
        """The server gave no verdict on the goal."""
        return self.status in (GoalStatus.LOST, GoalStatus.PREEMPTED, GoalStatus.RECALLED)


class Client:
    """Has one goal at a time. It cancels those that an earlier life of this node left running."""

    def __init__(self, name: str, spec: Any, pulse: Pulse, timeouts: Timeouts) -> None:
        self.name = name
        self._pulse, self._timeouts = pulse, timeouts
        self._patience = timeouts.start
        self._handle: Any = None
        self._reply: Optional[Reply] = None
        self._goal_id = ""
        self._sending = self._answering = False
        self._sockets: List[Any] = []
        self._quiet, self._listed, self._quiet_since = Deadline(timeouts.server), 0.0, 0.0
        self._client = actionlib.ActionClient(name, fast_action(spec))
        rospy.Subscriber(self._client.status_sub.resolved_name, GoalStatusArray, self._on_status)

    @property
    def connected(self) -> bool:
        """As `wait_for_server` has it, which cannot be used: its time-out stops with the clock."""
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

    @property
    def lost(self) -> bool:
        """Whether the last goal ended without a word from the server."""
        return self._reply is not None and self._reply.status == GoalStatus.LOST

    def connect(self, check: Callable[[], None]) -> None:
        """Wait for the server. `check` may raise to end the wait."""
        started, notice = time.monotonic(), Notice()
        while not self.connected:
            check()
            notice.waiting(f"an action server on {self.name}, for up to {self._patience:g} s")
            if time.monotonic() - started > self._patience:
                raise Unavailable(f"no action server has answered on {self.name} for {self._patience:g} s")
            self._pulse.wait()
        self._patience = self._timeouts.server

    def send(self, goal: Any) -> None:
        self._sending, self._reply = True, None
        self._listed, self._sockets = time.monotonic(), _sockets(self._client.result_sub)
        self._handle = self._client.send_goal(goal, lambda _: self._pulse.wake())
        self._goal_id = self._handle.comm_state_machine.action_goal.goal_id.id
        self._sending = False

    def reply(self) -> Optional[Reply]:
        """None while the goal runs."""
        handle = self._handle
        if handle is None:
            return self._reply
        hung_up = not any(socket in self._sockets for socket in _sockets(self._client.result_sub))
        if self._quiet_since != self._listed:
            self._quiet_since = self._listed
            self._quiet.renew()
        done = handle.get_comm_state() == actionlib.CommState.DONE
        if done and handle.get_goal_status() != GoalStatus.LOST:
            self._reply = Reply(handle.get_goal_status(), handle.get_goal_status_text(), handle.get_result())
            self._handle = None
        elif done or hung_up:
            self.abandon("has gone")
        # Servers publish their status by either clock, so both must have run out.
        elif self._quiet.passed() and time.monotonic() - self._listed > self._timeouts.server:
            self.abandon()
        return self._reply

    def wait(self, check: Callable[[], None]) -> Reply:
        """Wait for the goal's end. If `check` raises, the goal is stopped first."""
        try:
            while True:
                reply = self.reply()
                if reply:
                    return reply
                check()
                self._pulse.wait()
        finally:
            self.stop()

    def stop(self) -> None:
        """Cancel the goal if it still runs, and give the server a moment to end it."""
        if self._handle is None or self.reply():
            return
        self._cancel(self._goal_id)
        limit = time.monotonic() + _STOP_WAIT_S
        while not self.reply():
            if time.monotonic() > limit:
                self.abandon()
            self._pulse.wait()

    def abandon(self, cause: str = "has fallen silent") -> None:
        """Cancel without waiting. The server counts as gone until it speaks again."""
        self._cancel(self._goal_id)
        self._handle, self._goal_id, self._answering = None, "", False
        self._reply = Reply(GoalStatus.LOST, f"the server of {self.name} {cause}")

    def _cancel(self, goal_id: str) -> None:
        if goal_id and not rospy.is_shutdown():
            self._client.pub_cancel.publish(GoalID(id=goal_id))

    def _on_status(self, message: GoalStatusArray) -> None:
        self._answering = True
        for entry in message.status_list:
            goal_id = entry.goal_id.id
            if self._sending or goal_id == self._goal_id:
                # An ended goal whose result never comes is lost too.
                if entry.status in (*_LIVE, GoalStatus.PREEMPTING, GoalStatus.RECALLING):
                    self._listed = time.monotonic()
            elif entry.status in _LIVE and goal_id.startswith(rospy.get_name() + "-"):
                self._cancel(goal_id)


def _sockets(subscriber: rospy.Subscriber) -> List[Any]:
    links = subscriber.impl.connections if subscriber.impl else ()
    return [link.socket for link in links if link.socket and not link.done]
