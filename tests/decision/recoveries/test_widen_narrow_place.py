import shapely

from decision.rig import plan_failure, robot_on
from namo_core.values.actions import Plan, Push, Relocation
from namo_core.values.geometry import Point, Pose
from namo_decision.recoveries.base import Attempt
from namo_decision.recoveries.widen_narrow_place import WidenNarrowPlace
from support import WAFFLE, WEST, carton, room

GAP = Point(3, 2.35)


def robot_at_carton(narrow_place):
    path = (Point(2.65, 2), Point(3.7, 2))
    plan = Plan(True, (Relocation((Point(1, 2), path[0]), Push("c", WEST, Pose(4, 2), path)),))
    robot, ports = robot_on(room(objects=[carton("c", 3, 2)]), [plan, plan], footprint=WAFFLE.footprint)
    robot.layers.blacklist.add_impassable(narrow_place, is_narrow=True)
    return robot, ports


def test_the_blocker_beside_a_narrow_place_is_moved_away_from_it_once():
    (robot, ports), recovery = robot_at_carton(GAP), WidenNarrowPlace()
    assert recovery.attempt(plan_failure(robot), robot) is Attempt.RETRY
    (request,) = ports.requests
    assert request.object_to_move == "c"
    assert shapely.Polygon(request.task.keep_clear[-1]).contains(shapely.Point(GAP).buffer(WAFFLE.radius))
    assert robot.recorder.relocations == 1
    assert not robot.layers.blacklist.narrow_places
    robot.layers.blacklist.add_impassable(GAP, is_narrow=True)
    assert recovery.attempt(plan_failure(robot), robot) is Attempt.EXHAUSTED


def test_a_narrow_place_elsewhere_moves_nothing():
    robot, ports = robot_at_carton(Point(5, 1))
    assert WidenNarrowPlace().attempt(plan_failure(robot), robot) is Attempt.EXHAUSTED
    assert not ports.requests
