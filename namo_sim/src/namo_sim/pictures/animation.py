"""Draws a run as a GIF, which shows the map being revealed and each decision."""

from __future__ import annotations

import bisect
import io
import math
from typing import Any, Iterator, List, NamedTuple, Optional

import numpy as np
from matplotlib.colors import to_rgb
from PIL import Image

from namo_core.skills.grasps import start_points
from namo_core.values.result import Mode, Outcome, Progress, RunResult
from namo_sim.pictures.canvas import Canvas, heading_of, totals_text
from namo_sim.pictures.decision_history import DecisionHistory
from namo_sim.pictures.legs import Leg, legs_of, places_of
from namo_sim.pictures.style import AREAS, BLUE, GREEN, INK, LINES, PURPLE, RED, plot_style
from namo_sim.pictures.timeline import state_at
from namo_sim.scenario import Scenario

MAX_DRIVING_FRAMES = 120
MAX_PAUSES = 40
MAX_LEGS = 100
"""Of a day with more goals than this, only every second, or third and so on, is shown."""
_DAY_LENGTH = 3
"""A day has up to this many times the driving frames of a single goal."""
_STEP_MS, _RELEASE_MS, _PLAN_MS, _END_MS = 100, 600, 1200, 3000
_LEGEND = (
    *("robot", "goal", "route", "relocation", "detour path", "clearing path", "frontier", "grasp point"),
    *("object", "planned place", "old place", "moved object", "unknown", "unseen obstacle"),
)
_DAY_LEGEND = ("put by people", "taken away")
_MODE_COLOURS = {Mode.NAVIGATE: BLUE, Mode.RELOCATE: PURPLE, Mode.FAIL: RED}


class _Frame(NamedTuple):
    """One frame: the robot after driving `metres` of a leg, while it acts on the decision with this index."""

    leg: int
    metres: float
    decision: int
    milliseconds: int


def draw_animation(scenario: Scenario, result: RunResult, history: DecisionHistory) -> bytes:
    legs = legs_of(scenario, result)
    shown = range(0, len(legs), math.ceil(len(legs) / MAX_LEGS))
    shown_m = sum(legs[index].result.distance_m for index in shown)
    step = max(scenario.task.robot.radius, shown_m / (MAX_DRIVING_FRAMES * min(len(legs), _DAY_LENGTH)))
    frames = [
        frame
        for index in shown
        for frame in _choose_frames(history, index, legs[index].result.distance_m, step)
    ]
    with plot_style([scenario.name, *(item.id for item in scenario.objects)]):
        images = _render_frames(scenario, result, legs, history, frames)
        durations = [*(frame.milliseconds for frame in frames), _END_MS]
        stream = io.BytesIO()
        next(images).save(stream, "GIF", save_all=True, append_images=images, duration=durations, loop=0)
    return stream.getvalue()


def _choose_frames(history: DecisionHistory, leg: int, distance: float, step: float) -> List[_Frame]:
    """Return frames at even steps along a leg, with a pause at the start, each new plan and each release."""
    indices = history.of_goal(leg)
    decisions = [history.decisions[index] for index in indices]
    if not decisions:
        return []
    starts = [progress.distance_m for progress in decisions]
    count = math.ceil(distance / step - 1e-9)
    driving = [distance * index / count for index in range(1, count)]
    frames = [
        _Frame(leg, metres, indices[max(bisect.bisect(starts, metres) - 1, 0)], _STEP_MS)
        for metres in driving
    ]
    plans = [{step.manipulation.to for step in progress.plan} for progress in decisions]
    pauses = [_Frame(leg, starts[0], indices[0], _PLAN_MS)]
    for index, (before, progress) in enumerate(zip(decisions, decisions[1:]), start=1):
        if plans[index] - plans[index - 1]:
            pauses.append(_Frame(leg, starts[index], indices[index], _PLAN_MS))
        elif progress.relocations > before.relocations:
            pauses.append(_Frame(leg, starts[index], indices[index], _RELEASE_MS))
    return sorted(frames + pauses[:MAX_PAUSES])


def _render_frames(
    scenario: Scenario, result: RunResult, legs: List[Leg], history: DecisionHistory, frames: List[_Frame]
) -> Iterator[Image.Image]:
    last = history[-1] if history.decisions else None
    legend, focus = (_LEGEND + _DAY_LEGEND, places_of(legs)) if scenario.goals else (_LEGEND, [])
    canvas = Canvas(scenario, last.snapshot if last else None, legend, dpi=100, focus=focus)
    renderer: Any = canvas.figure.canvas
    renderer.draw()
    # The ticks and the legend take longer to draw than all the rest, and never change.
    background, palette = renderer.copy_from_bbox(canvas.figure.bbox), _palette()

    def render() -> Image.Image:
        renderer.restore_region(background)
        for layer in sorted(
            [*canvas.layers, *canvas.axes.spines.values()], key=lambda layer: layer.get_zorder()
        ):
            canvas.figure.draw_artist(layer)
        canvas.clear()
        image = Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB")
        return image.quantize(palette=palette, dither=Image.Dither.NONE)

    for frame in frames:
        progress = history[frame.decision]
        totals = _draw_world(canvas, legs[frame.leg], progress, frame.metres)
        _draw_decision(canvas, progress)
        title = f"{scenario.name}, goal {frame.leg + 1} of {len(legs)}" if scenario.goals else scenario.name
        canvas.heading(
            f"{title}: {progress.mode.value}", progress.reason, totals, _MODE_COLOURS[progress.mode]
        )
        yield render()
    _draw_world(canvas, legs[-1], last, math.inf)
    colour = GREEN if result.outcome is Outcome.REACHED else RED
    totals = totals_text(result.relocations, result.distance_m)
    canvas.heading(heading_of(scenario, result), result.reason, totals, colour)
    yield render()


def _draw_world(canvas: Canvas, leg: Leg, progress: Optional[Progress], metres: float) -> str:
    """Draw the map, the objects and the robot after `metres` of a leg. Return its totals so far, as text."""
    scenario, result = leg.scenario, leg.result
    snapshot, relocations_done = (progress.snapshot, progress.relocations) if progress else (None, 0)
    now = state_at(scenario, result.actions, metres, relocations_done)
    known = {item.id for item in (snapshot or scenario).objects} | {item.id for item, _ in now.moved}
    standing = [item for item in now.objects.values() if item.id in known]
    near = sorted(standing, key=lambda item: math.dist(item.pose.point, now.robot.point))[:60]
    drawn = [*(item.footprint for item in near), *(action.path for action in result.actions)]
    canvas.known_map(snapshot)
    canvas.marks(
        "grasp point", [point for item in near for point in start_points(item, scenario.task.robot).values()]
    )
    canvas.scene(now, known, scenario)
    canvas.changes(leg.put, leg.taken)
    canvas.labels([(item.id, item.footprint) for item in standing if item in near], 6.5, avoid=drawn)
    return totals_text(len(now.moved), min(metres, result.distance_m))


def _draw_decision(canvas: Canvas, progress: Progress) -> None:
    for name, path, frontier, size in (
        ("detour path", progress.detour_path, progress.detour_frontier, 7),
        ("clearing path", progress.clearing_path, progress.clearing_frontier, 4.5),
    ):
        canvas.lines(name, [path])
        canvas.marks("frontier", [frontier] if frontier else [], color=LINES[name]["color"], markersize=size)
    objects = {item.id: item for item in progress.snapshot.objects}
    actions = [step.manipulation for step in progress.plan if step.manipulation.object_id in objects]
    places = [objects[action.object_id].at(action.to).footprint for action in actions]
    canvas.areas("planned place", places, zorder=0.5)
    canvas.lines("relocation", [action.path for action in actions], color=PURPLE, linewidth=0.6)


def _palette() -> Image.Image:
    """Return one palette for all frames, so that nothing flickers. It has the style's colours and their blends."""
    names = {
        look.get(key)
        for look in (*AREAS.values(), *LINES.values())
        for key in ("color", "facecolor", "edgecolor")
    }
    colours = np.array([to_rgb(name) for name in sorted(filter(None, names - {"none"}))])
    grounds = [to_rgb(name) for name in (AREAS["free"]["facecolor"], AREAS["unknown"]["facecolor"])]
    fades = [colours + share * (ground - colours) for ground in grounds for share in (0.25, 0.5, 0.75)]
    blends = np.vstack((*fades, (colours + to_rgb(INK)) / 2))
    # Pillow matches colours coarsely, and would take a blend for the colour that is close to it.
    table = np.vstack((colours, blends[np.abs(blends[:, None] - colours).max(axis=2).min(axis=1) > 0.035]))
    palette = Image.new("P", (1, 1))
    palette.putpalette((table * 255).round().astype(np.uint8).tobytes())
    return palette
