import math
from dataclasses import replace
from random import Random

import pytest
import shapely

from namo_core.configuration.settings import METHODS, Settings
from namo_core.costmap.costmap import Costmap
from namo_core.errors import Cancelled
from namo_core.skills.planning import Sampling
from namo_core.values.actions import PlanRequest
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point, Pose, path_length
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.snapshot import Goal, Load
from namo_planner.blockers import next_blocker
from namo_planner.methods import make_planner
from namo_planner.placement.lift.clearance_placer import ClearancePlacer
from namo_planner.postprocess import prune
from namo_planner.termination import frontiers_match, passage_is_open
from support import DOORWAY, box, corners, room, task

JOINT = (box("a", 3, 2.09), box("b", 3, 1.91))
ACCESS = (box("door", 3, 2), box("cover", 2.38, 2.37, math.pi / 2))


def plan(snapshot, method="namo", job=None, **request):
    planner = make_planner(Settings(method=method, guide="geometric"))
    return planner.plan(PlanRequest(snapshot, job or task(), **request))


def moved(result):
    return [step.manipulation.object_id for step in result.relocations]


def after(snapshot, result):
    objects, end = {item.id: item for item in snapshot.objects}, snapshot.pose.point
    for step in result.relocations:
        item = objects[step.manipulation.object_id]
        objects[item.id] = item.at(step.manipulation.to)
        assert step.approach[0] == end
        assert step.approach[-1] == step.manipulation.path[0]
        end = step.manipulation.path[-1]
        assert math.dist(step.approach[-1], item.grasp_points[step.manipulation.grasp]) < 0.075
        assert math.dist(end, objects[item.id].grasp_points[step.manipulation.grasp]) < 0.075
    return Costmap(replace(snapshot, objects=tuple(objects.values()), pose=Pose(*end)), task().robot)


@pytest.mark.parametrize("method", [name for name in METHODS if name != "namo-sa"])
@pytest.mark.parametrize("objects", [JOINT, ACCESS], ids=["joint", "access"])
def test_a_plan_is_a_chain_of_carries_that_opens_the_route(method, objects):
    snapshot = room(objects=objects)
    costmap = after(snapshot, plan(snapshot, method))
    assert costmap.reachable[costmap.grid.cell((5, 2))]


def test_the_greedy_baseline_moves_one_object_at_a_time():
    assert len(moved(plan(room(objects=JOINT), "namo-sa"))) == 1
    assert moved(plan(room(objects=ACCESS), "namo-sa")) == ["cover"]


def test_the_geometric_guide_names_the_object_that_covers_the_grasp_point(sim_map_of):
    assert next_blocker(sim_map_of(room(objects=[*ACCESS, box("aside", 1, 3.4)]))) == "cover"
    assert next_blocker(sim_map_of(room(objects=[ACCESS[0], box("in the open", 1.8, 2, 1.57)]))) == "door"


def test_an_open_route_needs_no_relocation():
    result = plan(room(objects=[box("a", 1.8, 2)]))
    assert result.found
    assert moved(result) == []


def test_frontiers_can_differ_though_the_frontier_is_accessible(sim_map_of):
    sim_map = sim_map_of(room(walls=(), objects=[box("a", 3, 2, math.pi / 2)], unknown=[(3.4, 0, 6, 4)]))
    assert passage_is_open(sim_map)
    assert not frontiers_match(sim_map)


def test_a_search_with_no_plan_ends_with_its_budget_or_its_time_limit():
    everywhere = replace(task(), keep_clear=(corners(0, 0, 6, 4),))
    request = PlanRequest(room(objects=JOINT), everywhere)
    result = make_planner(Settings(iterations=12)).plan(request)
    assert (result.found, result.cause, result.iterations) == (False, Cause.NO_PLAN, 12)
    assert make_planner(Settings()).plan(replace(request, time_limit=1e-9)).cause is Cause.TIME_LIMIT


def test_a_robot_that_cannot_step_away_from_a_wall_gets_no_plan():
    boxed_in = room(walls=[(0, 0, 6, 1.9), (0, 2.1, 6, 4)])
    assert plan(boxed_in).cause is Cause.START_IN_COLLISION


def test_a_load_with_nowhere_to_go_gets_no_placement():
    holding = replace(room(robot=(2.4, 2)), load=Load(box("a", 3, 2), Grasp(LIFT, 1)))
    request = PlanRequest(holding, replace(task(), keep_clear=(corners(0, 0, 6, 4),)))
    assert make_planner(Settings(iterations=3)).plan(request).cause is Cause.NO_PLACEMENT


def test_a_search_can_be_cancelled():
    def stop(iterations, nodes):
        raise Cancelled

    with pytest.raises(Cancelled):
        make_planner(Settings()).plan(PlanRequest(room(objects=JOINT), task()), stop)


@pytest.mark.parametrize("method", ["namo", "namo-llm"])
def test_the_rest_of_a_plan_is_reused_only_while_it_is_feasible(method):
    snapshot = room(objects=JOINT)
    first = plan(snapshot, method)
    suffix = tuple(step.manipulation for step in first.relocations[1:])
    later = after(snapshot, replace(first, relocations=first.relocations[:1])).snapshot
    again = plan(later, method, seed=9, suffix=suffix)
    assert again.iterations == 0
    assert [step.manipulation.to for step in again.relocations] == [carry.to for carry in suffix]

    crowded = replace(later, objects=(*later.objects, box("new", *suffix[0].to)))
    anew = plan(crowded, method, seed=9, suffix=suffix)
    assert anew.iterations > 0
    assert anew.relocations[0].manipulation.to != suffix[0].to


def test_a_relocation_that_the_plan_does_not_need_is_dropped(sim_map_of, search_on):
    sim_map = sim_map_of(room(objects=[box("door", 3, 2), box("aside", 1.2, 0.6)]))
    needless = sim_map.step_to("aside", Grasp(LIFT, 0), Pose(1, 3.4))
    needed = sim_map.after(needless).step_to("door", Grasp(LIFT, 0), Pose(1, 0.6))
    needed = needed or sim_map.after(needless).step_to("door", Grasp(LIFT, 1), Pose(2, 3, math.pi / 2))
    assert prune(search_on(sim_map), (needless, needed)) == (needed,)


def test_the_cheapest_carry_is_short_and_blocks_no_other_doorway(sim_map_of):
    # Side rooms, entered right beside the grasp point.
    walls = [*DOORWAY, (0, 2.7, 1.9, 2.8), (0, 1.2, 1.9, 1.3)]
    sim_map = sim_map_of(room(walls, [box("door", 3, 2)], robot=(1, 2)))
    move = sim_map.move_of(sim_map.state.objects[0])
    step = ClearancePlacer(sim_map.problem, Sampling(0.9, 4)).cheapest(move, Random(0))
    costmap = sim_map.after(step).costmap
    for place in [(1, 3.4), (1, 0.6), (0.4, 2), (5, 2)]:
        assert costmap.reachable[costmap.grid.cell(place)]
    assert math.dist(step.release, (2.4, 2)) < 2


def test_in_open_space_the_carry_is_a_turn_on_the_spot():
    (step,) = plan(room(objects=[box("door", 3, 2)])).relocations
    assert path_length(step.manipulation.path) < 0.01


@pytest.mark.parametrize("method", ["namo", "namo-llm", "namo-sa"])
def test_nothing_is_put_into_a_polygon_to_keep_clear(method):
    zone = corners(0, 0, 3.2, 4)
    (step,) = plan(room(objects=[box("a", 3, 2)]), method, replace(task(), keep_clear=(zone,))).relocations
    assert not shapely.Polygon(zone).intersects(shapely.Polygon(box("a", *step.manipulation.to).footprint))


def test_a_grasp_that_failed_is_avoided():
    snapshot = room(walls=(), objects=[box("a", 5, 2)])
    assert plan(snapshot).relocations[0].manipulation.grasp == 1
    assert plan(snapshot, blacklisted_grasps=(("a", Grasp(LIFT, 1)),)).relocations[0].manipulation.grasp == 0
    both = (("a", Grasp(LIFT, 0)), ("a", Grasp(LIFT, 1)))
    assert plan(snapshot, blacklisted_grasps=both).cause is Cause.NO_ROUTE


def test_a_load_gets_a_place_out_of_the_way():
    snapshot = replace(room(robot=(2.4, 2)), load=Load(box("a", 3, 2), Grasp(LIFT, 1)))
    (step,) = plan(snapshot).relocations
    costmap = Costmap(
        room(objects=[box("a", *step.manipulation.to)], robot=step.manipulation.path[-1]), task().robot
    )
    assert step.manipulation.grasp == 1
    assert costmap.reachable[costmap.grid.cell((5, 2))]


def test_a_grid_of_any_origin_and_yaw_gives_the_same_relocations():
    frame, straight = Pose(-7.3, 11.1, 2.2), room(objects=ACCESS)

    def turned(pose):
        return Pose(*frame.to_world(pose), pose.yaw + frame.yaw)

    snapshot = replace(
        straight,
        grid=replace(straight.grid, origin=frame),
        objects=tuple(item.at(turned(item.pose)) for item in ACCESS),
        pose=turned(straight.pose),
    )
    goal = Goal(frame.to_world(Point(5, 2)))
    result = plan(snapshot, job=replace(task(), goal=goal))
    assert moved(result) == ["cover", "door"]
    assert after(snapshot, result).reachable[snapshot.grid.cell(goal.center)]
