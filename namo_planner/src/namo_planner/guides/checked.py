"""Checks a guide's answers, and counts those that name no candidate."""

from __future__ import annotations

import reprlib
from typing import Any, Optional

from namo_core.runtime.invalid_count import InvalidCount
from namo_planner.guides import guide_name
from namo_planner.guides.base import Guide, Question


class CheckedGuide:
    """Answers as `guide` does, but with None in place of an invalid answer. It has that guide's attributes."""

    def __init__(self, guide: Guide) -> None:
        self._guide, self._invalid = guide, InvalidCount(f"guide {guide_name(guide)}")

    @property
    def invalid_answers(self) -> int:
        """The total so far, with the replies of a model that the guide has itself rejected."""
        return self._invalid.total + getattr(self._guide, "invalid_answers", 0)

    def __call__(self, question: Question) -> Optional[str]:
        answer = self._guide(question)
        if answer is None or (
            isinstance(answer, str) and any(item.id == answer for item in question.candidates)
        ):
            return answer
        self._invalid.add(f"invalid answer: {reprlib.repr(answer)} is not the id of a candidate")
        return None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._guide, name)
