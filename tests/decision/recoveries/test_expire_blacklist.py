import pytest

from decision.rig import DOOR, failure_of, next_pass, robot_on
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.expire_blacklist import ExpireBlacklist
from support import room


@pytest.mark.parametrize(("unknown_from", "answer"), [(5.5, Attempt.EXHAUSTED), (3.2, Attempt.RETRY)])
def test_objects_get_another_chance_once_much_floor_has_been_mapped(unknown_from, answer):
    robot, ports = robot_on(room(objects=[DOOR], unknown=[(unknown_from, 0, 6, 4)]))
    robot.layers.blacklist.add_objects(robot.costmap, [DOOR])
    ports.map = room(objects=[DOOR])
    next_pass(robot)
    assert ExpireBlacklist().attempt(failure_of(Cause.NO_ROUTE), robot) is answer
    assert robot.layers.blacklist.has_object(DOOR) == (answer is Attempt.EXHAUSTED)
