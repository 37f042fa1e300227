import pytest

from decision.rig import drive_failure, is_blacklisted, robot_on
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.blacklist_route import BlacklistRoute
from support import room


@pytest.mark.parametrize(("count", "acts"), [(2, False), (3, True), (4, False), (6, True), (9, False)])
def test_every_third_failure_within_the_limit_blacklists_the_floor_ahead(count, acts):
    robot, _ = robot_on(room())
    failure = drive_failure(robot, count)
    assert BlacklistRoute().attempt(failure, robot) is Attempt.retry_if(acts)
    assert is_blacklisted(robot, failure.ahead) == acts
