from decision.rig import failure_of, robot_on
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.pause_for_person import PauseForPerson
from support import room


def test_the_robot_stands_for_a_second():
    robot, ports = robot_on(room())
    assert PauseForPerson().attempt(failure_of(Cause.PERSON_IN_THE_WAY), robot) is Attempt.RETRY
    assert ports.steps == [("wait", 1)]
