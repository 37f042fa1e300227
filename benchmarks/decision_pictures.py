"""Draw the three pictures of docs/decision.md, and print the figures that its text quotes.

Run: python -m benchmarks.decision_pictures
"""

from pathlib import Path

from namo_core.costmap.costmap import Costmap
from namo_core.values.geometry import path_length
from namo_core.values.result import Mode
from namo_sim import Settings, parse_scenario, solve
from namo_sim.pictures.canvas import Canvas, totals_text
from namo_sim.pictures.style import plot_style
from namo_sim.pictures.timeline import state_at

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
SCENARIO = {
    "format": "namo-scenario/1",
    "size": [8, 5],
    "resolution": 0.02,
    "robot": {"start": [2, 1.2], "radius": 0.3},
    "sensor": {"range": 4.5},
    "goal": {"center": [6.2, 0.8]},
    "classes": {"box": {"size": [0.3, 0.055], "grasps": [[0.6, 0], [-0.6, 0]]}},
    "fixed": [{"rect": [3.92, 0, 4.08, 0.5]}, {"rect": [3.92, 1.5, 4.08, 4]}],
    "objects": [{"id": "b1", "class": "box", "pose": [4, 1, 0]}],
}


def draw(scenario, result, progress, name, title, shows_plan):
    legend = [
        "unknown",
        "fixed obstacle",
        "object",
        "robot",
        "goal",
        "clearing path",
        "detour path",
        "grasp point",
    ]
    canvas = Canvas(scenario, None, [*legend, "route", "planned place", "moved object"], 100)
    snapshot = progress.snapshot
    canvas.known_map(snapshot)
    costmap = Costmap(snapshot, scenario.task.robot)
    (left, bottom), _, (right, top), _ = costmap.grid.outline
    inflated = ~costmap.free_or_unknown
    canvas.axes.contour(
        inflated, [0.5], colors="grey", linewidths=0.6, origin="lower", extent=(left, right, bottom, top)
    )
    state = state_at(scenario, result.actions, progress.distance_m, progress.relocations)
    canvas.scene(state, {item.id for item in snapshot.objects})
    canvas.marks(
        "grasp point", [point for item in snapshot.objects for point in item.grasp_points], markersize=8
    )
    if shows_plan:
        (relocation,) = progress.plan
        canvas.lines("route", [relocation.approach])
        canvas.lines("relocation", [relocation.manipulation.path])
        canvas.areas("planned place", [snapshot.objects[0].at(relocation.manipulation.to).footprint])
    else:
        canvas.lines("detour path", [progress.detour_path])
        canvas.lines("clearing path", [progress.clearing_path])
    canvas.heading(title, progress.reason, totals_text(progress.relocations, progress.distance_m))
    canvas.figure.savefig(IMAGES / f"decision-{name}.png")


def main():
    scenario, decisions = parse_scenario(SCENARIO), []
    result = solve(scenario, Settings(), on_progress=decisions.append)
    first = decisions[0]
    after = next(each for each in decisions if each.relocations and each.mode is Mode.NAVIGATE)
    with plot_style([]):
        draw(scenario, result, first, "routes", "1. Two routes", shows_plan=False)
        draw(scenario, result, first, "plan", "2. The plan", shows_plan=True)
        draw(scenario, result, after, "after", "3. After the relocation", shows_plan=False)
    print(
        f"through the box: {path_length(first.clearing_path):.1f} m; detour: {path_length(first.detour_path):.1f} m"
    )
    for each in decisions:
        print(f"{each.distance_m:4.1f} m  {each.mode.value}: {each.reason}")


if __name__ == "__main__":
    main()
