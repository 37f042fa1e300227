"""Getting the operator's approval for a relocation, and telling the operator when it begins."""

from __future__ import annotations

import math
from typing import Optional

from namo_core.values.cause import Cause
from namo_core.values.ports import Executor
from namo_decision.audit.entries import Answer
from namo_decision.events import Event
from namo_decision.failures import ApprovalFailure
from namo_decision.layers.forbidden_objects import ForbiddenObjectLayer
from namo_decision.layers.layered_map import LayeredMap
from namo_decision.operator.intent import Intent, Operator, Request

_POLL_PERIOD_S = 0.5
_SAME_PLACE_M = 0.15
"""Two positions of an object that lie within this distance are the same to the operator."""


class ApprovalGate:
    """Decides whether the robot may touch an object now.

    A yes covers one relocation: that object, with that skill, to that place. It outlasts failed grasps and stops on the
    way, and is used up when the relocation ends. An object that needs a second move is asked about again.
    """

    def __init__(
        self, operator: Operator, executor: Executor, layered_map: LayeredMap, forbidden: ForbiddenObjectLayer
    ) -> None:
        self._operator, self._executor = operator, executor
        self._map, self._forbidden = layered_map, forbidden
        self._approved: Optional[Intent] = None

    def admits(self, intent: Intent) -> bool:
        """Return whether a relocation may begin at once, and announce it if so.

        After a wait for the operator the result is False even for a yes, since the map may have changed meanwhile. The
        loop then decides anew, and comes back here if the plan still fits. A no raises a `Failure`.
        """
        if self._forbidden.why(intent.item):
            return False
        request = None if self.is_approved(intent) else self._operator.ask(intent)
        if request is None:
            self.announce(intent)
            # Until the announcement, forbidding the object would not have stopped the robot.
            return not self._forbidden.why(intent.item)
        self._wait_for_answer(request)
        self._approved = intent if request.answer is Answer.YES else None
        if request.answer is Answer.NO:
            raise ApprovalFailure(
                Cause.NOT_APPROVED, "the operator has refused to have it moved", intent.item
            )
        if request.answer is Answer.TIMED_OUT:
            message = f"nobody has approved moving it within {request.time_limit:g} s"
            raise ApprovalFailure(Cause.NOT_APPROVED, message, intent.item)
        return False

    def announce(self, intent: Intent) -> None:
        """Tell the operator of a relocation. One that only puts down what the robot holds needs no approval."""
        self._operator.announce(intent)

    def reset(self, event: Event) -> None:
        if event is Event.RELOCATION_ENDED:
            self._approved = None

    def is_approved(self, intent: Intent) -> bool:
        """Return whether the operator's last yes covers an intent."""
        approved = self._approved
        return (
            approved is not None
            and (approved.item.id, approved.skill) == (intent.item.id, intent.skill)
            and math.dist(approved.to.point, intent.to.point) <= _SAME_PLACE_M
        )

    def _wait_for_answer(self, request: Request) -> None:
        """Stand until a request has its answer. It is withdrawn if the goal ends, or the question is outdated."""
        waited_s, polled_at = 0.0, self._executor.now()
        try:
            while request.answer is None and self._is_current(request.intent):
                self._executor.wait(_POLL_PERIOD_S)
                now = self._executor.now()
                waited_s, polled_at = waited_s + max(now - polled_at, 0), now  # The clock may be reset.
                if waited_s >= request.time_limit:
                    request.close(Answer.TIMED_OUT)
        finally:
            request.close(Answer.WITHDRAWN)

    def _is_current(self, intent: Intent) -> bool:
        """Return whether an intent's object still stands in its place, and may be moved."""
        item = self._map.update().object_named(intent.item.id)
        return (
            item is not None
            and item.movable
            and math.dist(item.pose.point, intent.item.pose.point) <= _SAME_PLACE_M
        )
