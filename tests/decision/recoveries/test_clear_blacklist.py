from decision.rig import DOOR, failure_of, robot_on
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.clear_blacklist import ClearBlacklist
from support import room


def test_it_clears_the_blacklist_twice_and_only_if_there_is_something_in_it():
    robot, recovery, answers = robot_on(room(objects=[DOOR]))[0], ClearBlacklist(), []
    assert recovery.attempt(failure_of(Cause.NO_ROUTE), robot) is Attempt.EXHAUSTED
    for _ in range(3):
        robot.layers.blacklist.add_objects(robot.costmap, [DOOR])
        answers.append(
            (recovery.attempt(failure_of(Cause.NO_ROUTE), robot), robot.layers.blacklist.has_object(DOOR))
        )
    assert answers == [(Attempt.RETRY, False), (Attempt.RETRY, False), (Attempt.EXHAUSTED, True)]
