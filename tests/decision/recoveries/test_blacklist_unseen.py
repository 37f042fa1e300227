from decision.rig import is_blacklisted, next_pass, robot_on, unseen_failure
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.blacklist_unseen import BlacklistUnseen
from support import room


def test_routes_keep_away_from_the_cell_until_it_is_seen():
    robot, ports = robot_on(room(walls=(), unknown=[(2.95, 1.95, 3.05, 2.05)]))
    assert BlacklistUnseen().attempt(unseen_failure(robot, (3, 2)), robot) is Attempt.RETRY
    assert is_blacklisted(robot, (2.8, 2))
    ports.map = room(walls=())
    next_pass(robot)
    assert not is_blacklisted(robot, (2.8, 2))
