import pytest

from decision.rig import DOOR, plan_failure, robot_on
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.observe_grasps import ObserveGrasps
from support import room


@pytest.mark.parametrize(
    ("unknown", "answer"), [([(2.3, 2.1, 2.5, 2.3)], Attempt.RETRY), ([], Attempt.EXHAUSTED)]
)
def test_the_robot_goes_to_look_only_if_the_floor_at_a_grasp_is_unknown(unknown, answer):
    robot, ports = robot_on(room(objects=[DOOR], unknown=unknown))
    assert ObserveGrasps().attempt(plan_failure(robot), robot) is answer
    assert len(ports.taken("drive")) == len(unknown)
