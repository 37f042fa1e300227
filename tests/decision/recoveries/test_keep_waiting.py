from decision.rig import failure_of, robot_on
from namo_core.configuration.settings import Settings
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.keep_waiting import KeepWaiting
from namo_decision.recoveries.wait_for_obstacle import WaitForObstacle
from support import DOORWAY, room


def test_a_place_is_watched_again_until_the_patience_is_used_up():
    robot, ports = robot_on(room([*DOORWAY, (2.8, 1.8, 3.2, 2.2)]), settings=Settings(patience=20))
    failure, answers = failure_of(Cause.UNREACHABLE), []
    assert KeepWaiting().attempt(failure, robot) is Attempt.EXHAUSTED
    for _ in range(2):
        WaitForObstacle().attempt(failure, robot)
        answers.append(KeepWaiting().attempt(failure, robot))
    assert answers == [Attempt.RETRY, Attempt.EXHAUSTED] and ports.time == 20
