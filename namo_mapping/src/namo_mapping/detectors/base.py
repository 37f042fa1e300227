"""What every detector that reads depth frames offers."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple, Protocol, Sequence, Tuple

from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.fitting import Evidence
from namo_mapping.rgbd.view import View
from namo_mapping.shapes import Floats
from namo_mapping.sightings import Seen

Keep = Callable[[Floats], Mask]
"""Which of (n, 2) points are neither the robot nor its load."""


class Doubt(NamedTuple):
    """Why something is not taken for `item`. It is `final` if seeing more of it would not help."""

    item: MapObject
    reason: str
    final: bool = False


class Findings(NamedTuple):
    """`sort` takes (n, 3) points on obstacles, with their rows and columns. It says which of them the frame tells
    anything about, and which are not yet known to be fixed."""

    seen: Seen
    doubts: Sequence[Doubt]
    sort: Callable[[Floats, Tuple[Any, Any]], Tuple[Mask, Mask]]


class Detector(Protocol):
    def look(self, view: View, known: Sequence[MapObject], keep: Keep) -> Findings:
        """What a frame shows of the `known` objects, and of new ones."""

    def evidence(self, view: View, kind: ObjectClass, reach: float) -> Evidence:
        """What may belong to objects of a class, in all the detail that the frame has."""

    def refusal(self, view: View, item: MapObject, others: Sequence[MapObject]) -> str:
        """Why what was measured from close by is no such object after all, if that is so."""
