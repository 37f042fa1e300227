from decision.rig import DOOR, plan_failure, robot_on
from namo_core.values.cause import Cause
from namo_decision.recoveries.approach import Approach
from namo_decision.recoveries.base import Attempt
from namo_decision.rules.decisions import Navigate
from support import room


def test_the_rule_then_drives_nearer_before_it_relocates():
    robot, _ = robot_on(room(objects=[DOOR], robot=(0.5, 2)))
    assert robot.rule.decide(robot.costmap, robot.layers.blacklist).from_afar
    assert Approach().attempt(plan_failure(robot, Cause.NO_PLAN_FROM_AFAR), robot) is Attempt.RETRY
    assert isinstance(robot.rule.decide(robot.costmap, robot.layers.blacklist), Navigate)
