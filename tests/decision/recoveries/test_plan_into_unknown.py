import numpy as np

from decision.rig import DOOR, plan_failure, robot_on
from namo_core.values.actions import Plan, Push, Relocation
from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import FREE, UNKNOWN
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.plan_into_unknown import PlanIntoUnknown
from support import WEST, carton, room

HIDDEN = [(3.25, 0, 6, 4)]


def test_a_push_is_planned_on_a_map_with_the_hidden_floor_free_and_is_executed():
    push = Push("c", WEST, Pose(3.4, 2), (Point(2.435, 2), Point(2.875, 2)))
    plan = Plan(True, (Relocation((Point(1, 2), push.path[0]), push),))
    robot, ports = robot_on(room(objects=[carton("c", 3, 2)], unknown=HIDDEN), [plan])
    assert PlanIntoUnknown().attempt(plan_failure(robot), robot) is Attempt.RETRY
    behind = robot.costmap.grid.cell((3.5, 2))
    assert (robot.costmap.snapshot.occupancy[behind], ports.requests[0].snapshot.occupancy[behind]) == (
        UNKNOWN,
        FREE,
    )
    assert ports.taken("manipulate") == [push]


def test_ever_more_floor_is_taken_as_free_before_it_is_exhausted():
    robot, ports = robot_on(room(objects=[carton("c", 3, 2)], unknown=HIDDEN))
    assert PlanIntoUnknown().attempt(plan_failure(robot), robot) is Attempt.EXHAUSTED
    free = [np.count_nonzero(request.snapshot.occupancy == FREE) for request in ports.requests]
    assert len(free) > 1 and free == sorted(set(free))


def test_nothing_is_lifted_onto_unseen_floor():
    robot, ports = robot_on(room(objects=[DOOR], unknown=HIDDEN))
    assert PlanIntoUnknown().attempt(plan_failure(robot), robot) is Attempt.EXHAUSTED
    assert not ports.requests
