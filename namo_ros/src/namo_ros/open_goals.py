"""An action server's open goals, kept on the parameter server so that they outlive the node."""

from __future__ import annotations

import contextlib
import json
import threading
import xmlrpc.client
from typing import Dict

import rospy


class OpenGoalStore:
    """Maps the id of each open goal to the node that sent it."""

    def __init__(self, action: str) -> None:
        self._key, self._lock = f"~open_goals/{action}", threading.Lock()
        self._senders: Dict[str, str] = {}

    def take_over(self) -> Dict[str, str]:
        """Return the goals that the node left open when it last died. They count as closed from now on."""
        left: Dict[str, str] = json.loads(rospy.get_param(self._key, "{}"))
        self._store()
        return left

    def open(self, goal_id: str, sender: str) -> None:
        with self._lock:
            self._senders[goal_id] = sender
            self._store()

    def close(self, goal_id: str) -> None:
        with self._lock:
            self._senders.pop(goal_id, None)
            self._store()

    def _store(self) -> None:
        """Write the goals to the parameter server, if it is there. Connected nodes work on without a master."""
        with contextlib.suppress(OSError, xmlrpc.client.Error, rospy.ROSException):
            rospy.set_param(self._key, json.dumps(self._senders))
