from decision.rig import DOOR, grasp_failure, next_pass, robot_on
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.mark_object_stuck import MarkObjectStuck
from support import room


def test_the_object_is_immovable_from_the_next_pass_on():
    robot, _ = robot_on(room(objects=[DOOR]))
    assert MarkObjectStuck().attempt(grasp_failure(1, Cause.OBJECT_STUCK), robot) is Attempt.RETRY
    assert [item.movable for item in next_pass(robot).objects] == [False]
