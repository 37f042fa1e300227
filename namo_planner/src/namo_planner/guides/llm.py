"""The paper's guide: a language model names the object. A reply that fails means uniform sampling."""

from __future__ import annotations

import logging
import time
from typing import Optional, Set

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_core.values.actions import LlmUsage
from namo_planner.guides.base import Question
from namo_planner.guides.chat import Chat, ChatFailed
from namo_planner.guides.prompt import write_prompt
from namo_planner.guides.templates import template_of, uses

_log = logging.getLogger(__name__)

TIME_OUTS_PER_RUN = 3
"""A run stops calling once failed calls have cost it this many times `llm_timeout`."""

_UNAUTHORIZED, _FORBIDDEN = 401, 403


class LlmGuide:
    """Asks a language model which candidate to move.

    `usage` is a total since construction. So are `answers` and `invalid_answers`, which count the replies that
    named a candidate and those that did not.
    `failed_calls` counts the calls since the last that got a reply.
    """

    setting_name = "llm"

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._template = template_of(settings)
        self.reads_wishes = uses(self._template, "wishes")
        self._chat = Chat(settings)
        self._key_works = False
        self.usage = LlmUsage()
        self.answers = self.invalid_answers = self.failed_calls = 0
        self.reset()
        started = time.monotonic()
        try:
            self._chat.check_key()
        except ChatFailed as failure:
            # A key that may chat need not be allowed to list models, and not every server can list them.
            if failure.status == _UNAUTHORIZED and "scope" not in failure.body:
                raise self._refusal(failure) from None
            self._failure_budget_s -= time.monotonic() - started

    @property
    def loading_s(self) -> float:
        return self._chat.loading_s

    def reset(self) -> None:
        """Start a new run: the cap on calls is renewed, and a server that failed gets a new chance."""
        self._calls_left = self._settings.max_llm_calls
        self._failure_budget_s = TIME_OUTS_PER_RUN * self._settings.llm_timeout
        self._failures_in_a_row = 0
        self._questions_to_skip = 0
        self._warned: Set[str] = set()

    def __call__(self, question: Question) -> Optional[str]:
        if not question.candidates or not self._may_call():
            return None
        wishes = self._settings.wishes if question.wishes is None else question.wishes
        prompt = write_prompt(question, self._template, wishes)
        self._calls_left -= 1
        self.usage = self.usage.plus(LlmUsage(calls=1))
        started = time.monotonic()
        try:
            on_wait = question._sim_map.problem.should_stop if question._sim_map else bool
            reply = self._chat.ask(prompt.text, list(prompt.ids), on_wait)
        except ChatFailed as failure:
            self._back_off(failure, time.monotonic() - started)
            return None
        self._key_works, self._failures_in_a_row, self.failed_calls = True, 0, 0
        self.usage = self.usage.plus(LlmUsage(0, reply.prompt_tokens, reply.completion_tokens))
        answer = prompt.read(reply.text)
        if answer is None:
            self.invalid_answers += 1
            self._warn("answer", "a reply named no candidate")
        else:
            self.answers += 1
        return answer

    def _may_call(self) -> bool:
        if self._calls_left <= 0:
            self._warn(
                "cap", f"all {self._settings.max_llm_calls} calls of this run are used (max_llm_calls)"
            )
        elif self._failure_budget_s <= 0:
            self._warn("patience", "failed calls took too long, so this run makes no more")
        elif self._questions_to_skip:
            self._questions_to_skip -= 1
        else:
            return True
        return False

    def _back_off(self, failure: ChatFailed, lost_s: float) -> None:
        """Skip 0, 1, 3, 7... questions after failures in a row. Sleeping would hold up the search."""
        refused = failure.status in (_UNAUTHORIZED, _FORBIDDEN)
        if refused and not self._key_works:
            raise self._refusal(failure) from None
        self._failure_budget_s -= lost_s
        self._questions_to_skip = 2**self._failures_in_a_row - 1
        self._failures_in_a_row += 1
        self.failed_calls += 1
        self._warn(
            f"status {failure.status}",
            f"the key was refused (HTTP {failure.status})" if refused else str(failure),
        )

    def _refusal(self, failure: ChatFailed) -> InputError:
        if not self._chat.has_key:
            return InputError(f"OPENAI_API_KEY: is not set, and {self._chat.server} asks for a key")
        # The server's own words are left out: they can hold a part of the key.
        return InputError(f"OPENAI_API_KEY: {self._chat.server} refused the key (HTTP {failure.status})")

    def _warn(self, kind: str, text: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            _log.warning("guide llm (%s): %s; sampling uniformly instead", self._chat.server, text)
