"""The search for the fewest relocations."""

import math
import re
import warnings

import pytest

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router
from namo_core.routing.passage import Passage
from namo_core.skills.push.lanes import lane_of
from namo_core.values.geometry import Point
from namo_core.values.snapshot import Robot
from namo_planner.placement.placer import SPECIALISED_PLACERS, Placer
from namo_planner.placement.push.stops import LaneStops
from namo_planner.simulated_map import Problem
from namo_planner.solvers.fewest.relaxation import Relaxation
from namo_planner.solvers.fewest.search import RelaxedSearch
from namo_planner.termination import passage_is_open
from namo_sim import Outcome, load_scenario, parse_scenario
from namo_sim.generate import generate_house
from support import DOORWAY, SHARED, WEST, box, carton, manipulations, needs_shared, room, task, valid_run

SECOND_DOORWAY = ((4.42, 0, 4.58, 1.5), (4.42, 2.5, 4.58, 4))


def maze(rows, yaw=0.0, light=("lift", "push")):
    """Return a maze of cells of 1 m: # is a wall, H can only be pushed, L is light, R is the robot, and G its goal."""
    side, cos, sin = len(rows[0]) + len(rows), math.cos(yaw), math.sin(yaw)

    def place(x, y):
        x, y = x - len(rows[0]) / 2, y - len(rows) / 2
        return [side / 2 + cos * x - sin * y, side / 2 + sin * x + cos * y]

    cells = [(x, y, mark) for y, row in enumerate(reversed(rows)) for x, mark in enumerate(row)]
    middles = {mark: place(x + 0.5, y + 0.5) for x, y, mark in cells}
    grasps = [[1, 0], [0, 1], [-1, 0], [0, -1]]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # The boxes are large for lifting.
        return parse_scenario(
            {
                "format": "namo-scenario/1",
                "size": [side, side],
                "resolution": 0.05,
                "robot": {"start": middles["R"], "radius": 0.3, "knows": "all"},
                "sensor": {"range": 3.5},
                "goal": {"center": middles["G"]},
                "classes": {
                    "H": {"size": [0.7, 0.7], "skills": ["push"]},
                    "L": {"size": [0.7, 0.7], "skills": list(light), "grasps": grasps},
                },
                "fixed": [
                    {"polygon": [place(x, y), place(x + 1, y), place(x + 1, y + 1), place(x, y + 1)]}
                    for x, y, mark in cells
                    if mark == "#"
                ],
                "objects": [
                    {"id": f"{mark}{x}{y}", "class": mark, "pose": [*place(x + 0.5, y + 0.5), yaw]}
                    for x, y, mark in cells
                    if mark in "HL"
                ],
            }
        )


def relaxation_of(snapshot):
    costmap, whole = Costmap(snapshot, Robot()), task(goal=(5.5, 2))
    route = Route(costmap.grid, (Point(1, 2), whole.goal.center))
    problem = Problem(costmap, whole, Passage(costmap, route, whole.goal), Router())
    return Relaxation(
        problem, problem.passage, Placer(SPECIALISED_PLACERS, problem, Settings(), passage_is_open)
    )


@pytest.mark.parametrize(
    ("walls", "objects", "bound"),
    [
        (DOORWAY, [], 0),
        (DOORWAY, [box("a", 3, 2), box("aside", 1.5, 3.3)], 1),
        (DOORWAY + SECOND_DOORWAY, [box("a", 3, 2), box("b", 4.5, 2)], 2),
        ((*DOORWAY, (3.3, 1.9, 3.4, 2.1)), [carton("jammed", 3, 2)], math.inf),
    ],
)
def test_the_lower_bound_counts_the_objects_that_must_go_one_after_another(walls, objects, bound):
    relaxation = relaxation_of(room(walls, objects))
    assert relaxation.lower_bound(relaxation.first)[0] == bound


def test_no_later_plan_begins_with_moves_that_are_ruled_out():
    relaxation = relaxation_of(room(objects=[box("a", 3, 2), box("aside", 1.5, 3.3)]))
    search = RelaxedSearch(relaxation, lambda _: 1, {"a"}, 100, lambda: False)
    plans = search.plans()
    first = next(plans)
    search.rule_out(first)
    orders = {tuple(move.start.body.item.id for move in plan) for plan in (first, *plans)}
    assert [move.start.body.item.id for move in first] == ["a"]
    assert ("aside", "a") in orders
    assert ("a", "aside") not in orders


def test_a_lane_has_a_stop_where_the_object_just_fits_into_a_side_passage():
    walls = [(3, 2.4, 3.6, 4), (4.2, 2.4, 6, 4)]
    item = carton("c", 2, 2)
    stops = LaneStops(Costmap(room(walls, [item]), Robot())).along(lane_of(item, WEST))
    assert any(abs(2 + metres - 3.9) < 0.05 for metres in stops)
    assert len(stops) < 12


@pytest.mark.parametrize("yaw", [0, 0.4])
@pytest.mark.parametrize("skill", ["lift", "haul"])
def test_a_light_box_is_taken_out_of_the_lane_before_the_heavy_one_is_pushed(yaw, skill):
    rows = ["########", "###G####", "#R.HL..#", "#.###..#", "#......#", "#......#", "########"]
    result = valid_run(maze(rows, yaw, light=[skill]))
    assert result.outcome is Outcome.REACHED
    assert [action.skill for action in manipulations(result)] == [skill, "push"]


@pytest.mark.parametrize("seed", [1013, 1016, 1031])
def test_room_is_made_within_a_plan_for_the_whole_route(seed):
    house = generate_house(seed, hard=True)
    result = valid_run(parse_scenario({**house, "robot": {**house["robot"], "knows": "all"}}), iterations=3)
    assert (result.outcome, result.relocations) == (Outcome.REACHED, house["h_min"])


@needs_shared
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["10x10_expert_5", "10x10_expert_8", "12x12_expert_6"])
def test_a_reference_maze_takes_no_more_relocations_than_the_best_plan_on_its_grid(name):
    path = SHARED / "data" / "mazenamo" / f"{name}.yaml"
    result = valid_run(load_scenario(path))
    assert result.outcome is Outcome.REACHED
    assert result.relocations <= int(re.search(r"(\d+) relocations", path.read_text())[1])
