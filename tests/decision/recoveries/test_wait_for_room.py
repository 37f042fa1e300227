from decision.rig import failure_of, robot_on, robot_with_person
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.wait_for_room import WaitForRoom
from support import room


def test_it_waits_for_someone_who_has_come_beside_the_robot():
    robot, ports = robot_with_person((1.2, 1.8, 1.5, 2.2))
    assert WaitForRoom().attempt(failure_of(Cause.START_IN_COLLISION), robot) is Attempt.RETRY
    assert ports.taken("wait") == [2]


def test_it_does_not_wait_for_a_wall():
    robot, _ = robot_on(room([(1.2, 1.8, 1.5, 2.2)]))
    assert WaitForRoom().attempt(failure_of(Cause.START_IN_COLLISION), robot) is Attempt.EXHAUSTED
