"""Whole runs with pushes and stuck objects, and their records."""

import json
import math
import time
import warnings
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import pytest
import shapely

from namo_core.configuration.settings import METHODS
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import rasterize
from namo_core.skills.push.lanes import lane_of, slid_over
from namo_core.skills.push.monitor import PushMonitor
from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose
from namo_core.values.grid import UNKNOWN
from namo_core.values.ports import Ports
from namo_core.values.snapshot import Robot
from namo_decision.context import Context
from namo_decision.layers.stack import LayerStack
from namo_decision.layers.stuck_objects import StuckObjectLayer
from namo_decision.loop import OuterLoop, run_task
from namo_decision.recorder import RunRecorder
from namo_planner.methods import make_planner
from namo_sim import (
    Carry,
    InputError,
    InvalidRun,
    Outcome,
    Push,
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
from support import (
    WEST,
    carton,
    corners,
    manipulations,
    needs_shared,
    reference_checker,
    room,
    valid_run,
    variant,
)

CARTON = {"size": [0.45, 0.45], "skills": ["push"]}
BOTH = {"size": [0.3, 0.3], "skills": ["lift", "push"], "grasps": [[0.6, 0], [-0.6, 0]]}


@pytest.mark.parametrize("name", ["push_door", "push_access", "push_niche", "stuck_box", "stuck_carton"])
def test_the_small_scenarios_take_h_min(name):
    scenario = load_scenario(name)
    result = valid_run(scenario)
    assert (result.outcome, result.relocations) == (Outcome.REACHED, scenario.h_min)


@needs_shared
@pytest.mark.parametrize("name", ["push_access", "push_niche", "push_no_way", "stuck_box", "cartons_case3"])
def test_the_reference_checker_accepts_the_records(name):
    scenario = load_scenario(name)
    record = json.loads(json.dumps(to_record(scenario, Settings(), solve(scenario))))
    assert reference_checker().check(find_scenario(name), record)[0] == record["relocations"]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_pushes(method):
    result = valid_run(variant("push_door", resolution=0.05), method=method, guide="geometric")
    assert result.outcome is Outcome.REACHED and {type(action) for action in manipulations(result)} == {Push}


@pytest.mark.parametrize("faults", ["robot", "hydra"])
def test_pushes_and_stuck_objects_with_errors_of_sensing(faults):
    scenario = load_scenario("stuck_carton")
    result = valid_run(scenario, faults)
    assert result.outcome is Outcome.REACHED and {type(action) for action in manipulations(result)} == {Push}
    assert result.actions != solve(scenario).actions


def test_an_object_is_pushed_from_two_sides_where_one_push_cannot_open_the_route():
    """The first push can only take it to the corner of a corridor. The robot goes round to push it on."""
    walls = [(2, 0, 2.2, 1.6), (2, 2.4, 2.2, 4), (3.25, 0, 6, 2.4), (3.25, 2.4, 6, 3.1), (2.2, 2.4, 2.5, 3.1)]
    scenario = variant(
        "push_door",
        robot={"start": [1, 2]},
        goal={"center": [5, 3.55]},
        fixed=[{"rect": list(wall)} for wall in walls],
        objects=[{"id": "c1", "class": "carton", "pose": [2.1, 2]}],
    )
    result = valid_run(scenario)
    assert result.outcome is Outcome.REACHED
    assert len({action.grasp for action in manipulations(result)}) == 2


def test_nothing_is_left_in_an_area_to_keep_clear():
    scenario, area = load_scenario("push_door"), corners(3.3, 1, 4.8, 3)
    (push,) = manipulations(valid_run(replace(scenario, task=replace(scenario.task, keep_clear=(area,)))))
    (usual,) = manipulations(valid_run(scenario))
    assert usual.to.x - 0.225 < 4.8 < push.to.x - 0.225


def test_no_object_is_pushed_over_unseen_floor_if_the_sensor_sees_past_it():
    scenario = variant("push_niche", sensor={"range": 2})
    robot, blind = EmbeddedRobot(TrueWorld(scenario)), []
    shove, push = robot.world.shove, robot.manipulate

    def watched_shove(point):
        before = shove(point)
        if before:
            floor = slid_over(before, robot.world.objects[before.id].pose).buffer(-0.011, join_style="mitre")
            window, mask = rasterize(scenario.grid, tuple(floor.exterior.coords)[:-1])
            blind[-1] += 0.01 * (robot.snapshot().occupancy[window][mask] == UNKNOWN).any()
        return before

    robot.world.shove, robot.manipulate = watched_shove, lambda *step: (blind.append(0), push(*step))
    result = run_task(scenario.task, Ports(robot, make_planner(Settings()), robot), Settings())
    assert result.outcome is Outcome.REACHED and max(blind) == 0


@pytest.mark.parametrize("walls, stops", [((), True), ([(0, 0, 6, 1.6), (0, 2.4, 6, 4)], False)])
def test_a_push_over_unseen_floor_stops_only_where_the_robot_could_go_and_look(walls, stops):
    def costmap_at(x):
        return Costmap(room(walls, [carton("c1", x, 2)], unknown=[(2.25, 1.75, 6, 2.25)]), Robot(0.22))

    executor = SimpleNamespace(
        planned_on=costmap_at(2), settings=Settings(), keep_clear=(), is_approved=False
    )
    monitor = PushMonitor(executor, lane_of(carton("c1", 2, 2), WEST), Pose(4, 2))
    answers = []
    for x in (2, 2.1, 2.2, 2.3, 2.4, 2.5):
        executor.current_costmap = partial(costmap_at, x)
        answers.append(monitor.is_clear())
    assert answers == [True] * 4 + [not stops] * 2


@pytest.mark.parametrize(
    "robot, skills, kind",
    [
        (["lift"], ["lift", "push"], Carry),
        (["push"], ["lift", "push"], Push),
        (["lift", "push"], ["push"], Push),
    ],
)
def test_only_a_skill_that_class_and_robot_share_is_used(robot, skills, kind):
    scenario = variant("push_door", robot={"skills": robot}, classes={"carton": {**BOTH, "skills": skills}})
    assert [type(action) for action in manipulations(valid_run(scenario))] == [kind]


@pytest.mark.parametrize("grasp, cheaper", [([-0.6, 0], Carry), ([-1.6, -0.5], Push)])
def test_of_two_skills_the_cheaper_is_taken(grasp, cheaper):
    """The second grasp point is far from the robot's route."""
    scenario = variant(
        "push_door", robot={"skills": ["lift", "push"]}, classes={"carton": {**BOTH, "grasps": [grasp]}}
    )
    only_lifts = variant(
        "push_door", robot={"skills": ["lift"]}, classes={"carton": {**BOTH, "grasps": [grasp]}}
    )
    assert [type(action) for action in manipulations(valid_run(scenario))] == [cheaper]
    both, lifts = (valid_run(each, without="look-first").distance_m for each in (scenario, only_lifts))
    assert both <= lifts


def test_a_box_that_stands_where_the_robot_must_is_lifted_before_the_push():
    scenario = variant(
        "push_access",
        robot={"skills": ["lift", "push"]},
        classes={"box": {"size": [0.3, 0.055], "grasps": [[0.6, 0], [-0.6, 0]]}},
        objects=[
            {"id": "c1", "class": "carton", "pose": [3, 2]},
            {"id": "b", "class": "box", "pose": [2.45, 2]},
        ],
    )
    assert [type(action) for action in manipulations(valid_run(scenario))] == [Carry, Push]


@pytest.mark.parametrize(
    "name, changes, cause, blocker",
    [
        ("stuck_only", {}, Cause.OBJECT_STUCK, "c1"),
        ("push_no_way", {}, Cause.NO_PLAN, "c1"),
        ("sofa", {}, Cause.NO_PLAN, "s1"),
        ("push_door", {"robot": {"skills": ["lift"]}}, Cause.UNREACHABLE, "c1"),
        ("push_door", {"classes": {"carton": {**CARTON, "movable": False}}}, Cause.UNREACHABLE, "c1"),
        ("door", {"classes": {"box": {"size": [0.3, 0.055]}}}, Cause.UNREACHABLE, "b01"),
        ("no_grasp", {}, Cause.UNREACHABLE, "b01"),
        ("push_door", {"fixed": [{"rect": [4, 0, 4.1, 4]}]}, Cause.UNREACHABLE, None),
    ],
)
@pytest.mark.filterwarnings("ignore:.*is never moved")
def test_a_run_that_cannot_reach_the_goal_has_a_cause_and_names_the_blocking_object(
    name, changes, cause, blocker
):
    scenario = variant(name, **changes)
    result = valid_run(scenario)
    assert result.cause is cause
    assert [item.id for item in scenario.objects if item.id in result.reason] == (
        [blocker] if blocker else []
    )


def test_a_stuck_object_is_tried_once_until_it_is_released():
    scenario, stuck, tries = load_scenario("stuck_only"), StuckObjectLayer(), []
    robot = EmbeddedRobot(TrueWorld(scenario))
    push = robot.manipulate
    robot.manipulate = lambda *step: (tries.append(step), push(*step))

    def run():
        ports, layers = Ports(robot, make_planner(Settings()), robot), LayerStack(Settings(), stuck)
        return (
            OuterLoop(Context(scenario.task, ports, Settings(), None, RunRecorder(time.perf_counter), layers))
            .run()
            .outcome
        )

    assert (run(), run(), len(tries)) == (Outcome.INFEASIBLE, Outcome.INFEASIBLE, 1)
    robot.world.scenario = replace(scenario, stuck=())
    assert stuck.release("other") == () and [item.id for item in stuck.release("c1")] == ["c1"]
    assert run() is Outcome.REACHED


@pytest.mark.parametrize(
    "kind, robot, advice",
    [
        (
            {"size": [0.8, 2], "grasps": [[-0.8, 0]]},
            {},
            "'box' is planned as lifted and stowed, but it is 2.15 m across",
        ),
        (
            {"size": [0.3, 0.1], "grasps": [[0.6, 0]], "mass": 40},
            {},
            r"weighs 40 kg.*give it `skills: \[push\]`",
        ),
        ({"size": [0.3, 0.1]}, {}, "'box' is never moved: it has no grasps; give it `grasps`"),
        ({"size": [0.3, 0.1], "grasps": [[0.6, 0]]}, {"skills": ["push"]}, "give them one in common"),
    ],
)
def test_a_class_that_cannot_be_moved_as_written_gets_a_warning(kind, robot, advice):
    with pytest.warns(UserWarning, match=advice):
        variant("door", classes={"box": kind}, robot=robot)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        variant("door", classes={"box": {**kind, "skills": ["push"]}}, robot=robot)


@pytest.mark.parametrize("skills", ["push", ["shove"], [["push"]], 3])
def test_anything_but_a_list_of_known_skills_is_refused(skills):
    with pytest.raises(InputError, match=r"robot.skills: must be a list with any of lift, push, haul"):
        variant("door", robot={"skills": skills})


PUSH = {"type": "push", "object": "c1", "to": [4, 2, 0], "path": [[2.5, 2], [3.555, 2]]}


@pytest.mark.parametrize(
    "push, changes, cause",
    [
        ({"path": [[2.5, 2], [3, 2], [3.555, 2]]}, {}, "one straight line"),
        ({"to": [4, 2, 0.1]}, {}, "without turning"),
        ({"to": [4, 2.1, 0]}, {}, "straight ahead"),
        ({"path": [[2.5, 2.1], [3.555, 2.1]]}, {}, "centroid"),
        ({"path": [[2.5, 1.9], [3.55, 2.11]], "to": [4, 2.2, 0]}, {}, "not square"),
        ({"path": [[2.5, 2], [3.4, 2]]}, {}, "does not end against"),
        ({}, {"fixed": [{"rect": [3.4, 2.21, 3.5, 3]}]}, "driven into a fixed obstacle"),
        ({}, {"robot": {"skills": ["haul"]}}, "cannot push c1"),
        ({}, {"objects": [{"id": "c1", "class": "carton", "pose": [3, 2], "stuck": True}]}, "not a movable"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*is never moved")
def test_a_push_that_breaks_a_rule_is_refused(push, changes, cause):
    def check(push, changes):
        actions = [{"type": "move", "path": [[1, 2], push["path"][0]]}, push]
        metres = sum(math.dist(action["path"][0], action["path"][-1]) for action in actions)
        record = {"outcome": "gave_up", "relocations": 1, "distance_m": metres, "actions": actions}
        return validate_run(variant("push_door", **changes), record)

    assert check(PUSH, {}).relocations == 1
    with pytest.raises(InvalidRun, match=cause):
        check({**PUSH, **push}, changes)


@pytest.mark.parametrize("seed, occlude", [(0, False), (1, False), (2, True), (3, True)])
def test_generated_houses_need_their_pushes_and_are_solved(seed, occlude):
    house = generate_house(seed, skills="push")
    scenario = parse_scenario(
        {**house, "resolution": 0.05, "sensor": {"range": 3.5, "objects_occlude": occlude}}
    )
    shapes = [shapely.Polygon(each.outline) for each in scenario.fixed] + [
        shapely.Polygon(each.footprint) for each in scenario.objects
    ]
    floor = shapely.get_parts(shapely.box(0, 0, 16, 12).difference(shapely.union_all(shapes).buffer(0.22)))
    assert not any(
        part.contains(shapely.MultiPoint([scenario.start.point, scenario.task.goal.center])) for part in floor
    )
    result = valid_run(scenario)
    assert result.outcome is Outcome.REACHED and result.relocations >= scenario.h_min >= 2


def test_the_run_so_far_holds_as_much_of_a_push_as_has_been_done():
    scenario, log, told = load_scenario("push_door"), RunRecorder(time.perf_counter), []
    robot = EmbeddedRobot(TrueWorld(scenario))
    push = robot.manipulate

    def watched(item, action, monitor):
        def look_ahead():
            answer = monitor.is_clear()
            told.append(
                (log.result(Outcome.CANCELLED, Cause.CANCELLED, "stop"), robot.world.objects["c1"].pose)
            )
            return answer

        push(item, action, monitor._replace(is_clear=look_ahead))

    robot.manipulate = watched
    ports = Ports(robot, make_planner(Settings()), robot)
    assert (
        OuterLoop(Context(scenario.task, ports, Settings(), None, log, LayerStack(Settings())))
        .run()
        .relocations
        == 1
    )
    so_far, true_pose = told[3]
    assert so_far.actions[-1].to == true_pose != scenario.objects[0].pose
    assert validate_run(scenario, to_record(scenario, Settings(), so_far))[0] == 1
