import pytest

from decision.rig import SHUT, failure_of, robot_on
from namo_core.configuration.settings import Settings
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.wait_for_obstacle import WaitForObstacle
from support import DOORWAY, room


@pytest.mark.parametrize(
    "rect", [(2.8, 1.8, 3.2, 2.2), (2.8, 1.5, 3.2, 2.1)], ids=["alone", "against the frame"]
)
def test_the_robot_waits_for_what_may_be_a_person_in_the_doorway(rect):
    robot, ports = robot_on(room([*DOORWAY, rect]))
    assert WaitForObstacle().attempt(failure_of(Cause.UNREACHABLE), robot) is Attempt.RETRY
    assert ports.time == Settings.max_wait


@pytest.mark.parametrize(("walls", "patience"), [(SHUT, 120), ([*DOORWAY, (2.8, 1.8, 3.2, 2.2)], 0)])
def test_it_does_not_wait_for_a_wall_or_without_patience(walls, patience):
    robot, _ = robot_on(room(walls), settings=Settings(patience=patience))
    assert WaitForObstacle().attempt(failure_of(Cause.UNREACHABLE), robot) is Attempt.EXHAUSTED


@pytest.mark.parametrize(
    ("seen_at", "attempt"),
    [(Point(4.6, 2.2), Attempt.RETRY), (Point(1, 1), Attempt.EXHAUSTED), (None, Attempt.EXHAUSTED)],
)
def test_a_long_obstacle_on_the_goal_is_waited_for_if_someone_was_last_seen_there(seen_at, attempt):
    robot, _ = robot_on(room([*DOORWAY, (4.7, 1.4, 5.3, 2.6)]))
    robot.layers.dynamic_obstacles.last_seen_at = seen_at
    assert WaitForObstacle().attempt(failure_of(Cause.UNREACHABLE), robot) is attempt
