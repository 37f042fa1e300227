"""The operator of the decision node, whose commands come in on other threads."""

from __future__ import annotations

import itertools
import logging
import random
import threading
from typing import Callable, FrozenSet, List, NamedTuple, Optional

from namo_core.configuration.config import Config
from namo_core.errors import InputError
from namo_decision.audit.entries import Answer
from namo_decision.audit.log import AuditLog
from namo_decision.layers.forbidden_objects import ForbiddenObjectLayer
from namo_decision.operator.intent import Intent, Operator, Request
from namo_decision.remote.executor import RemoteExecutor

_FIRST_REQUEST_IDS = range(1, 1_000_000)
"""Each process counts on from a random one, so that an answer from before a restart fits no request after it."""

_log = logging.getLogger(__name__)


class Notice(NamedTuple):
    """News of an intent. With a `request_id`, that request is open or has got its `answer`. With none, it begins."""

    intent: Intent
    request_id: int = 0
    answer: Optional[Answer] = None


class OperatorState(NamedTuple):
    is_paused: bool
    forbidden: FrozenSet[str]
    open_request: Optional[Notice]


class RemoteOperator(Operator):
    """Takes the operator's commands from any thread, and writes each to the audit log.

    The functions in `on_notice` are told of each intent, and those in `on_change` of each new `state`.
    """

    def __init__(
        self, config: Config, forbidden: ForbiddenObjectLayer, executor: RemoteExecutor, audit: AuditLog
    ) -> None:
        self._config, self._forbidden, self._executor, self._audit = config, forbidden, executor, audit
        self.on_notice: List[Callable[[Notice], None]] = []
        self.on_change: List[Callable[[OperatorState], None]] = []
        self.is_paused = False
        self._lock = threading.RLock()
        self._request_ids = itertools.count(random.SystemRandom().choice(_FIRST_REQUEST_IDS))
        self._request: Optional[Request] = None
        self._open_request: Optional[Notice] = None
        self._last_announced = ""
        """The id of the object that the robot has last begun to move."""

    @property
    def state(self) -> OperatorState:
        return OperatorState(self.is_paused, self._forbidden.ids, self._open_request)

    # The operator's commands.

    def pause(self) -> None:
        with self._lock:
            if not self.is_paused:
                self.is_paused = True
                self._executor.interrupt()
                _log.info("paused")
                self._audit.paused()
                self._show_state()

    def resume(self) -> None:
        with self._lock:
            if self.is_paused:
                _log.info("resumed")
                self._audit.resumed()
                self.is_paused = False
                self._show_state()

    def forbid(self, object_id: str) -> None:
        """Forbid moving an object, and stop the robot if it has begun to. Raises InputError for an empty id."""
        if not object_id:
            raise InputError("object_id is empty; give the id of the object, as namo/objects lists it")
        with self._lock:
            if object_id not in self._forbidden.ids:
                self._forbidden.forbid(object_id)
                if object_id == self._last_announced:
                    self._executor.abort_step()
                _log.info("%s is forbidden", object_id)
                self._audit.forbidden(object_id)
                self._show_state()

    def allow(self, object_id: str = "") -> None:
        """Allow one object again, or all. Raises InputError if the one named is neither forbidden nor refused."""
        with self._lock:
            allowed = self._forbidden.allow(object_id)
            if object_id and not allowed:
                raise InputError(f"{object_id} is not forbidden")
            for each in sorted(allowed):
                _log.info("%s is allowed again", each)
                self._audit.allowed(each)
            self._show_state()

    def answer(self, request_id: int, approve: bool) -> None:
        """Answer a request. Raises InputError unless it is the one that is open."""
        with self._lock:
            request, notice = self._request, self._open_request
        if request is None or notice is None:
            raise InputError(f"request {request_id} is not open, and the robot waits for no other")
        if notice.request_id != request_id:
            raise InputError(
                f"request {request_id} is not open; request {notice.request_id} is, to {notice.intent}"
            )
        if not request.close(Answer.YES if approve else Answer.NO):
            raise InputError(f"request {request_id} has just been closed")

    # What the outer loop calls.

    def ask(self, intent: Intent) -> Optional[Request]:
        entry = self._config.classes.get(intent.item.kind.name)
        if entry is None or not entry.needs_approval:
            return None
        notice, time_limit = Notice(intent, next(self._request_ids)), self._config.timeouts.approval
        request = Request(intent, time_limit, lambda answer: self._close(notice._replace(answer=answer)))
        _log.info("request %d: may the robot %s? Reason: %s", notice.request_id, intent, intent.reason)
        with self._lock:
            self._request, self._open_request = request, notice
            self._show_notice(notice)
            self._show_state()
        return request

    def announce(self, intent: Intent) -> None:
        _log.info("about to %s: %s", intent, intent.reason)
        with self._lock:
            self._last_announced = intent.item.id
            self._show_notice(Notice(intent))

    def _close(self, notice: Notice) -> None:
        intent, answer = notice.intent, notice.answer
        assert answer is not None
        _log.info("request %d: %s", notice.request_id, answer.value)
        self._audit.approval(intent.item, intent.skill, intent.to, answer)
        with self._lock:
            self._request = self._open_request = None
            self._show_notice(notice)
            self._show_state()

    def _show_notice(self, notice: Notice) -> None:
        for show in self.on_notice:
            show(notice)

    def _show_state(self) -> None:
        for show in self.on_change:
            show(self.state)
