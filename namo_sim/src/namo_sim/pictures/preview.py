"""Draws a scenario before any run, with the coordinates that its file gives."""

from __future__ import annotations

from typing import Optional, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from namo_core.values.footprint import outline_at
from namo_sim.pictures.canvas import Canvas
from namo_sim.pictures.style import AREAS, BLUE, GREEN, LABEL_BACKING, plot_style
from namo_sim.pictures.timeline import state_at
from namo_sim.scenario import Scenario
from namo_sim.wording import counted

_LEGEND = ("robot", "goal", "object", "unmovable object", "grasp point", "fixed obstacle")


def draw_preview(scenario: Scenario, axes: Optional[Axes]) -> Figure:
    objects, start = scenario.objects, scenario.start
    goals = {f"goal {number}": each.goal for number, each in enumerate(scenario.goals, start=1)}
    goals = goals or {"goal": scenario.task.goal}
    with plot_style([scenario.name, *(item.id for item in objects)]):
        canvas = Canvas(scenario, None, _LEGEND, dpi=160, axes=axes)
        canvas.heading(scenario.name, "Positions are (x, y) in metres.", counted(len(objects), "object"))
        canvas.known_map(None)
        for axis in (canvas.axes.xaxis, canvas.axes.yaxis):
            axis.set_major_locator(MaxNLocator(16, steps=(1, 2, 5, 10)))
        canvas.axes.grid(color=AREAS["unseen obstacle"]["facecolor"], linewidth=0.3)
        canvas.axes.set_axisbelow(True)
        canvas.scene(state_at(scenario, ()), {item.id for item in objects})
        canvas.areas("goal", [canvas.disc_of(goal) for goal in goals.values()])
        canvas.marks("grasp point", [point for item in objects for point in item.grasp_points])

        robot = outline_at(scenario.task.robot, start)
        drawn = [robot, *(item.footprint for item in objects), *(item.outline for item in scenario.fixed)]
        canvas.labels([(_at("start", start), robot)], 7.5, drawn, color=BLUE, bbox=LABEL_BACKING)
        discs = [(_at(name, goal.center), canvas.disc_of(goal)) for name, goal in goals.items()]
        canvas.labels(discs, 7.5, drawn, color=GREEN, bbox=LABEL_BACKING)
        names = [(_at(item.id, item.pose), item.footprint) for item in objects]
        canvas.labels(names, 6, drawn, inside=True, bbox=LABEL_BACKING)
    return canvas.figure


def _at(name: str, point: Sequence[float]) -> str:
    return f"{name}\n({round(point[0], 2):g}, {round(point[1], 2):g})"
