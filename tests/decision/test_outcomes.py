"""Which cause a result gives when the robot has run out of routes."""

import pytest

from decision.rig import DOOR, GRASP, failure_of, robot_on
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point
from namo_decision.failures import TrackFailure
from namo_decision.outcomes import give_up
from namo_decision.recoveries.runner import FailureHistory
from support import MIR100, room, tight_corner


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


def test_a_place_through_which_no_track_was_found_is_named_with_its_width():
    robot, history = robot_on(tight_corner(), goal=(1, 2), footprint=MIR100.footprint)[0], FailureHistory()
    history.add(TrackFailure(Cause.NO_TRACK, "no track", Point(4.3, 1.3)))
    ending = give_up(failure_of(Cause.NO_ROUTE), history, robot)
    assert ending.cause is Cause.NO_TRACK and ending.narrow_place.width == pytest.approx(0.65)
