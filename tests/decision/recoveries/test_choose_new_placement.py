import pytest
import shapely

from decision.rig import DOOR, robot_on
from namo_core.values.actions import Carry, Plan, Relocation
from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose
from namo_decision.failures import RepeatedFailure
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.choose_new_placement import ChooseNewPlacement
from support import room


@pytest.mark.parametrize(("count", "acts"), [(1, False), (2, True), (7, False)])
def test_the_planned_place_is_given_up_from_the_second_failed_release_on(count, acts):
    carry = Carry("door", 1, Pose(1, 3), ())
    robot, ports = robot_on(room(objects=[DOOR]), [Plan(True, (Relocation((), carry),))])
    robot.planner.plan_to_put_down(robot.costmap, robot.task)
    failure = RepeatedFailure(Cause.RELEASE_FAILED, "it slipped", count)
    assert ChooseNewPlacement().attempt(failure, robot) is Attempt.retry_if(acts)
    robot.planner.plan_to_put_down(robot.costmap, robot.task)
    assert ports.requests[-1].suffix == (() if acts else (carry,))
    kept_clear = [shapely.Polygon(area) for area in ports.requests[-1].task.keep_clear]
    assert any(area.contains(shapely.Point(1, 3)) for area in kept_clear) == acts
