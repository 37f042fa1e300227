"""Chat completions from an OpenAI-compatible server, each within a hard time limit."""

from __future__ import annotations

import json
import logging
import os
import threading
import time
from concurrent import futures
from functools import partial
from typing import Any, Callable, NamedTuple, Optional, Sequence

from namo_core.configuration.settings import Settings
from namo_core.errors import Cancelled, InputError, NamoError
from namo_planner.guides.dialect import Dialect

_log = logging.getLogger(__name__)

_MAX_REPLY_BYTES = 2**22
_NO_KEY = "no-key"
"""The client insists on one."""
_GLANCE_S, _QUIET_S, _LOADING_POLL_S = 0.1, 8.0, 0.5
_UNAVAILABLE = 503

Pause = Callable[[], object]


class ChatFailed(NamoError):
    """No usable reply came. `status` is HTTP's, if there was one. The message never holds the key.

    `body` is all that the server said. It may hold the key, so it is never shown.
    """

    def __init__(self, message: str, status: Optional[int] = None, body: str = "") -> None:
        super().__init__(message)
        self.status, self.body = status, body


class Reply(NamedTuple):
    text: str
    prompt_tokens: int
    completion_tokens: int


class Chat:
    """`server` is the host and port, fit for messages. `loading_s` is the time spent waiting for a first reply."""

    def __init__(self, settings: Settings) -> None:
        try:
            import openai
        except ImportError:
            raise InputError("guide: llm needs the openai package: pip install '.[llm]'") from None
        self._settings = settings
        self._key, self._dialect, self._has_replied = _read_key(settings), Dialect(), False
        self.has_key, self.loading_s = self._key != _NO_KEY, 0.0
        try:
            self._client = openai.OpenAI(
                api_key=self._key,
                base_url=settings.base_url or None,
                timeout=min(settings.first_reply_timeout, threading.TIMEOUT_MAX),
                max_retries=0,
            )
        except Cancelled:
            raise
        except Exception as error:
            raise InputError(f"guide: llm: the base URL or a proxy is wrong: {self._safe(error)}") from None
        url = self._client.base_url
        if url.scheme not in ("http", "https") or not url.host:
            source = "base_url" if settings.base_url else "OPENAI_BASE_URL"
            raise InputError(f"{source}: is not a URL like http://localhost:11434/v1")
        self.server = url.netloc.decode()

    def knock(self) -> None:
        """Shows the server the key, at no cost."""
        self._fetch(self._client.models.with_streaming_response.list, self._settings.llm_timeout, bool)

    def ask(self, prompt: str, choices: Sequence[str], pause: Pause = bool) -> Reply:
        """`pause` is called during the wait, and may raise. What a server has refused is not asked for again."""
        started, is_first, settings = time.monotonic(), not self._has_replied, self._settings
        deadline = started + (settings.first_reply_timeout if is_first else settings.llm_timeout)
        try:
            return self._negotiate(prompt, choices, deadline, pause)
        finally:
            self.loading_s += (time.monotonic() - started) * is_first

    def _negotiate(self, prompt: str, choices: Sequence[str], deadline: float, pause: Pause) -> Reply:
        dialect, spent, has_said = self._dialect, [0, 0], False
        while True:
            try:
                completion = self._complete(prompt, dialect, choices, deadline, pause)
            except ChatFailed as failure:
                is_loading = failure.status == _UNAVAILABLE and "loading" in failure.body.lower()
                if is_loading and time.monotonic() + _LOADING_POLL_S < deadline:
                    if not has_said:
                        _log.warning("guide llm (%s): waiting for the model to load", self.server)
                    has_said = True
                    time.sleep(_LOADING_POLL_S)
                    pause()
                    continue
                simpler = dialect.after_refusal(failure.status, failure.body)
                if simpler is None:
                    raise
                dialect = simpler
                continue
            self._dialect, self._has_replied = dialect, True
            for index, key in enumerate(("prompt_tokens", "completion_tokens")):
                spent[index] += max(_dig(completion, 0, "usage", key), 0)
            text = _dig(completion, "", "choices", 0, "message", "content")
            is_thinking = not text.strip() or ("<think>" in text and "</think>" not in text)
            roomier = dialect.with_room_to_think()
            if not (
                roomier and is_thinking and _dig(completion, "", "choices", 0, "finish_reason") == "length"
            ):
                return Reply(text, *spent)
            dialect = self._dialect = roomier

    def _complete(
        self, prompt: str, dialect: Dialect, choices: Sequence[str], deadline: float, pause: Pause
    ) -> Any:
        request = partial(
            self._client.chat.completions.with_streaming_response.create,
            model=self._settings.model,
            messages=[{"role": "user", "content": prompt}],
            **dialect.options(choices, self._settings.temperature),
        )
        body = self._fetch(request, deadline - time.monotonic(), pause)
        try:
            return json.loads(body)
        except (ValueError, RecursionError):
            raise ChatFailed("the reply is not JSON") from None

    def _fetch(self, request: Callable[[], Any], limit: float, pause: Pause) -> bytes:
        """The client's own time-out starts anew with each byte, so a thread keeps the limit on the whole."""
        deadline, is_due = time.monotonic() + limit, not self._has_replied
        body: futures.Future[bytes] = futures.Future()

        def work() -> None:
            try:
                body.set_result(_download(request, deadline))
            except Exception as error:
                body.set_exception(error)

        threading.Thread(target=work, name="namo-llm", daemon=True).start()
        # Nothing is caught here: what a signal handler raises during the wait is meant for the caller.
        while not futures.wait([body], _GLANCE_S).done:
            pause()
            left = deadline - time.monotonic()
            if left < 0:
                raise ChatFailed(f"no reply within {limit:.3g} s")
            if is_due and limit - left > _QUIET_S:
                is_due = False
                _log.warning("guide llm (%s): waiting up to %.0f s for a first reply", self.server, left)
        error = body.exception()
        if error is not None:
            raise ChatFailed(
                self._safe(error),
                getattr(error, "status_code", None),
                f"{error} {getattr(error, 'body', '')}",
            )
        return body.result()

    def _safe(self, error: BaseException) -> str:
        """One short line. Servers quote the key that they were sent."""
        text = str(error).replace(self._key, "<key>")[:200]
        return "".join(letter if letter.isprintable() else " " for letter in text) or type(error).__name__


def _read_key(settings: Settings) -> str:
    key = os.environ.get("OPENAI_API_KEY", "").strip()
    if not key and (settings.base_url or os.environ.get("OPENAI_BASE_URL")):
        return _NO_KEY
    if not key:
        raise InputError(
            "guide: llm needs a key in OPENAI_API_KEY, or a server of your own in base_url; "
            "guide geometric needs no model"
        )
    if not (key.isascii() and key.isprintable()):
        raise InputError("OPENAI_API_KEY: holds a line break, or a character that is not ASCII")
    return key


def _download(request: Callable[[], Any], deadline: float) -> bytes:
    body = bytearray()
    with request() as response:
        for chunk in response.iter_bytes():
            body += chunk
            if len(body) > _MAX_REPLY_BYTES or time.monotonic() > deadline:
                raise ChatFailed("the reply does not end")
    return bytes(body)


def _dig(tree: Any, default: Any, *path: Any) -> Any:
    """What lies at `path` in parsed JSON, if that is of the default's type."""
    try:
        for key in path:
            tree = tree[key]
    except (LookupError, TypeError):
        return default
    return tree if type(tree) is type(default) else default
