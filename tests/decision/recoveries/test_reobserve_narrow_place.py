import math

import pytest

from decision.rig import attempts, failure_of, robot_on
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.reobserve_narrow_place import ReobserveNarrowPlace
from support import door_walls, room


def test_the_robot_stands_in_front_of_the_gap_and_looks_a_few_times():
    robot, ports = robot_on(room(door_walls(0.5), robot=(1, 0.6)), margin=0.06)
    answers = attempts(ReobserveNarrowPlace(), failure_of(Cause.UNREACHABLE), robot, 10)
    assert (answers[0], answers[-1]) == (Attempt.RETRY, Attempt.EXHAUSTED)
    assert math.dist(ports.pose.point, (2.5, 2.05)) < 0.3 and ports.map.stale is not None


@pytest.mark.parametrize(("width", "margin"), [(0.5, 0.0), (0.2, 0.06)], ids=["exact pose", "far too narrow"])
def test_a_gap_that_no_error_of_the_pose_explains_gets_no_look(width, margin):
    robot, ports = robot_on(room(door_walls(width)), margin=margin)
    assert ReobserveNarrowPlace().attempt(failure_of(Cause.UNREACHABLE), robot) is Attempt.EXHAUSTED
    assert not ports.steps
