"""The interface of a guide: what one is asked, and what it answers."""

from __future__ import annotations

from dataclasses import dataclass
from random import Random
from typing import TYPE_CHECKING, Optional, Protocol, Tuple

from namo_core.values.geometry import Point
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot, Task

if TYPE_CHECKING:
    from namo_planner.simulated_map import SimulatedMap


@dataclass(frozen=True)
class Question:
    """Which of `candidates` should be moved next?

    `snapshot` is the simulated map of one tree node, and `target` the place that the plan must give
    access to: the clearing path's frontier, or the goal. `rng` is the search's seeded generator.
    """

    snapshot: Snapshot
    task: Task
    target: Point
    candidates: Tuple[MapObject, ...]
    rng: Random
    _sim_map: SimulatedMap
    wishes: Optional[str] = None
    """If given, it replaces the setting of that name."""


class Guide(Protocol):
    """Recommends an object, at most once for each tree node. A plain function will do.

    The planner also reads four optional attributes: `usage`, the `LlmUsage` so far of a guide that calls a model;
    `invalid_answers`, how many of that model's replies named no candidate;
    `loading_s`, the seconds spent waiting for that model to load; and `agrees_with_geometry`, which is true if the
    guide always recommends the next object on the cheapest route.
    """

    def __call__(self, question: Question) -> Optional[str]:
        """Return the id of a candidate, or None for uniform sampling. Any other answer is counted as invalid."""
