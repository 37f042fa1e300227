"""Whole runs on the embedded simulator."""

import hashlib
import json
import math
from dataclasses import replace

import pytest

from namo_core.configuration.settings import IDEAS, METHODS, Settings
from namo_core.values.actions import Carry
from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose
from namo_core.values.result import Outcome
from namo_sim.files import find_scenario, load_scenario, parse_scenario, shipped_scenarios
from namo_sim.generate import generate_house
from namo_sim.records.run_record import to_record
from namo_sim.runner import solve
from namo_sim.scenario import FixedObstacle
from namo_sim.speed.scaling import packed_floors
from support import SHARED, box, corners, needs_shared, reference_checker, valid_run, variant

CAMERA = {"objects_occlude": True, "fov": math.radians(80)}


def carried(result):
    return [action.object_id for action in result.actions if isinstance(action, Carry)]


@pytest.mark.parametrize("sensor", [{}, CAMERA], ids=["all round", "camera"])
@pytest.mark.parametrize("name", ["door", "joint", "access", "on_goal", "open_room", "no_grasp", "sealed"])
def test_the_small_scenarios_take_exactly_h_min_or_are_infeasible(name, sensor):
    scenario = variant(name, sensor=sensor)
    result = valid_run(scenario)
    infeasible, reached = (Outcome.INFEASIBLE, Cause.UNREACHABLE), (Outcome.REACHED, Cause.NONE)
    assert (result.outcome, result.cause) == (infeasible if scenario.h_min is None else reached)
    assert result.relocations == (scenario.h_min or 0)


@pytest.mark.parametrize("seed", range(3))
def test_a_space_dependency_is_solved(seed):
    result = valid_run(load_scenario("space"), seed=seed, iterations=150)
    assert result.outcome is Outcome.REACHED
    assert carried(result) == ["b01", "c01"]
    assert result.actions[-2].to.x < 1


def test_the_space_dependency_is_real():
    scenario = load_scenario("space")
    bolted = replace(scenario.objects[0], kind=replace(scenario.objects[0].kind, movable=False))
    result = valid_run(replace(scenario, objects=(bolted, scenario.objects[1])), iterations=20)
    assert (result.outcome, result.cause) == (Outcome.GAVE_UP, Cause.NO_PLAN)


@needs_shared
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", ["case1", "case2", "case3", "case4"])
def test_the_reference_checker_accepts_the_four_cases(name, seed):
    scenario, settings = load_scenario(name), Settings(seed=seed)
    record = json.loads(json.dumps(to_record(scenario, settings, solve(scenario, settings))))
    assert record["outcome"] == "reached"
    assert reference_checker().check(find_scenario(name), record)[0] == record["relocations"]


@needs_shared
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_shipped_scenarios_are_the_reference_ones():
    """They are compared as loaded, because the reference files say `ways` where ours say `skills`."""
    originals = {path.stem: path for path in (SHARED / "scenarios").rglob("*.yaml")}
    names = sorted(originals.keys() & shipped_scenarios().keys())
    assert len(names) >= 25
    assert [name for name in names if load_scenario(name) != load_scenario(originals[name])] == []


@pytest.mark.parametrize("method", METHODS)
def test_every_method_solves_a_house(method):
    scenario = variant("house_b", resolution=0.05)
    assert valid_run(scenario, method=method, guide="geometric").outcome is Outcome.REACHED


@pytest.mark.parametrize("seed", range(6))
def test_generated_houses_are_solved_with_a_narrow_camera_and_shadows(seed):
    house = generate_house(seed)
    scenario = parse_scenario({**house, "resolution": 0.05, "sensor": {"range": 3.5, **CAMERA}})
    assert valid_run(scenario).outcome is Outcome.REACHED


def coarse(name):
    return variant(name, resolution=0.05)


WHERE_AN_IDEA_MATTERS = {
    "priced-route": lambda: (coarse("house_a"), {}),
    "priced-unknown": lambda: (coarse("house_a"), {}),
    "kept-route": lambda: (coarse("house_a"), {}),
    "look-first": lambda: (coarse("push_door"), {}),
    "careful-placement": lambda: (coarse("door"), {}),
    "making-room": lambda: (load_scenario("space"), {}),
    "unpacking": lambda: (next(packed_floors(coarse("door"), 45)), {"iterations": 40}),
    "pruning": lambda: (coarse("joint"), {"guide": "erring", "error_rate": 1.0}),
    "straightening": lambda: (coarse("door"), {}),
    "fewest-relocations": lambda: (coarse("push_access"), {}),
}
"""For each idea of method namo, a scenario and settings in which it has an effect."""


@pytest.mark.parametrize("idea", IDEAS)
def test_switching_an_idea_off_changes_the_run_but_the_goal_is_still_reached(idea):
    scenario, settings = WHERE_AN_IDEA_MATTERS[idea]()
    with_idea, without_idea = (valid_run(scenario, without=name, **settings) for name in ("", idea))
    assert with_idea.outcome is without_idea.outcome is Outcome.REACHED
    assert with_idea.actions != without_idea.actions


def test_a_shadow_is_no_reason_to_move_the_object_that_casts_it():
    assert carried(valid_run(load_scenario("open_room"), without="priced-route")) == []


def test_a_robot_that_starts_in_the_goal_does_nothing():
    result = valid_run(variant("door", robot={"start": [5.1, 2]}, h_min=0))
    assert (result.outcome, result.actions) == (Outcome.REACHED, ())


@pytest.mark.parametrize("start", [[0.1, 0.12], [2.8, 1], [2.7, 2]], ids=["corner", "wall", "object"])
@pytest.mark.parametrize("sensor", [{}, CAMERA], ids=["all round", "camera"])
def test_a_robot_that_starts_too_near_something_steps_away_first(start, sensor):
    assert valid_run(variant("door", robot={"start": start}, sensor=sensor)).outcome is Outcome.REACHED


def test_a_goal_smaller_than_a_cell_is_reached():
    scenario = variant("door", resolution=0.1, goal={"center": [5.01, 2.02], "radius": 0.01})
    assert valid_run(scenario).outcome is Outcome.REACHED


def test_a_concave_object_with_one_grasp_point_is_moved():
    ell = {
        "polygon": [[0, -0.3], [0.2, -0.3], [0.2, 0.3], [0.1, 0.3], [0.1, -0.2], [0, -0.2]],
        "grasps": [[-0.5, 0]],
    }
    assert carried(valid_run(variant("door", classes={"box": ell}))) == ["b01"]


@pytest.mark.parametrize("method", ["namo", "namo-llm", "namo-sa"])
def test_changing_the_world_out_of_sight_changes_nothing_before_it_could_be_seen(method):
    scenario = variant("case1", resolution=0.05)
    far = tuple(
        item.at(Pose(item.pose.x, item.pose.y, 0.3)) for item in scenario.objects if item.pose.x > 11.5
    )
    changed = replace(
        scenario,
        objects=(*(item for item in scenario.objects if item.pose.x <= 11.5), *far, box("new", 13, 9.5)),
        fixed=(
            *scenario.fixed,
            FixedObstacle("wall", corners(11.3, 4.6, 11.5, 7)),
            FixedObstacle("wall", corners(11.3, 9.6, 11.5, 11)),
        ),
    )
    histories = []
    for world in (scenario, changed):
        seen = []
        solve(world, Settings(method=method, guide="geometric"), on_progress=seen.append)
        histories.append([(each.snapshot.pose, each.mode, each.clearing_path, each.plan) for each in seen])
    assert histories[0] != histories[1]
    # Neither run may act on the change until it has been within range of it.
    first = next(index for index, pair in enumerate(zip(*histories)) if pair[0] != pair[1])
    carries = [step.manipulation.path for *_, plan in histories[0][:first] for step in plan[:1]]
    visited = [pose for pose, *_ in histories[0][: first + 1]] + [point for path in carries for point in path]
    assert first > 10
    assert max(point.x for point in visited) > 11.3 - scenario.sensor.range


@pytest.mark.parametrize(
    ("method", "digest"),
    [("namo", "c882b3162aec"), ("namo-llm", "23cdff7bb0d5"), ("namo-sa", "c3e202a8b58c")],
)
def test_the_same_seed_gives_the_same_actions_on_any_machine(method, digest):
    """The digests pin today's behaviour across Python and numpy versions. A change of method renews them."""
    scenario, settings = variant("case2", resolution=0.05), Settings(method=method, guide="geometric", seed=7)
    actions = to_record(scenario, settings, solve(scenario, settings))["actions"]
    assert hashlib.sha256(json.dumps(actions).encode()).hexdigest()[:12] == digest
