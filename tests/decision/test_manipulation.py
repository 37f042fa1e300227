import pytest

from decision.rig import robot_on
from namo_core.errors import Stuck
from namo_core.values.actions import Push
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point, Pose
from namo_decision.failures import GraspFailure
from support import WEST, carton, room

PUSH_EAST = Push("c", WEST, Pose(3.5, 2), (Point(2.435, 2), Point(2.975, 2)))
CARTON = carton("c", 3, 2)


def failure_of_push(robot):
    with pytest.raises(GraspFailure) as raised:
        robot.manipulator.move(robot.costmap, CARTON, PUSH_EAST, PUSH_EAST.path[0])
    return raised.value.cause, raised.value.count


def test_a_push_does_not_begin_towards_a_wall_that_has_turned_up():
    robot, ports = robot_on(room(objects=[CARTON]))
    ports.map = room([(3.26, 0, 3.4, 4)], [CARTON])
    assert [failure_of_push(robot) for _ in range(2)] == [
        (Cause.MANIPULATION_BLOCKED, 1),
        (Cause.MANIPULATION_BLOCKED, 2),
    ]
    assert not ports.steps


def test_an_object_is_stuck_only_if_it_has_never_moved():
    def held_up(item, action, monitor):
        raise Stuck("it does not move")

    robot, ports = robot_on(room(objects=[CARTON]))
    push, ports.manipulate = ports.manipulate, held_up
    assert failure_of_push(robot)[0] is Cause.OBJECT_STUCK
    ports.manipulate = push
    robot.manipulator.move(robot.costmap, CARTON, PUSH_EAST, PUSH_EAST.path[0])
    ports.manipulate = held_up
    assert failure_of_push(robot)[0] is Cause.OBJECT_JAMMED
    assert robot.recorder.relocations == 1
