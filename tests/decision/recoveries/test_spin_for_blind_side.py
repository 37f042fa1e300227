from decision.rig import SHUT, attempts, robot_on, unseen_failure
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.spin_for_blind_side import SpinForBlindSide
from support import room


def test_it_spins_once_for_a_cell_in_plain_sight():
    robot, ports = robot_on(room())
    assert attempts(SpinForBlindSide(), unseen_failure(robot, (2, 2)), robot, 2) == [
        Attempt.RETRY,
        Attempt.EXHAUSTED,
    ]
    assert len(ports.taken("turn")) == 3


def test_it_does_not_spin_for_a_cell_behind_a_wall():
    robot, _ = robot_on(room(SHUT))
    assert SpinForBlindSide().attempt(unseen_failure(robot, (4, 2)), robot) is Attempt.EXHAUSTED
