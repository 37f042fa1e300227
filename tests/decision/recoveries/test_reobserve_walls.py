from decision.rig import SHUT, attempts, failure_of, robot_on
from namo_core.configuration.settings import Settings
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.reobserve_walls import ReobserveWalls
from support import room


def test_the_walls_are_marked_stale_and_each_part_in_the_way_gets_one_look():
    robot, ports = robot_on(room(SHUT))
    answers = attempts(ReobserveWalls(), failure_of(Cause.UNREACHABLE), robot, 10)
    assert (answers[:2], answers[-1]) == ([Attempt.RETRY, Attempt.RETRY], Attempt.EXHAUSTED)
    assert ports.map.stale is not None and ports.pose.x > 1.7


def test_without_patience_nothing_is_looked_at_again():
    robot, ports = robot_on(room(SHUT), settings=Settings(patience=0))
    assert ReobserveWalls().attempt(failure_of(Cause.UNREACHABLE), robot) is Attempt.EXHAUSTED
    assert ports.map.stale is None
