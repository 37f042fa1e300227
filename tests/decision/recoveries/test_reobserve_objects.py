from decision.rig import attempts, failure_of, robot_on
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.reobserve_objects import ReobserveObjects
from support import carton, room

FAILURE = failure_of(Cause.NO_ROUTE)
IN_DOOR, BEHIND = carton("near", 3, 2), carton("far", 3.6, 2)


def test_it_takes_an_object_from_an_earlier_goal_off_the_map_once():
    robot, _ = robot_on(room(objects=[IN_DOOR, BEHIND], robot=(2, 2)))
    robot.start_goal(robot.task)
    robot.map.update()
    assert attempts(ReobserveObjects(), FAILURE, robot, 2) == [Attempt.RETRY, Attempt.EXHAUSTED]
    assert robot.costmap.objects == (IN_DOOR,)


def test_no_object_is_old_during_the_first_goal():
    robot, _ = robot_on(room(objects=[IN_DOOR, BEHIND], robot=(2, 2)))
    assert ReobserveObjects().attempt(FAILURE, robot) is Attempt.EXHAUSTED
