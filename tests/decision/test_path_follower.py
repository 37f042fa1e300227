"""Counting the drives that fail at one place."""

import pytest

from decision.rig import robot_on
from namo_core.errors import StepFailed
from namo_core.values.geometry import Point
from namo_decision.failures import DriveFailure
from support import room


def counts_of_failures(moves):
    """Return the count of a drive that fails at (1, 2), after each move away from there and back."""
    robot, ports = robot_on(room(walls=()))
    here, counts = Point(1, 2), []
    for metres in moves:
        robot.follower.drive(robot.costmap, (here, Point(1, 2 + metres)))
        robot.follower.drive(robot.costmap, (Point(1, 2 + metres), here))
        ports.errors["drive"] = StepFailed("it slipped")
        with pytest.raises(DriveFailure) as raised:
            robot.follower.drive(robot.costmap, (here, Point(2, 2)))
        counts.append(raised.value.count)
        ports.errors.clear()
    return counts


def test_a_short_move_keeps_the_count_and_leaving_the_place_restarts_it():
    assert counts_of_failures([0, 0.2, 0.5, 1.5, 0]) == [1, 2, 3, 1, 2]
