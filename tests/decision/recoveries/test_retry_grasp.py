from decision.rig import DOOR, grasp_failure, robot_on
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.retry_grasp import RetryGrasp
from support import room


def test_a_grasp_is_tried_grasp_tries_times():
    robot, _ = robot_on(room(objects=[DOOR]))
    assert [RetryGrasp().attempt(grasp_failure(count), robot) for count in (1, 2, 3)] == [
        Attempt.RETRY,
        Attempt.RETRY,
        Attempt.EXHAUSTED,
    ]
