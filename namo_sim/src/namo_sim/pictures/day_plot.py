"""Draws a whole day in one picture. Every number in it is that of a goal, counted from 1."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from typing import Dict, Iterable, List, Optional, Sequence, TypeVar

from matplotlib.axes import Axes

from namo_core.values.geometry import Outline
from namo_core.values.result import Outcome, RunResult
from namo_core.values.snapshot import Snapshot
from namo_sim.pictures.canvas import Canvas, heading_of, totals_text
from namo_sim.pictures.legs import Leg, legs_of, places_of
from namo_sim.pictures.style import GREEN, INK, LABEL_BACKING, PURPLE, RED
from namo_sim.pictures.timeline import state_at
from namo_sim.scenario import Scenario

_LEGEND = (
    *("start", "goal", "missed goal", "route", "relocation", "old place", "moved object"),
    *("put by people", "taken away", "object", "fixed obstacle", "unknown"),
)
_KEY = "Goals are numbered. A change has the number of the goal that it came before, and a relocation that of its goal."
_LABEL_LETTERS = 10
"""A longer list of numbers is wrapped, so that it stays near to what it labels."""

_Thing = TypeVar("_Thing")


def draw_day(scenario: Scenario, result: RunResult, last: Optional[Snapshot], axes: Optional[Axes]) -> Canvas:
    """Draw every goal, route, change and relocation of a day, and the objects as they stand at its end."""
    legs = legs_of(scenario, result)
    ends = [state_at(leg.scenario, leg.result.actions) for leg in legs]
    canvas = Canvas(scenario, last, _LEGEND, dpi=200, focus=places_of(legs), axes=axes)
    canvas.heading(
        heading_of(scenario, result),
        result.reason or _KEY,
        totals_text(result.relocations, result.distance_m),
    )
    canvas.known_map(last)
    canvas.lines("route", [path for end in ends for path in end.moves], linewidth=0.7, alpha=0.55)
    canvas.lines("relocation", [path for end in ends for path in end.relocation_paths], linewidth=1.2)
    canvas.areas("object", [item.footprint for item in ends[-1].objects.values()], zorder=2.3)
    canvas.marks("start", [scenario.start.point])
    moved = [pair for end in ends for pair in end.moved]
    canvas.areas("old place", [before.footprint for before, _ in moved], zorder=2.5)
    canvas.areas("moved object", [after.footprint for _, after in moved], zorder=2.5)
    canvas.arrows(moved)
    for leg in legs:
        canvas.changes(leg.put, leg.taken)

    reached, missed = _goals(canvas, legs, reached=True), _goals(canvas, legs, reached=False)
    canvas.areas("goal", list(reached), zorder=2.6)
    canvas.areas("missed goal", list(missed), zorder=2.7)
    by_robot = _numbered([after for _, after in end.moved] for end in ends)
    by_people = _numbered([item.footprint for item in leg.put + leg.taken] for leg in legs)
    drawn = [*reached, *missed, *by_people, *(item.footprint for item in by_robot)]
    drawn += [item.outline for item in scenario.fixed]
    # Where labels compete for room, the earlier ones win.
    for texts, size, look in (
        (missed, 7, {"color": INK, "weight": "bold"}),
        (reached, 7, {"color": GREEN, "weight": "bold"}),
        ({item.footprint: f"{text}: {item.id}" for item, text in by_robot.items()}, 6.5, {"color": RED}),
        (by_people, 6.5, {"color": PURPLE}),
    ):
        canvas.labels(
            [(text, outline) for outline, text in texts.items()],
            size,
            drawn,
            inside=False,
            bbox=LABEL_BACKING,
            **look,
        )
    return canvas


def _goals(canvas: Canvas, legs: Sequence[Leg], reached: bool) -> Dict[Outline, str]:
    """Return the disc and the numbers of each goal that was reached, or of each that was missed."""
    return _numbered(
        [canvas.disc_of(leg.scenario.task.goal)] if (leg.result.outcome is Outcome.REACHED) == reached else []
        for leg in legs
    )


def _numbered(things_by_goal: Iterable[Iterable[_Thing]]) -> Dict[_Thing, str]:
    """Return, for each thing, the numbers of the goals under which it is listed, as in "2, 5"."""
    numbers: Dict[_Thing, List[str]] = defaultdict(list)
    for number, things in enumerate(things_by_goal, start=1):
        for thing in things:
            numbers[thing].append(str(number))
    return {thing: textwrap.fill(", ".join(listed), _LABEL_LETTERS) for thing, listed in numbers.items()}
