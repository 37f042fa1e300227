"""Floors on which most objects can be reached only by moving others."""

from dataclasses import replace
from itertools import islice

import pytest

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.routing.removal_order import is_packed
from namo_core.values.actions import PlanRequest
from namo_core.values.result import Outcome
from namo_planner.methods import make_planner
from namo_sim.records.run_record import to_record
from namo_sim.records.validation import validate_run
from namo_sim.runner import solve
from namo_sim.speed.scaling import packed_floors
from support import box, room, variant


@pytest.fixture(scope="module")
def floors():
    return list(islice(packed_floors(variant("door", resolution=0.05), 45), 4))


def known(floor):
    return room(objects=floor.objects, robot=floor.start)


@pytest.mark.parametrize("sensor", [{}, {"objects_occlude": True}, {"range": 2.0}], ids=str)
def test_the_robot_gets_through(floors, sensor):
    relocations = []
    for floor in floors:
        floor = replace(floor, sensor=replace(floor.sensor, **sensor))
        result = solve(floor, Settings(iterations=40))
        assert result.outcome is Outcome.REACHED
        validate_run(floor, to_record(floor, Settings(), result))
        relocations.append(result.relocations)
    assert max(relocations) >= 8


def test_the_planner_alone_needs_about_one_iteration_for_each_relocation(floors):
    for floor in floors:
        assert is_packed(Costmap(known(floor), floor.task.robot))
        plan = make_planner(Settings()).plan(PlanRequest(known(floor), floor.task, 0))
        assert plan.relocations
        assert plan.iterations <= len(plan.relocations) + 3


def test_a_guide_of_the_user_is_still_asked(floors):
    questions = []
    planner = make_planner(Settings(iterations=2), questions.append)
    planner.plan(PlanRequest(known(floors[0]), floors[0].task, 0))
    assert questions


def test_a_doorway_with_its_grasp_points_in_the_walls_is_found_infeasible(floors):
    kind, floor = floors[0].objects[0].kind, floors[0]
    stuck = replace(box("stuck", 3, 2, 1.5708), kind=kind)
    result = solve(replace(floor, objects=(stuck, *floor.objects[1:])), Settings(iterations=40))
    assert (result.outcome, result.relocations) == (Outcome.INFEASIBLE, 0)
