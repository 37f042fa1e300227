"""Staying with a blockage, and going to see a base cell first."""

import pytest

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router, goal_cells
from namo_core.values.grasp import LIFT, Grasp
from namo_decision.rules.blockage import Blockage, clear_blockage
from namo_decision.rules.packed_floor import PackedFloor
from support import box, room, task

JOB = task()
FIRST, SECOND = box("first", 3, 2.09), box("second", 3, 1.91)


def costmap_of(*objects, **rest):
    return Costmap(room(objects=objects, **rest), JOB.robot)


@pytest.mark.parametrize(
    ("objects", "blacklisted_grasps", "left"),
    [
        ([SECOND], set(), (SECOND,)),
        ([SECOND, box("aside", 1, 3.3)], set(), (SECOND,)),
        ([], set(), None),
        ([SECOND, box("new", 3.8, 2)], set(), None),
        ([SECOND], {("second", Grasp(LIFT, 1))}, None),
    ],
    ids=["half done", "an object elsewhere", "open", "grown", "a plan failed"],
)
def test_the_robot_stays_with_a_blockage_only_while_it_is_the_same(objects, blacklisted_grasps, left):
    costmap = costmap_of(*objects)
    route = Route(costmap.grid, (costmap.snapshot.pose.point, JOB.goal.center))
    blockage = Blockage(clear_blockage(route, 2.6, (FIRST, SECOND)), frozenset())
    decision = blockage.resume(costmap, costmap.static_free, JOB.goal, blacklisted_grasps)
    assert (decision and decision.blockers) == left


def test_the_route_ends_at_a_base_cell_until_the_robot_has_seen_the_way_there():
    floor, seen = PackedFloor(Router(), 0), costmap_of(FIRST)
    unseen, ends = costmap_of(FIRST, unknown=[(1.8, 0, 2.2, 4)]), goal_cells(seen.grid, JOB.goal)
    route = floor.route(unseen, unseen.static_free, ends, frozenset())
    assert route.path[-1] == pytest.approx(FIRST.grasp_points[1], abs=0.06)
    assert (floor.has_been_seen(unseen, route), floor.has_been_seen(seen, route)) == (False, True)
    assert JOB.goal.contains(floor.route(seen, seen.static_free, ends, frozenset()).path[-1])
