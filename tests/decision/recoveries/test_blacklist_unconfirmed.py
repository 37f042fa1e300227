import shapely

from decision.rig import robot_on, unseen_failure
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.blacklist_unconfirmed import BlacklistUnconfirmed
from support import room


def test_the_next_route_keeps_away_from_the_obstacle():
    robot, _ = robot_on(room(walls=(), unknown=[(2.95, 1.95, 3.05, 2.05)]))
    failure = unseen_failure(robot, (3, 2), Cause.OBSTACLE_UNCONFIRMED)
    assert BlacklistUnconfirmed().attempt(failure, robot) is Attempt.RETRY
    route = robot.rule.decide(robot.costmap, robot.layers.blacklist).route
    assert shapely.LineString(route.path).distance(shapely.Point(3, 2)) > 0.2
