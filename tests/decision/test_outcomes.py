"""Which cause a result gives when the robot has run out of routes."""

import pytest

from decision.rig import DOOR, GRASP, failure_of, robot_on
from namo_core.values.cause import Cause
from namo_decision.outcomes import give_up
from namo_decision.recoveries.runner import FailureHistory
from support import room


@pytest.mark.parametrize(
    ("earlier", "is_grasp_blacklisted", "cause"),
    [
        ([], False, Cause.NO_ROUTE),
        ([Cause.GRASP_FAILED, Cause.NO_PLAN, Cause.TURN_FAILED], True, Cause.GRASP_FAILED),
        ([Cause.NO_PLAN, Cause.GRASP_FAILED, Cause.TURN_FAILED], False, Cause.NO_PLAN),
        ([Cause.NO_PLAN, Cause.DRIVE_FAILED], False, Cause.DRIVE_FAILED),
        ([Cause.ROUTE_UNSEEN, Cause.TURN_FAILED], False, Cause.ROUTE_UNSEEN),
    ],
)
def test_a_failure_that_the_robot_got_over_does_not_hide_the_real_cause(earlier, is_grasp_blacklisted, cause):
    robot, history = robot_on(room(objects=[DOOR]))[0], FailureHistory()
    for each in earlier:
        history.add(failure_of(each))
    if is_grasp_blacklisted:
        robot.layers.blacklist.add_grasp(DOOR, GRASP, "it slipped")
    assert give_up(failure_of(Cause.NO_ROUTE), history, robot).cause is cause
