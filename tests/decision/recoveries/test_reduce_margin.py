from decision.rig import failure_of, next_pass, robot_on
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.reduce_margin import ReduceMargin
from support import room


def test_the_margin_is_halved_and_then_dropped():
    robot, _ = robot_on(room(), margin=0.1)
    steps = [
        (ReduceMargin().attempt(failure_of(Cause.NO_ROUTE), robot), next_pass(robot).robot.margin)
        for _ in range(3)
    ]
    assert steps == [(Attempt.RETRY, 0.05), (Attempt.RETRY, 0), (Attempt.EXHAUSTED, 0)]


def test_a_robot_without_a_margin_has_none_to_give():
    robot, _ = robot_on(room())
    assert ReduceMargin().attempt(failure_of(Cause.NO_ROUTE), robot) is Attempt.EXHAUSTED
