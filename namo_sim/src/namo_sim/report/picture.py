"""Draws what was moved where."""

from __future__ import annotations

import io
from typing import Dict, List, NamedTuple, Sequence, Tuple

import numpy as np

from namo_core.values.geometry import Outline, Point, Pose, rectangle
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.result import Outcome
from namo_decision.audit.history import History, LoggedRelocation
from namo_sim.pictures.map_figure import MapFigure
from namo_sim.pictures.style import INK, plot_style
from namo_sim.report.tables import period_text, totals_text

_MARGIN_M = 2.0
_UNKNOWN_OUTLINE = rectangle(0.1, 0.1)


class _Move(NamedTuple):
    """A relocation as it is drawn. If it is not `confirmed`, the log has only the planned place."""

    number: int
    before: MapObject
    after: MapObject
    confirmed: bool


def draw_relocations(history: History, walls: Sequence[Outline], file_format: str) -> bytes:
    """Return a picture of the relocations and the goals over `walls`, as a file's bytes."""
    moves = [_move_of(relocation) for relocation in history.relocations if relocation.may_have_moved]
    reached: List[Point] = []
    missed: List[Point] = []
    for goal in history.goals:
        if goal.start:
            was_reached = goal.end and goal.end.outcome == Outcome.REACHED.value
            (reached if was_reached else missed).append(Point(*goal.start.center))
    areas = {
        "wall or unknown": walls,
        "old place": [move.before.footprint for move in moves],
        "moved object": [move.after.footprint for move in moves if move.confirmed],
        "planned place": [move.after.footprint for move in moves if not move.confirmed],
    }
    marks = {"goal reached": reached, "goal not reached": missed}
    arrows = [(move.before.pose.point, move.after.pose.point) for move in moves]
    footprints = [item.footprint for move in moves for item in (move.before, move.after)]
    view = _view([*reached, *(corner for outline in footprints for corner in outline)] or missed, walls)

    with plot_style(move.after.id for move in moves):
        legend = [
            "old place",
            "moved object",
            *(name for name, shapes in {**areas, **marks}.items() if shapes),
        ]
        picture = MapFigure(view, list(dict.fromkeys(legend)), dpi=160)
        picture.heading(period_text(history), totals_text(history), "")
        for name, outlines in areas.items():
            picture.areas(name, outlines)
        for name, points in marks.items():
            picture.marks(name, points)
        for start, end in arrows:
            arrow = {"arrowstyle": "-|>", "color": INK, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0}
            picture.axes.annotate("", end, start, arrowprops=arrow, size=7)
        picture.labels(_labels(moves), 7, avoid=[*arrows, *footprints])
        stream = io.BytesIO()
        picture.figure.savefig(stream, format=file_format)
    return stream.getvalue()


def _move_of(relocation: LoggedRelocation) -> _Move:
    start = relocation.start
    outline = tuple(Point(*corner) for corner in start.outline) or _UNKNOWN_OUTLINE
    before = MapObject(start.object, ObjectClass(start.class_name, outline), Pose(*start.origin))
    after = before.at(Pose(*(relocation.reached or relocation.planned or start.origin)))
    return _Move(relocation.number, before, after, relocation.reached is not None)


def _labels(moves: Sequence[_Move]) -> List[Tuple[str, Outline]]:
    """Return a label for each object where it was left last, with the numbers of its relocations."""
    numbers: Dict[str, List[str]] = {}
    for move in moves:
        numbers.setdefault(move.after.id, []).append(str(move.number))
    last_places = {move.after.id: move.after for move in moves}
    return [(f"{name}: {', '.join(numbers[name])}", item.footprint) for name, item in last_places.items()]


def _view(points: Sequence[Point], walls: Sequence[Outline]) -> Tuple[Point, Point]:
    """Return the corners of the area round some points. With none, it is the area of the walls."""
    shown = np.array(points or [corner for outline in walls for corner in outline] or [Point(0, 0)])
    return Point(*shown.min(axis=0) - _MARGIN_M), Point(*shown.max(axis=0) + _MARGIN_M)
