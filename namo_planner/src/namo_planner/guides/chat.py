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
"""The client insists on a key, even for a server that needs none."""
_POLL_S = 0.1
"""How often the caller may cancel during the wait for a reply."""
_WARN_AFTER_S = 8.0
"""A wait for the first reply is logged once it has lasted so long."""
_LOADING_POLL_S = 0.5
"""How often a server that is loading its model is asked again."""
_UNAVAILABLE = 503

OnWait = Callable[[], object]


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
    """A client for one server and model.

    `server` is the host and port, for messages. `loading_s` is the time spent waiting for a first reply.
    """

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
            raise InputError(
                f"guide: llm: the base URL or a proxy is wrong: {self._redacted(error)}"
            ) from None
        url = self._client.base_url
        if url.scheme not in ("http", "https") or not url.host:
            source = "base_url" if settings.base_url else "OPENAI_BASE_URL"
            raise InputError(f"{source}: is not a URL like http://localhost:11434/v1")
        self.server = url.netloc.decode()

    def check_key(self) -> None:
        """List the server's models, which tests the key at no cost. Raises `ChatFailed`."""
        self._fetch(self._client.models.with_streaming_response.list, self._settings.llm_timeout, bool)

    def ask(self, prompt: str, choices: Sequence[str], on_wait: OnWait = bool) -> Reply:
        """Return the model's reply, which should be one of `choices`. Raises `ChatFailed`.

        `on_wait` is called during the wait, and may raise. An option that the server refuses is not sent again.
        """
        started, is_first, settings = time.monotonic(), not self._has_replied, self._settings
        deadline = started + (settings.first_reply_timeout if is_first else settings.llm_timeout)
        try:
            return self._ask_until_accepted(prompt, choices, deadline, on_wait)
        finally:
            if is_first:
                self.loading_s += time.monotonic() - started

    def _ask_until_accepted(
        self, prompt: str, choices: Sequence[str], deadline: float, on_wait: OnWait
    ) -> Reply:
        dialect, spent, has_warned = self._dialect, [0, 0], False
        while True:
            try:
                completion = self._complete(prompt, dialect, choices, deadline, on_wait)
            except ChatFailed as failure:
                is_loading = failure.status == _UNAVAILABLE and "loading" in failure.body.lower()
                if is_loading and time.monotonic() + _LOADING_POLL_S < deadline:
                    if not has_warned:
                        _log.warning("guide llm (%s): waiting for the model to load", self.server)
                    has_warned = True
                    time.sleep(_LOADING_POLL_S)
                    on_wait()
                    continue
                simpler = dialect.after_refusal(failure.status, failure.body)
                if simpler is None:
                    raise
                dialect = simpler
                continue
            self._dialect, self._has_replied = dialect, True
            for index, key in enumerate(("prompt_tokens", "completion_tokens")):
                spent[index] += max(_lookup(completion, 0, "usage", key), 0)
            text = _lookup(completion, "", "choices", 0, "message", "content")
            is_thinking = not text.strip() or ("<think>" in text and "</think>" not in text)
            larger = dialect.with_reasoning_tokens()
            if not (
                larger and is_thinking and _lookup(completion, "", "choices", 0, "finish_reason") == "length"
            ):
                return Reply(text, *spent)
            dialect = self._dialect = larger

    def _complete(
        self, prompt: str, dialect: Dialect, choices: Sequence[str], deadline: float, on_wait: OnWait
    ) -> Any:
        request = partial(
            self._client.chat.completions.with_streaming_response.create,
            model=self._settings.model,
            messages=[{"role": "user", "content": prompt}],
            **dialect.options(choices, self._settings.temperature),
        )
        body = self._fetch(request, deadline - time.monotonic(), on_wait)
        try:
            return json.loads(body)
        except (ValueError, RecursionError):
            raise ChatFailed("the reply is not JSON") from None

    def _fetch(self, request: Callable[[], Any], limit: float, on_wait: OnWait) -> bytes:
        """Return a response's body within `limit` seconds.

        The client's own time-out starts anew with each byte, so the request runs in a thread that can be abandoned.
        """
        deadline, may_warn = time.monotonic() + limit, not self._has_replied
        body: futures.Future[bytes] = futures.Future()

        def work() -> None:
            try:
                body.set_result(_download(request, deadline))
            except Exception as error:
                body.set_exception(error)

        threading.Thread(target=work, name="namo-llm", daemon=True).start()
        # Nothing is caught here: what a signal handler raises during the wait is meant for the caller.
        while not futures.wait([body], _POLL_S).done:
            on_wait()
            left = deadline - time.monotonic()
            if left < 0:
                raise ChatFailed(f"no reply within {limit:.3g} s")
            if may_warn and limit - left > _WARN_AFTER_S:
                may_warn = False
                _log.warning("guide llm (%s): waiting up to %.0f s for a first reply", self.server, left)
        error = body.exception()
        if error is not None:
            raise ChatFailed(
                self._redacted(error),
                getattr(error, "status_code", None),
                f"{error} {getattr(error, 'body', '')}",
            )
        return body.result()

    def _redacted(self, error: BaseException) -> str:
        """Return an error as one short line, without the key. Servers quote the key that they were sent."""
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


def _lookup(tree: Any, default: Any, *path: Any) -> Any:
    """Return what lies at `path` in parsed JSON if it has the default's type, and otherwise the default."""
    try:
        for key in path:
            tree = tree[key]
    except (LookupError, TypeError):
        return default
    return tree if type(tree) is type(default) else default
