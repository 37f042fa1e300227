import math

from decision.rig import DOOR, attempts, failure_of, next_pass, robot_with_person
from namo_core.configuration.settings import Settings
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.wait_for_lingering_person import WaitForLingeringPerson
from support import room


def robot_with_person_marked_static(**options):
    robot, ports = robot_with_person((2.8, 1.8, 3.2, 2.2), **options)
    robot.layers.dynamic_obstacles.mark_static((3, 2), 0.7)
    next_pass(robot)
    return robot, ports


def test_the_robot_waits_near_the_person_for_max_wait():
    robot, ports = robot_with_person_marked_static(settings=Settings(max_wait=8))
    assert attempts(WaitForLingeringPerson(), failure_of(Cause.NO_ROUTE), robot, 2) == [
        Attempt.RETRY,
        Attempt.EXHAUSTED,
    ]
    assert ports.time == 8 and math.dist(ports.pose.point, (2.8, 2)) < 1.2


def test_the_blacklist_is_cleared_when_the_person_leaves():
    robot, ports = robot_with_person_marked_static()
    robot.layers.blacklist.add_objects(robot.costmap, [DOOR])
    ports.map = room(walls=())
    assert WaitForLingeringPerson().attempt(failure_of(Cause.NO_ROUTE), robot) is Attempt.RETRY
    assert ports.time == 1 and not robot.layers.blacklist.has_object(DOOR)
