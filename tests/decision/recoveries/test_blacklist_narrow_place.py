from decision.rig import is_blacklisted, robot_on
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point
from namo_decision.failures import TrackFailure
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.blacklist_narrow_place import BlacklistNarrowPlace
from support import WAFFLE, room


def test_routes_avoid_the_place_until_the_blacklist_is_cleared():
    robot, _ = robot_on(room(), footprint=WAFFLE.footprint)
    failure = TrackFailure(Cause.NO_TRACK, "it is too narrow", Point(3, 2))
    assert BlacklistNarrowPlace().attempt(failure, robot) is Attempt.RETRY
    assert is_blacklisted(robot, (3, 2))
    assert not is_blacklisted(robot, (3, 2.3))
    assert robot.layers.blacklist.clear()
    assert not is_blacklisted(robot, (3, 2))
