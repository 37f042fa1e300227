import shapely

from decision.rig import SHUT, attempts, robot_on, unseen_failure
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.go_to_viewpoint import GoToViewpoint
from support import room


def test_it_tries_four_places_from_which_the_cell_is_in_sight():
    robot, ports = robot_on(room([(1.9, 1.5, 2, 2.5)]))
    assert attempts(GoToViewpoint(), unseen_failure(robot, (2.3, 2)), robot, 5) == [Attempt.RETRY] * 4 + [
        Attempt.EXHAUSTED
    ]
    wall = shapely.box(1.9, 1.5, 2, 2.5).buffer(-0.04)
    assert not any(shapely.LineString([path[-1], (2.3, 2)]).intersects(wall) for path in ports.taken("drive"))


def test_it_stays_if_no_place_shows_the_cell():
    robot, ports = robot_on(room(SHUT))
    assert GoToViewpoint().attempt(unseen_failure(robot, (4, 2)), robot) is Attempt.EXHAUSTED
    assert not ports.steps
