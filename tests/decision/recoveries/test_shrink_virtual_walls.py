from decision.rig import attempts, failure_of, next_pass, robot_on
from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, OCCUPIED
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.shrink_virtual_walls import ShrinkVirtualWalls
from support import room


def test_a_gap_that_only_the_extrapolation_closed_opens_again():
    robot, _ = robot_on(room(walls=()))
    for y in (2, 2, 2.9):
        robot.layers.virtual_walls.add_stop(Pose(2.6, y), 0.4)
    gap = robot.costmap.grid.cell((3, 3.7))
    assert next_pass(robot).snapshot.occupancy[gap] == OCCUPIED
    assert attempts(ShrinkVirtualWalls(), failure_of(Cause.UNREACHABLE), robot, 2) == [
        Attempt.RETRY,
        Attempt.EXHAUSTED,
    ]
    assert robot.costmap.snapshot.occupancy[gap] == FREE
