from dataclasses import replace

import pytest

from decision.rig import plan_failure, robot_on
from namo_core.values.geometry import Point, rectangle
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.look_behind_blockers import LookBehindBlockers
from support import CARTON, carton, room

CART = replace(CARTON, outline=rectangle(0.6, 0.6), grasps=(Point(-0.7, 0),), skills=("haul",))


@pytest.mark.parametrize(("kind", "looks"), [(CART, True), (CARTON, False)])
def test_the_robot_looks_behind_a_load_but_not_again_behind_what_it_pushes(kind, looks):
    item = replace(carton("c", 3, 2), kind=kind)
    robot, ports = robot_on(room(walls=(), objects=[item], unknown=[(3.3, 1.6, 5, 2.4)]))
    assert LookBehindBlockers().attempt(plan_failure(robot), robot) is Attempt.retry_if(looks)
    assert len(ports.taken("drive")) == looks
