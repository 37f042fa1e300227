"""Whole runs with hauls, what the robot knows at the start, and a haul's record."""

import json
import math
from dataclasses import replace

import pytest
import shapely

from namo_core.configuration.settings import METHODS
from namo_core.values.geometry import Pose
from namo_core.values.grid import UNKNOWN
from namo_core.values.objects import MapObject
from namo_core.values.ports import Ports
from namo_decision.loop import run_task
from namo_planner.methods import make_planner
from namo_sim import (
    Haul,
    InputError,
    InvalidRun,
    Outcome,
    Settings,
    load_scenario,
    parse_scenario,
    solve,
    to_record,
    validate_run,
)
from namo_sim.files import find_scenario
from namo_sim.generate import generate_house
from namo_sim.robot import EmbeddedRobot
from namo_sim.world.true_world import TrueWorld
from support import corners, manipulations, needs_shared, reference_checker, valid_run, variant


@pytest.mark.parametrize("holonomic", [False, True])
@pytest.mark.parametrize("name", ["haul_back", "haul_bench"])
def test_the_small_scenarios_take_one_haul(name, holonomic):
    result = valid_run(variant(name, robot={"holonomic": holonomic}))
    assert result.outcome is Outcome.REACHED and [type(action) for action in manipulations(result)] == [Haul]


@needs_shared
@pytest.mark.parametrize("name", ["haul_back", "haul_bench"])
def test_the_reference_checker_accepts_the_records(name):
    scenario = load_scenario(name)
    record = json.loads(json.dumps(to_record(scenario, Settings(), solve(scenario))))
    assert reference_checker().check(find_scenario(name), record)[0] == 1


@pytest.mark.parametrize("method", METHODS)
def test_every_method_hauls(method):
    result = valid_run(variant("haul_bench", resolution=0.05), method=method, guide="geometric")
    assert result.outcome is Outcome.REACHED


@pytest.mark.parametrize("faults", ["robot", "hydra"])
def test_a_haul_with_errors_of_sensing(faults):
    scenario = variant("push_door", robot={"skills": ["haul"]})
    result = valid_run(scenario, faults)
    assert result.outcome is Outcome.REACHED and {type(action) for action in manipulations(result)} == {Haul}
    assert result.actions != solve(scenario).actions


@pytest.mark.parametrize("seed", range(3))
def test_generated_houses_are_solved(seed):
    scenario = parse_scenario({**generate_house(seed, skills="haul"), "resolution": 0.04})
    result = valid_run(scenario)
    assert result.outcome is Outcome.REACHED and result.relocations >= scenario.h_min >= 2


def test_no_load_is_left_in_an_area_to_keep_clear():
    scenario, area = load_scenario("haul_bench"), corners(1.6, 0, 3, 5)
    (haul,) = manipulations(valid_run(replace(scenario, task=replace(scenario.task, keep_clear=(area,)))))
    (usual,) = manipulations(valid_run(scenario))
    loads = [shapely.Polygon(scenario.objects[0].at(each.to).footprint) for each in (usual, haul)]
    assert [load.intersects(shapely.Polygon(area)) for load in loads] == [True, False]


def test_a_haul_stops_short_of_what_comes_into_the_swept_floor():
    scenario = variant("haul_back", objects=[{"id": "c1", "class": "carton", "pose": [3.9, 2, 0]}])
    robot, ends = EmbeddedRobot(TrueWorld(scenario)), []
    haul = robot.manipulate

    def haul_with_a_surprise(item, action, monitor):
        track = action.track
        if not ends:
            robot.world.put(MapObject("new", scenario.objects[0].kind, Pose(*track[-1].point)))
        haul(item, action, monitor)  # It raises if the robot runs into something.
        ends.append(math.dist(robot.world.pose.point, track[-1].point))

    robot.manipulate = haul_with_a_surprise
    result = run_task(scenario.task, Ports(robot, make_planner(Settings()), robot), Settings())
    assert ends[0] > 0.445 and result.outcome is Outcome.REACHED


@pytest.mark.parametrize("knows, known, objects", [(None, False, 0), ("map", True, 0), ("all", True, 1)])
def test_the_first_snapshot_holds_what_the_robot_knows(knows, known, objects):
    scenario = variant("push_niche", robot={"knows": knows}, sensor={"range": 1})
    snapshot = EmbeddedRobot(TrueWorld(scenario)).snapshot()
    assert ((snapshot.occupancy != UNKNOWN).all(), len(snapshot.objects)) == (known, objects)


def test_a_robot_that_knows_more_drives_less_and_jams_nothing():
    blind, told = (valid_run(variant("cartons_case3", robot={"knows": knows})) for knows in (None, "all"))
    assert told.outcome is Outcome.REACHED and told.distance_m < blind.distance_m
    assert valid_run(variant("push_no_way", robot={"knows": "all"})).relocations == 0


HAUL = {"type": "haul", "object": "c1", "grasp": 2, "to": [2.3, 2, 0], "path": [[2.7, 2, 0], [1.7, 2, 0]]}


@pytest.mark.parametrize(
    "haul, cause",
    [
        ({"grasp": 4}, "has no grasp 4"),
        ({"grasp": 0}, "not at the grasp point"),
        ({"path": [[2.7, 2, 0.2], [1.7, 2, 0.2]]}, "does not face"),
        ({"path": [[2.7, 2, 0], [1.7, 2.1, 0]], "to": [2.3, 2.1, 0]}, "slides sideways"),
        ({"to": [2.4, 2, 0]}, "does not end where"),
        ({"path": [[2.7, 2, 0], [2.7, 2, 0.5], [2.7, 2, 0], [1.7, 2, 0]]}, "driven into a fixed obstacle"),
    ],
)
def test_a_haul_that_breaks_a_rule_is_refused(haul, cause):
    def check(haul):
        actions = [{"type": "move", "path": [[1, 2], [2.7, 2]]}, haul]
        record = {"outcome": "gave_up", "relocations": 1, "distance_m": 2.7, "actions": actions}
        return validate_run(load_scenario("haul_back"), record)

    assert check(HAUL).relocations == 1
    with pytest.raises(InvalidRun, match=cause):
        check({**HAUL, **haul})
    with pytest.raises(InputError, match="needs the robot's heading"):
        check({**HAUL, "path": [[2.7, 2], [1.7, 2]]})
