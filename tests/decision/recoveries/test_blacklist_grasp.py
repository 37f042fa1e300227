from decision.rig import DOOR, GRASP, grasp_failure, plan_failure, robot_on
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.blacklist_grasp import BlacklistGrasp
from support import room


def test_the_planner_is_told_not_to_use_the_grasp():
    robot, ports = robot_on(room(objects=[DOOR]))
    assert BlacklistGrasp().attempt(grasp_failure(3), robot) is Attempt.RETRY
    robot.planner.plan_to_open(robot.costmap, robot.task, plan_failure(robot).decision)
    assert ports.requests[0].blacklisted_grasps == {("door", GRASP)}
