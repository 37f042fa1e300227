import pytest

from decision.rig import attempts, drive_failure, robot_on, robot_with_person
from namo_core.configuration.settings import Settings
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.wait_for_unseen_person import WaitForUnseenPerson
from support import room


def test_the_robot_waits_for_its_whole_patience_where_someone_was():
    robot, ports = robot_with_person((2, 1.8, 2.3, 2.2), settings=Settings(patience=20))
    ports.map = room(walls=())
    answers = attempts(WaitForUnseenPerson(), drive_failure(robot, 1), robot, 6)
    assert answers == [Attempt.RETRY] * 4 + [Attempt.EXHAUSTED] * 2
    assert ports.time == pytest.approx(20)


@pytest.mark.parametrize("someone_far_away", [False, True])
def test_it_does_not_wait_where_nobody_was(someone_far_away):
    robot, ports = robot_with_person((5, 1.8, 5.3, 2.2)) if someone_far_away else robot_on(room())
    assert WaitForUnseenPerson().attempt(drive_failure(robot, 1), robot) is Attempt.EXHAUSTED
    assert not ports.steps
