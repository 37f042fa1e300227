import pytest

from decision.rig import attempts, failure_of, robot_on
from namo_core.values.cause import Cause
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.subdivide_cells import SubdivideCells
from support import door_walls, room


@pytest.mark.parametrize(("radius", "factor"), [(0.286, 2), (0.293, 4)])
def test_the_cells_are_split_no_further_than_the_route_needs(radius, factor):
    robot = robot_on(room(door_walls(0.6)), radius=radius)[0]
    answers = attempts(SubdivideCells(), failure_of(Cause.UNREACHABLE), robot, 2)
    assert answers == [Attempt.RETRY, Attempt.EXHAUSTED] and robot.costmap.snapshot.subdivision == factor


@pytest.mark.parametrize("width", [0.0, 0.55, 1.0], ids=["a wall", "a narrow door", "a wide door"])
def test_the_cells_stay_whole_unless_smaller_ones_open_a_route(width):
    robot = robot_on(room(door_walls(width)))[0]
    assert attempts(SubdivideCells(), failure_of(Cause.NO_ROUTE), robot, 1) == [Attempt.EXHAUSTED]
    assert robot.costmap.snapshot.subdivision == 1
