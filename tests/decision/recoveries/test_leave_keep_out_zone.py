import pytest

from decision.rig import failure_of, next_pass, robot_on
from namo_core.values.cause import Cause
from namo_core.values.zones import Zones, numbered_zones
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.leave_keep_out_zone import LeaveKeepOutZone
from support import corners, room

FAILURE = failure_of(Cause.START_IN_COLLISION)


def robot_with_zone(rect, walls=()):
    robot, ports = robot_on(room(walls), speed=1.0)
    robot.layers.zones.update(Zones(numbered_zones("keep_out", [corners(*rect)])))
    next_pass(robot)
    return robot, ports


def test_it_drives_out_by_the_nearest_side():
    robot, ports = robot_with_zone((0, 0, 2.5, 2.2))
    assert LeaveKeepOutZone().attempt(FAILURE, robot) is Attempt.RETRY
    assert ports.pose.point == pytest.approx((1, 2.52), abs=0.05)
    assert not next_pass(robot).start_in_collision


def test_it_does_not_leave_through_a_wall():
    robot, ports = robot_with_zone((0, 0, 2.5, 2.4), walls=[(0, 2.4, 4, 2.5)])
    LeaveKeepOutZone().attempt(FAILURE, robot)
    assert ports.pose.point == pytest.approx((2.82, 2), abs=0.05)


@pytest.mark.parametrize("rect", [(0, 0, 6, 4), (4, 0, 5, 1)])
def test_it_is_exhausted_with_no_way_out_and_outside_every_zone(rect):
    robot, ports = robot_with_zone(rect)
    assert LeaveKeepOutZone().attempt(FAILURE, robot) is Attempt.EXHAUSTED
    assert not ports.steps and robot.layers.zones.in_force.keep_out
