"""Draws a comparison: a line of panels for each scenario, with a bar for each method."""

from __future__ import annotations

import math
import textwrap
from typing import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from namo_sim.bench.summary import Estimate, Row
from namo_sim.bench.tables import COLUMNS, Groups, caption, heading, label
from namo_sim.bench.variants import BASELINE
from namo_sim.pictures.style import BLUE, GREEN, INK, RED, legible, plot_style

_COLOURS = {"namo": GREEN, BASELINE: RED}
_WIDTH, _BAR, _AROUND_BARS = 13, 0.21, 0.75  # inches
_DPI, _MAX_PIXELS = 120, 30_000


def draw_chart(groups: Groups, clock: str) -> Figure:
    """Return the chart of each group's rows."""
    height = sum(_AROUND_BARS + _BAR * len(rows) for rows in groups.values()) + 0.3
    has_bound = any(rows[0].h_min for rows in groups.values())
    with plot_style(row.group + label(row) for rows in groups.values() for row in rows):
        figure = Figure((_WIDTH, height), min(_DPI, _MAX_PIXELS / height), layout="constrained")
        panels = figure.subplots(len(groups), 1 + len(COLUMNS), sharey="row", squeeze=False)
        for (success, *others), rows in zip(panels, groups.values()):
            percent = [Estimate(*(100 * value for value in row.success)) for row in rows]
            _bars(success, rows, percent, "reached, %", 1)
            success.set_xticks((0, 50, 100))
            success.set_xlim(0, 130)
            success.set_yticks(range(len(rows)), [_wrapped(label(row)) for row in rows])
            success.set_ylim(len(rows) - 0.5, -0.5)
            success.set_title(legible(heading(rows)), loc="left", weight="bold", fontsize=10)
            for axes, (name, title, digits) in zip(others, COLUMNS):
                _bars(axes, rows, [row.means[name] for row in rows], title, digits)
                if name == "relocations" and rows[0].h_min:
                    axes.axvline(rows[0].h_min, color=INK, linewidth=0.8, linestyle="--")
        figure.supxlabel(caption(clock) + (" The dashed line is h_min." if has_bound else ""), fontsize=8)
    return figure


def _bars(axes: Axes, rows: Sequence[Row], estimates: Sequence[Estimate], title: str, digits: int) -> None:
    ends = []
    for place, (row, (value, low, high)) in enumerate(zip(rows, estimates)):
        if math.isnan(value):
            continue
        axes.barh(place, value, 0.7, color=_COLOURS.get(row.settings.method, BLUE), alpha=0.75)
        axes.plot((low, high), (place, place), color=INK, linewidth=1)
        ends.append(value if math.isnan(high) else high)
        text = f"{value:.{digits}f}"
        axes.annotate(text, (ends[-1], place), (3, 0), textcoords="offset points", va="center", fontsize=8)
    axes.set_xlim(0, 1.25 * max(ends, default=0) or 1)
    axes.set_xlabel(title, labelpad=1)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right"]].set_visible(False)


def _wrapped(text: str) -> str:
    return textwrap.fill(legible(text), 70, max_lines=2, placeholder="...")
