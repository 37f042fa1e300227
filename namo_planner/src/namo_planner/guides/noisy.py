"""A guide that makes mistakes on purpose, to study their effect with no model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Optional

from namo_planner.guides.base import Guide, Question


@dataclass(frozen=True)
class NoisyGuide:
    """With probability `error_rate`, names any candidate but the one that `right` recommends.

    It cannot be wrong where there is only one candidate.
    """

    right: Guide
    error_rate: float

    def __call__(self, question: Question) -> Optional[str]:
        answer = self.right(question)
        others = [item.id for item in question.candidates if item.id != answer]
        if others and question.rng.random() < self.error_rate:
            return others[int(question.rng.random() * len(others))]
        return answer
