"""An action server's open goals, kept on the parameter server so that they outlive the node."""

from __future__ import annotations

import contextlib
import json
import threading
import xmlrpc.client
from typing import Dict

import rospy


class Ledger:
    """`inherited` maps the id of each goal that an earlier life of the node left open to the node that sent it."""

    def __init__(self, action: str) -> None:
        self._key, self._lock = f"~open_goals/{action}", threading.Lock()
        self.inherited: Dict[str, str] = json.loads(rospy.get_param(self._key, "{}"))
        self._senders = dict(self.inherited)

    def open(self, goal_id: str, sender: str) -> None:
        with self._lock:
            self._senders[goal_id] = sender
            self._store()

    def close(self, goal_id: str) -> None:
        with self._lock:
            self._senders.pop(goal_id, None)
            self._store()

    def _store(self) -> None:
        """Connected nodes need no master, so a goal does not fail for the lack of one."""
        with contextlib.suppress(OSError, xmlrpc.client.Error, rospy.ROSException):
            rospy.set_param(self._key, json.dumps(self._senders))
