from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

from files.samples import DOOR, saved
from namo_core.values.actions import Carry, Move
from namo_core.values.extent import padded
from namo_core.values.geometry import Point, Pose
from namo_sim import load_scenario, plot_run, solve
from namo_sim.pictures import DecisionHistory, animate_run, animation
from namo_sim.pictures.canvas import Canvas
from namo_sim.pictures.scenario_ids import on_scenario_grid, with_scenario_ids
from namo_sim.pictures.style import AREAS, LINES, legible
from namo_sim.pictures.timeline import state_at
from namo_sim.scenario import FixedObstacle


def rgb(name):
    return [
        round(255 * part)
        for part in to_rgb(AREAS[name]["facecolor"] if name in AREAS else LINES[name]["color"])
    ]


def count(image, name):
    return int((np.asarray(image.convert("RGB")) == rgb(name)).all(axis=2).sum())


@pytest.fixture(scope="module")
def door():
    scenario, history = load_scenario("door"), DecisionHistory()
    return scenario, solve(scenario, on_progress=history.add), history


def test_the_plot_shows_things_where_they_are(door, tmp_path):
    scenario, result, history = door
    plot_run(scenario, result, history[0].snapshot, tmp_path / "run.png")
    image, axes = Image.open(tmp_path / "run.png").convert("RGB"), Canvas(scenario, None, ["goal"], 160).axes

    def colour(point):
        x, y = axes.transData.transform(point)
        return list(image.getpixel((int(x), int(image.height - y))))

    (carry,) = (action for action in result.actions if isinstance(action, Carry))
    assert colour(carry.to.point) == rgb("moved object")
    assert colour((0.3, 3.7)) == rgb("free")
    assert colour((5.5, 0.5)) == rgb("unknown")
    assert colour((3.02, 0.5)) == rgb("unseen obstacle")
    assert count(image, "route") > 1000


def test_a_turned_map_is_drawn_turned(door):
    grid = replace(door[0].grid, origin=Pose(2, -1, 0.6))
    block = FixedObstacle("wall", tuple(map(grid.origin.to_world, ((4, 0), (6, 0), (6, 1), (4, 1)))))
    canvas = Canvas(replace(door[0], grid=grid, fixed=(block,)), None, ["goal"], 50)
    canvas.known_map(None)
    canvas.figure.canvas.draw()
    pixels = np.asarray(canvas.figure.canvas.buffer_rgba())[::-1]
    for local, name in (((5.5, 0.5), "fixed obstacle"), ((5.5, 3.5), "free"), ((0.5, 0.5), "free")):
        x, y = canvas.axes.transData.transform(grid.origin.to_world(local)).astype(int)
        assert pixels[y, x, :3].tolist() == rgb(name)


def test_names_stay_text_in_a_plot(door, tmp_path):
    name = r"$\nope{$ <ящик> & 50%"
    scenario = load_scenario(
        saved(tmp_path, DOOR.replace("b01", f"'{name}'").replace("name: door", f"name: '{name}'"))
    )
    plot_run(scenario, solve(scenario), None, tmp_path / "run.svg")
    texts = set(ElementTree.parse(tmp_path / "run.svg").getroot().itertext())
    assert {f"{name}: reached", f"1: {name}"} <= texts
    assert legible("a\U0010fffd") == r"a\U0010fffd"


def test_the_animation_reveals_the_map_and_shows_the_plan(door, tmp_path, monkeypatch):
    monkeypatch.setattr(animation, "MAX_DRIVING_FRAMES", 3)
    animate_run(*door, tmp_path / "run.gif")
    gif, unknown, purple = Image.open(tmp_path / "run.gif"), [], []
    for index in range(gif.n_frames):
        gif.seek(index)
        unknown.append(count(gif, "unknown"))
        purple.append(count(gif, "clearing path"))
    assert gif.n_frames >= 5 and unknown[0] > 3 * unknown[-1]
    assert max(purple) > purple[-1] + 100


def test_the_decision_history_gives_back_each_map():
    history, seen = DecisionHistory(), []
    solve(load_scenario("door"), on_progress=lambda progress: (history.add(progress), seen.append(progress)))
    assert len(seen) > 1
    assert all(
        np.array_equal(history[n].snapshot.occupancy, one.snapshot.occupancy) for n, one in enumerate(seen)
    )


def test_the_timeline_follows_a_carry_and_a_turn_on_the_spot(door):
    a, b, c = Point(1, 2), Point(2, 2), Point(2, 3)
    actions = [Move((a, b)), Carry("b01", 0, Pose(2, 3.6), (b, c)), Carry("b01", 0, Pose(1.4, 3), (c,))]
    during = state_at(door[0], actions, 1.5)
    assert (during.robot.point, during.load.id, during.objects) == ((2, 2.5), "b01", {})
    assert state_at(door[0], actions, 1).objects["b01"].pose == (3, 2, 0)
    assert state_at(door[0], actions, 2).objects["b01"].pose == (2, 3.6, 0)
    assert state_at(door[0], actions, 2, relocations_done=2).objects["b01"].pose == (1.4, 3, 0)


def test_a_run_with_the_robots_own_ids_and_grid_is_drawn(tmp_path):
    scenario, progress = load_scenario("door"), []
    result = solve(scenario, on_progress=progress.append)
    own = [each if isinstance(each, Move) else replace(each, object_id="o01") for each in result.actions]
    assert with_scenario_ids(scenario, replace(result, actions=tuple(own))).actions == result.actions
    last = progress[-1].snapshot
    grown = replace(
        padded(last, Point(-5, -5)), objects=tuple(replace(item, id="o01") for item in last.objects)
    )
    shown = on_scenario_grid(scenario, grown)
    assert (shown.occupancy == last.occupancy).all() and shown.objects == last.objects
    plot_run(scenario, result, shown, tmp_path / "run.png")
    assert (tmp_path / "run.png").stat().st_size > 10_000


def test_a_run_is_returned_as_a_figure_or_drawn_on_given_axes(door):
    scenario, result = door[:2]
    assert plot_run(scenario, result)._repr_png_().startswith(b"\x89PNG")
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert plot_run(scenario, result, ax=right) is figure
    assert "1: b01" in [text.get_text() for text in right.texts]
    assert not (left.has_data() or figure.texts or figure.legends)


def test_check_previews_a_scenario_with_its_coordinates(namo, tmp_path):
    assert namo("check", "door", "--plot")[0] == 0 and (tmp_path / "scenario.png").exists()
    assert namo("check", "door", "--plot", "door.svg")[0] == 0
    for label in ("start", "(1, 2)", "goal", "(5, 2)", "b01", "(3, 2)"):
        assert label in (tmp_path / "door.svg").read_text()
