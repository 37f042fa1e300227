import pytest

from decision.rig import drive_failure, next_pass, robot_with_person
from namo_core.values.grid import OCCUPIED
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.mark_obstacle_static import MarkObstacleStatic


@pytest.mark.parametrize(("x", "acts"), [(1.3, True), (2.5, False)], ids=["touching", "far"])
def test_only_what_the_base_touches_becomes_a_wall(x, acts):
    robot, _ = robot_with_person((x, 1.9, x + 0.2, 2.1))
    assert MarkObstacleStatic().attempt(drive_failure(robot, 1), robot) is Attempt.retry_if(acts)
    assert (next_pass(robot).snapshot.occupancy == OCCUPIED).any() == acts
