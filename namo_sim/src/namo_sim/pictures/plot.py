"""Draws a whole run in one picture."""

from __future__ import annotations

from typing import Dict, List, Optional

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from namo_core.values.result import RunResult
from namo_core.values.snapshot import Snapshot
from namo_sim.day import DayResult
from namo_sim.pictures.canvas import Canvas, heading_of, totals_text
from namo_sim.pictures.day_plot import draw_day
from namo_sim.pictures.style import plot_style
from namo_sim.pictures.timeline import state_at
from namo_sim.scenario import Scenario

_LEGEND = (
    *("start", "goal", "route", "relocation", "old place", "moved object"),
    *("object", "fixed obstacle", "unknown", "unseen obstacle"),
)


def draw_plot(
    scenario: Scenario, result: RunResult, last: Optional[Snapshot], axes: Optional[Axes]
) -> Figure:
    draw = draw_day if isinstance(result, DayResult) else _draw_run
    with plot_style([scenario.name, result.reason, *(item.id for item in scenario.objects)]):
        return draw(scenario, result, last, axes).figure


def _draw_run(
    scenario: Scenario, result: RunResult, last: Optional[Snapshot], axes: Optional[Axes]
) -> Canvas:
    end = state_at(scenario, result.actions)
    turns: Dict[str, List[str]] = {}
    for turn, (item, _) in enumerate(end.moved, start=1):
        turns.setdefault(item.id, []).append(str(turn))
    has_footprint = bool(scenario.task.robot.footprint)
    canvas = Canvas(
        scenario, last, (*_LEGEND, "earlier pose") if has_footprint else _LEGEND, dpi=160, axes=axes
    )
    canvas.heading(
        heading_of(scenario, result),
        result.reason or ("Moved objects are numbered in the order of their relocations." if turns else ""),
        totals_text(result.relocations, result.distance_m),
    )
    canvas.known_map(last)
    if has_footprint:
        canvas.earlier_poses(result.actions)
    canvas.scene(end, {item.id for item in (last or scenario).objects})
    canvas.arrows(end.moved)
    drawn = [action.path for action in result.actions]
    drawn += [(before.pose.point, after.pose.point) for before, after in end.moved]
    drawn += [item.footprint for item in end.objects.values()] + [item.outline for item in scenario.fixed]
    names = [(f"{', '.join(turns[name])}: {name}", end.objects[name].footprint) for name in turns]
    canvas.labels(names, 7.5, avoid=drawn)
    return canvas
