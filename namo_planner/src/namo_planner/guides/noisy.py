"""A guide that makes mistakes on purpose, to study their effect with no model. Its setting is `guide: erring`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Optional

from namo_core.skills.planning import uniform
from namo_planner.guides.base import Guide, Question


@dataclass(frozen=True)
class NoisyGuide:
    """Names, with probability `error_rate`, any candidate but the one that `correct` recommends.

    It cannot be wrong where there is only one candidate.
    """

    setting_name = "erring"

    correct: Guide
    error_rate: float

    def __call__(self, question: Question) -> Optional[str]:
        answer = self.correct(question)
        others = [item.id for item in question.candidates if item.id != answer]
        if others and question.rng.random() < self.error_rate:
            return uniform(others, question.rng)
        return answer
