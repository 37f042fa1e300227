"""Chat completions from an OpenAI-compatible server, each within a hard time limit."""

from __future__ import annotations

import json
import os
import threading
import time
from concurrent import futures
from typing import Any, Callable, NamedTuple, Optional

from namo_core.configuration.settings import Settings
from namo_core.errors import Cancelled, InputError, NamoError

_MAX_REPLY_BYTES = 2**22


class ChatFailed(NamoError):
    """No usable reply came. `status` is HTTP's, if there was one. The message never holds the key."""

    def __init__(self, message: str, status: Optional[int] = None) -> None:
        super().__init__(message)
        self.status = status


class Reply(NamedTuple):
    text: str
    prompt_tokens: int
    completion_tokens: int


class Chat:
    """`server` is the host and port, fit for messages."""

    def __init__(self, settings: Settings) -> None:
        try:
            import openai
        except ImportError:
            raise InputError("guide: llm needs the openai package: pip install '.[llm]'") from None
        self._settings = settings
        self._key = _read_key()
        try:
            self._client = openai.OpenAI(
                api_key=self._key,
                base_url=settings.base_url or None,
                timeout=settings.llm_timeout,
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
        self._fetch(self._client.models.with_streaming_response.list)

    def ask(self, prompt: str) -> Reply:
        # No cap on tokens: servers disagree on its name, and a reasoning model can use it up unseen.
        body = self._fetch(
            lambda: self._client.chat.completions.with_streaming_response.create(
                model=self._settings.model,
                temperature=self._settings.temperature,
                messages=[{"role": "user", "content": prompt}],
            )
        )
        try:
            completion = json.loads(body)
        except (ValueError, RecursionError):
            raise ChatFailed("the reply is not JSON") from None
        return Reply(
            _dig(completion, "", "choices", 0, "message", "content"),
            *(max(_dig(completion, 0, "usage", key), 0) for key in ("prompt_tokens", "completion_tokens")),
        )

    def _fetch(self, request: Callable[[], Any]) -> bytes:
        """The client's own time-out starts anew with each byte, so a thread keeps the limit on the whole."""
        limit = self._settings.llm_timeout
        deadline = time.monotonic() + limit
        body: futures.Future[bytes] = futures.Future()

        def work() -> None:
            try:
                body.set_result(_download(request, deadline))
            except Exception as error:
                body.set_exception(error)

        threading.Thread(target=work, name="namo-llm", daemon=True).start()
        # Nothing is caught here: what a signal handler raises during the wait is meant for the caller.
        if not futures.wait([body], min(limit, threading.TIMEOUT_MAX)).done:
            raise ChatFailed(f"no reply within {limit:g} s")
        error = body.exception()
        if error is not None:
            raise ChatFailed(self._safe(error), getattr(error, "status_code", None))
        return body.result()

    def _safe(self, error: BaseException) -> str:
        """One short line. Servers quote the key that they were sent."""
        text = str(error).replace(self._key, "<key>")[:200]
        return "".join(letter if letter.isprintable() else " " for letter in text) or type(error).__name__


def _read_key() -> str:
    key = os.environ.get("OPENAI_API_KEY", "").strip()
    if not key:
        raise InputError(
            "guide: llm needs a key in OPENAI_API_KEY (any text, for a server that asks for none); "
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
