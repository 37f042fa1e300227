"""The operator's services and topics. A pause and the forbidden objects are kept on the parameter server."""

from __future__ import annotations

import contextlib
from typing import Any, Callable, Tuple

import rospy
from namo_msgs.msg import Intent
from namo_msgs.srv import AnswerRequest, ForbidObject
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from namo_core.errors import InputError, Unavailable
from namo_decision.audit.entries import Answer
from namo_decision.operator.remote import Notice, OperatorState, RemoteOperator
from namo_ros.messages.object_lists import object_msg
from namo_ros.messages.standard import pose_msg
from namo_ros.node import keep_parameter
from namo_ros.snapshot_service import latest_snapshot
from namo_ros.topics import PAUSED

_KEY = "namo/operator_state"
_REQUEST_STATES = {
    None: "asking",
    Answer.YES: "approved",
    Answer.NO: "refused",
    Answer.TIMED_OUT: "timed_out",
    Answer.WITHDRAWN: "withdrawn",
}


class OperatorServices:
    """Gives the operator the state from before a restart, and serves it. A new launch clears the parameter."""

    def __init__(self, operator: RemoteOperator, frame: str) -> None:
        self._operator, self._frame = operator, frame
        self._intents = rospy.Publisher("namo/intent", Intent, queue_size=10, latch=True)
        self._paused = rospy.Publisher(PAUSED, Bool, queue_size=1, latch=True, tcp_nodelay=True)
        kept = rospy.get_param(_KEY, {})
        for object_id in kept.get("forbidden", ()):
            operator.forbid(object_id)
        if kept.get("paused"):
            operator.pause()
        self._show_state(operator.state)
        operator.on_change.append(self._show_state)
        operator.on_notice.append(self._show_notice)
        rospy.Service("namo/pause", Trigger, lambda _: _reply(operator.pause))
        rospy.Service("namo/resume", Trigger, lambda _: _reply(operator.resume))
        rospy.Service(
            "namo/answer", AnswerRequest, lambda call: _reply(operator.answer, call.request_id, call.approve)
        )
        rospy.Service("namo/forbid", ForbidObject, self._forbid)

    def _forbid(self, call: Any) -> Tuple[bool, str, Any]:
        operator = self._operator
        success, message = _reply(operator.forbid if call.forbid else operator.allow, call.object_id)
        with contextlib.suppress(Unavailable):
            if success and call.forbid and latest_snapshot().object_named(call.object_id) is None:
                message = f"{call.object_id} is forbidden, but no object on the map has that id now"
        return success, message, sorted(operator.state.forbidden)

    def _show_state(self, state: OperatorState) -> None:
        self._paused.publish(state.is_paused)
        keep_parameter(_KEY, {"paused": state.is_paused, "forbidden": sorted(state.forbidden)})

    def _show_notice(self, notice: Notice) -> None:
        intent = notice.intent
        self._intents.publish(
            header=rospy.Header(0, rospy.Time.now(), self._frame),
            state=_REQUEST_STATES[notice.answer] if notice.request_id else "started",
            request_id=notice.request_id,
            object=object_msg(intent.item),
            skill=intent.skill,
            to=pose_msg(intent.to),
            reason=intent.reason,
        )


def _reply(command: Callable[..., None], *arguments: Any) -> Tuple[bool, str]:
    """Give a command, and return the fields `success` and `message` of a service's response."""
    try:
        command(*arguments)
    except InputError as error:
        return False, str(error)
    return True, ""
