import math

from decision.rig import SHUT, attempts, failure_of, robot_on
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.inspect_small_obstacles import InspectSmallObstacles
from support import DOORWAY, room

STUB = (2.85, 1.97, 2.9, 2.03)


def test_the_robot_drives_up_to_a_small_obstacle_in_the_only_doorway():
    robot, ports = robot_on(room([*DOORWAY, STUB]))
    answers = attempts(InspectSmallObstacles(), failure_of(Cause.UNREACHABLE), robot, 5)
    assert (answers[0], answers[-1]) == (Attempt.RETRY, Attempt.EXHAUSTED)
    assert math.dist(ports.pose.point, STUB[:2]) < 1.1


def test_a_long_wall_is_not_inspected():
    robot, _ = robot_on(room(SHUT))
    assert InspectSmallObstacles().attempt(failure_of(Cause.UNREACHABLE), robot) is Attempt.EXHAUSTED
