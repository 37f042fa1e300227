import pytest

from decision.rig import robot_on
from namo_core.errors import StepFailed
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.carry_on import CarryOn
from support import room


def test_the_loop_goes_on_after_a_failed_turn():
    robot, ports = robot_on(room(), fov=1.0)
    ports.errors["turn"] = StepFailed("the base did not turn")
    with pytest.raises(Failure) as raised:
        robot.sensing.face(robot.costmap, Point(0, 2))
    assert raised.value.cause is Cause.TURN_FAILED
    assert CarryOn().attempt(raised.value, robot) is Attempt.RETRY
