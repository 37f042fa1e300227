"""Draws pictures of a run. matplotlib is imported only when something is drawn."""

from __future__ import annotations

from typing import Optional

from namo_core.configuration.text_file import FilePath
from namo_core.values.result import RunResult
from namo_core.values.snapshot import Snapshot
from namo_sim.files.output import suffix_of, write_whole
from namo_sim.pictures.decision_history import DecisionHistory
from namo_sim.scenario import Scenario

__all__ = ["PLOT_SUFFIXES", "DecisionHistory", "animate_run", "plot_run"]

PLOT_SUFFIXES = (".png", ".svg", ".pdf", ".jpg")


def plot_run(
    scenario: Scenario, result: RunResult, last_snapshot: Optional[Snapshot], path: FilePath
) -> None:
    """Draw the known map, the route, and each object's old and new place. Without a snapshot, draw the true map."""
    from namo_sim.pictures.plot import draw_plot

    write_whole(path, draw_plot(scenario, result, last_snapshot, suffix_of(path, PLOT_SUFFIXES)[1:]))


def animate_run(scenario: Scenario, result: RunResult, history: DecisionHistory, path: FilePath) -> None:
    """Write a GIF of the map being revealed, and of each decision."""
    from namo_sim.pictures.animation import draw_animation

    write_whole(path, draw_animation(scenario, result, history))
