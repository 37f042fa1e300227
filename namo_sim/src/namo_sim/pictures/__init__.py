"""Draws pictures of a run. matplotlib is imported only when something is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING, Optional

from namo_core.configuration.text_file import FilePath
from namo_core.values.result import RunResult
from namo_core.values.snapshot import Snapshot
from namo_sim.files.output import suffix_of, write_whole
from namo_sim.pictures.decision_history import DecisionHistory
from namo_sim.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["PLOT_SUFFIXES", "DecisionHistory", "animate_run", "plot_run", "plot_scenario"]

PLOT_SUFFIXES = (".png", ".svg", ".pdf", ".jpg")


def plot_run(
    scenario: Scenario,
    result: RunResult,
    last_snapshot: Optional[Snapshot] = None,
    path: Optional[FilePath] = None,
    *,
    ax: Optional[Axes] = None,
) -> Figure:
    """Draw the known map, the route, and each object's old and new place. Without a snapshot, draw the true map.

    Return the figure, which is a new one unless the axes `ax` are given. With a `path`, also save it there.
    """
    from namo_sim.pictures.plot import draw_plot

    return _saved(draw_plot(scenario, result, last_snapshot, ax), path)


def plot_scenario(
    scenario: Scenario, path: Optional[FilePath] = None, *, ax: Optional[Axes] = None
) -> Figure:
    """Draw a scenario's true map, with the coordinates of its start, goals and objects. The rest is as `plot_run`."""
    from namo_sim.pictures.preview import draw_preview

    return _saved(draw_preview(scenario, ax), path)


def animate_run(scenario: Scenario, result: RunResult, history: DecisionHistory, path: FilePath) -> None:
    """Write a GIF of the map being revealed, and of each decision."""
    from namo_sim.pictures.animation import draw_animation

    write_whole(path, draw_animation(scenario, result, history))


def _saved(figure: Figure, path: Optional[FilePath]) -> Figure:
    from namo_sim.pictures.map_figure import image_of

    if path is not None:
        write_whole(path, image_of(figure, suffix_of(path, PLOT_SUFFIXES)[1:]))
    return figure
