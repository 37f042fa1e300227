from decision.rig import attempts, failure_of, robot_on
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.finish_drive import FinishDrive
from support import room


def test_it_acts_only_while_a_drive_is_under_way():
    robot, ports = robot_on(room())
    ports.is_moving = True
    assert attempts(FinishDrive(), failure_of(Cause.NO_ROUTE), robot, 2) == [Attempt.RETRY, Attempt.EXHAUSTED]
