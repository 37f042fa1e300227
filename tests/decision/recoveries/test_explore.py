from decision.rig import SHUT, failure_of, robot_on
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.explore import Explore
from support import room


def test_the_robot_heads_for_unknown_floor():
    robot, ports = robot_on(room(SHUT, unknown=[(0, 3.3, 2.5, 4)]))
    assert Explore().attempt(failure_of(Cause.NO_ROUTE), robot) is Attempt.RETRY
    assert ports.pose.y > 2.3


def test_it_is_exhausted_when_all_that_can_be_reached_is_known():
    robot, _ = robot_on(room(SHUT, unknown=[(4, 0, 6, 4)]))
    assert Explore().attempt(failure_of(Cause.NO_ROUTE), robot) is Attempt.EXHAUSTED
