"""What a chat request asks for, and what to leave out when a server refuses it."""

from __future__ import annotations

from typing import Any, Dict, NamedTuple, Optional, Sequence

_REPLY_TOKENS = 256
_REASONING_TOKENS = 8192
_REFUSALS = (400, 422)
_CUT_SHORT = "Could not finish the message"
"""OpenAI's words for a reply that has used up its bound."""
_BEYOND_CONTEXT = "maximum context length"
"""vLLM's words for a prompt and a bound that do not fit together. With no bound, a reply gets what is left."""


class Dialect(NamedTuple):
    """The options that one server accepts. `bound` is its name for the limit on a reply's tokens."""

    schema: bool = True
    bound: Optional[str] = "max_tokens"
    tokens: int = _REPLY_TOKENS
    temperature: bool = True

    def options(self, choices: Sequence[str], temperature: float) -> Dict[str, Any]:
        """Return the keys of a request, beside the model and the messages."""
        options: Dict[str, Any] = {"temperature": temperature} if self.temperature else {}
        if self.bound:
            options[self.bound] = self.tokens
        if self.schema:
            schema = {
                "type": "object",
                "properties": {"answer": {"type": "string", "enum": list(choices)}},
                "required": ["answer"],
                "additionalProperties": False,
            }
            options["response_format"] = {
                "type": "json_schema",
                "json_schema": {"name": "choice", "strict": True, "schema": schema},
            }
        return options

    def after_refusal(self, status: Optional[int], message: str) -> Optional[Dialect]:
        """Return the dialect to try next, or None if the refusal cannot be about one of the options."""
        names_schema = any(word in message for word in ("response_format", "schema", "grammar"))
        if status not in _REFUSALS and not (status and names_schema):
            return None
        if _CUT_SHORT in message:
            return self.with_reasoning_tokens()
        if _BEYOND_CONTEXT in message:
            return self._replace(bound=None) if self.bound else None
        if self.bound and self.bound in message:
            return self._replace(bound="max_completion_tokens" if self.bound == "max_tokens" else None)
        if self.temperature and "temperature" in message:
            return self._replace(temperature=False)
        return self._replace(schema=False) if self.schema else None

    def with_reasoning_tokens(self) -> Optional[Dialect]:
        """Return the dialect with a larger bound, or None if there is none. Reasoning can use up a small one."""
        return (
            self._replace(tokens=_REASONING_TOKENS)
            if self.bound and self.tokens < _REASONING_TOKENS
            else None
        )
