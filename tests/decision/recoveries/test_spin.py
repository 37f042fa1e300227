import math

import numpy as np

from decision.rig import attempts, failure_of, robot_on
from namo_core.values.cause import Cause
from namo_decision.events import Event
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.spin import Spin
from support import room


def test_a_robot_with_a_camera_looks_all_round_and_then_has_no_view_left():
    robot, ports = robot_on(room(), fov=math.pi / 2)
    answers = attempts(Spin(), failure_of(Cause.NO_ROUTE), robot, 4)
    assert (answers[0], answers[-1]) == (Attempt.RETRY, Attempt.EXHAUSTED)
    assert np.diff(sorted(ports.taken("turn"))).max() < math.pi / 2


def test_it_spins_again_once_an_object_has_moved():
    robot, _ = robot_on(room(unknown=[(0, 0, 0.4, 4)]))
    assert attempts(Spin(), failure_of(Cause.NO_ROUTE), robot, 2) == [Attempt.RETRY, Attempt.EXHAUSTED]
    robot.notify(Event.OBJECT_MOVED)
    assert Spin().attempt(failure_of(Cause.NO_ROUTE), robot) is Attempt.RETRY


def test_a_robot_that_sees_all_round_does_not_spin_where_all_is_known():
    robot, _ = robot_on(room())
    assert Spin().attempt(failure_of(Cause.NO_ROUTE), robot) is Attempt.EXHAUSTED
