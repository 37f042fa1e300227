"""Random draws that are the same on every Python version."""

from __future__ import annotations

from random import Random
from typing import Sequence, TypeVar

T = TypeVar("T")


class PortableRandom:
    """A generator that uses only `Random.random`, the one method whose sequence Python promises to keep."""

    def __init__(self, seed: int) -> None:
        self._random = Random(seed).random

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._random()

    def chance(self, probability: float) -> bool:
        return self._random() < probability

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self._random() * len(options))]
