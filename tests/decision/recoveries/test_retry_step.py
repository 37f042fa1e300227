from decision.rig import drive_failure, robot_on
from namo_core.configuration.settings import Settings
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.retry_step import RetryStep
from support import room


def test_a_step_is_tried_step_tries_times():
    robot, _ = robot_on(room(), settings=Settings(step_tries=3))
    assert [RetryStep().attempt(drive_failure(robot, count), robot) for count in (1, 2, 3)] == [
        Attempt.RETRY,
        Attempt.RETRY,
        Attempt.EXHAUSTED,
    ]
