from decision.rig import DOOR, attempts, next_pass, plan_failure, robot_on
from namo_decision.events import Event
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.halve_margin_once import HalveMarginOnce
from support import room


def test_each_object_gets_one_plan_with_half_the_margin_for_each_goal():
    robot, recovery = robot_on(room(objects=[DOOR]), margin=0.1)[0], HalveMarginOnce()
    assert attempts(recovery, plan_failure(robot), robot, 2) == [Attempt.RETRY, Attempt.EXHAUSTED]
    assert robot.costmap.robot.margin == 0.05
    robot.recorder.distance_m = 10
    assert next_pass(robot).robot.margin == 0.1
    assert recovery.attempt(plan_failure(robot), robot) is Attempt.EXHAUSTED
    recovery.reset(Event.NEW_GOAL)
    assert recovery.attempt(plan_failure(robot), robot) is Attempt.RETRY
