from decision.rig import drive_failure, next_pass, robot_on
from namo_core.values.grid import OCCUPIED
from namo_decision.recoveries.add_virtual_wall import AddVirtualWall
from namo_decision.recoveries.base import Attempt
from support import room


def test_the_second_stop_draws_a_wall_ahead_of_the_robot():
    robot, walls = robot_on(room(walls=()))[0], []
    for count in (1, 2):
        assert AddVirtualWall().attempt(drive_failure(robot, count), robot) is Attempt.RETRY
        costmap = next_pass(robot)
        walls.append(costmap.snapshot.occupancy[costmap.grid.cell((1.4, 2))] == OCCUPIED)
    assert walls == [False, True] and not costmap.start_in_collision


def test_it_is_exhausted_after_four_stops_at_one_place():
    robot, _ = robot_on(room())
    assert AddVirtualWall().attempt(drive_failure(robot, 5), robot) is Attempt.EXHAUSTED
