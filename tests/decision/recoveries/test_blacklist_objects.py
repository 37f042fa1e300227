from decision.rig import DOOR, plan_failure, robot_on
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.blacklist_objects import BlacklistObjects
from namo_decision.rules.decisions import NoRoute
from support import room


def test_no_route_counts_on_the_object_any_more():
    robot, _ = robot_on(room(objects=[DOOR]))
    assert BlacklistObjects().attempt(plan_failure(robot), robot) is Attempt.RETRY
    assert robot.rule.decide(robot.costmap, robot.layers.blacklist) == NoRoute()
