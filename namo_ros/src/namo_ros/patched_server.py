"""actionlib's server, patched where it would leave a client waiting."""

from __future__ import annotations

import threading
import time
from typing import Any, Callable, Dict

import actionlib
import rosgraph
import rospy

from namo_ros.node import while_up

_CONNECTION_WAIT_S = 10.0


class PatchedActionServer(actionlib.ActionServer):
    """An ActionServer without the status timer, which would stop with the clock and die when that is reset.

    A result waits for the node in `senders` that sent its goal. rospy tells a subscriber that it is connected
    a moment before it sends it anything, and a client whose result is lost then waits for ever.
    `on_result` gets the status and the result of each goal that ends, and returns the result to publish.
    """

    def __init__(self, *arguments: Any) -> None:
        self.senders: Dict[str, str] = {}
        self.on_result: Callable[[Any, Any], Any] = lambda status, result: result
        super().__init__(*arguments, auto_start=False)

    def initialize(self) -> None:
        super().initialize()
        if self.status_timer:
            self.status_timer.shutdown()

    def internal_goal_callback(self, goal: Any) -> None:
        if goal.goal_id.id:
            self.senders[goal.goal_id.id] = goal._connection_header["callerid"]
        super().internal_goal_callback(goal)

    def publish_result(self, status: Any, result: Any) -> None:
        result = self.on_result(status, result)
        sender = self.senders.pop(status.goal_id.id, None)
        if sender is None or self._reaches(sender):
            super().publish_result(status, result)
        else:
            threading.Thread(target=self._publish_late, args=(sender, status, result), daemon=True).start()

    def _publish_late(self, sender: str, status: Any, result: Any) -> None:
        limit = time.monotonic() + (_CONNECTION_WAIT_S if self._is_subscribed(sender) else 0)
        while time.monotonic() < limit and not self._reaches(sender):
            time.sleep(0.02)
        with while_up():
            super().publish_result(status, result)

    def _reaches(self, node: str) -> bool:
        return bool(self.result_pub.impl and self.result_pub.impl.has_connection(node))

    def _is_subscribed(self, node: str) -> bool:
        try:
            subscribers = dict(rosgraph.Master(rospy.get_name()).getSystemState()[1])
        except (OSError, rosgraph.MasterException):
            return False
        return node in subscribers.get(self.result_pub.resolved_name, ())
