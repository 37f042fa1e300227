"""What a chat request asks for, and what to leave out when a server refuses it."""

from __future__ import annotations

from typing import Any, Dict, NamedTuple, Optional, Sequence

_REPLY_TOKENS = 256
_WITH_THOUGHT_TOKENS = 8192
_REFUSALS = (400, 422)


class Dialect(NamedTuple):
    """Servers disagree on schemas, and on the name of the reply's `bound`."""

    schema: bool = True
    bound: Optional[str] = "max_tokens"
    tokens: int = _REPLY_TOKENS
    temperature: bool = True

    def options(self, choices: Sequence[str], temperature: float) -> Dict[str, Any]:
        """The keys of a request, beside the model and the messages."""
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
        """The one to try next, if the refusal may be about one of the options."""
        names_schema = any(word in message for word in ("response_format", "schema", "grammar"))
        if status not in _REFUSALS and not (status and names_schema):
            return None
        if self.bound and self.bound in message:
            return self._replace(bound="max_completion_tokens" if self.bound == "max_tokens" else None)
        if self.temperature and "temperature" in message:
            return self._replace(temperature=False)
        return self._replace(schema=False) if self.schema else None

    def with_room_to_think(self) -> Optional[Dialect]:
        """A reasoning model can use up a small bound before it says anything."""
        return self._replace(tokens=_WITH_THOUGHT_TOKENS) if self.tokens < _WITH_THOUGHT_TOKENS else None
