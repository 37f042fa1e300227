"""Staying with a blockage, and going to see a stand first."""

import pytest

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.routes import Route, Router, goal_cells
from namo_decision.blockage import Blockage
from namo_decision.decision import relocating
from namo_decision.packed import PackedFloor
from support import box, room, task

JOB = task()
FIRST, SECOND = box("first", 3, 2.09), box("second", 3, 1.91)


def space_of(*objects, **rest):
    return FreeSpace(room(objects=objects, **rest), JOB.robot)


@pytest.mark.parametrize(
    ("objects", "avoid", "left"),
    [
        ([SECOND], set(), (SECOND,)),
        ([SECOND, box("aside", 1, 3.3)], set(), (SECOND,)),
        ([], set(), None),
        ([SECOND, box("new", 3.8, 2)], set(), None),
        ([SECOND], {("second", 1)}, None),
    ],
    ids=["half done", "an object elsewhere", "open", "grown", "a plan failed"],
)
def test_the_robot_stays_with_a_blockage_only_while_it_is_the_same(objects, avoid, left):
    space = space_of(*objects)
    route = Route(space.grid, (space.snapshot.pose.point, JOB.goal.center))
    blockage = Blockage(relocating(route, 2.6, (FIRST, SECOND)), frozenset())
    decision = blockage.go_on(space, space.off_walls, JOB.goal, avoid)
    assert (decision and decision.blockers) == left


def test_the_route_ends_at_a_stand_until_the_robot_has_seen_the_way_there():
    floor, seen = PackedFloor(Router(), 0), space_of(FIRST)
    unseen, ends = space_of(FIRST, unknown=[(1.8, 0, 2.2, 4)]), goal_cells(seen.grid, JOB.goal)
    route = floor.route(unseen, unseen.off_walls, ends, frozenset())
    assert route.path[-1] == pytest.approx(FIRST.grasp_points[1], abs=0.06)
    assert (floor.has_served(unseen, route), floor.has_served(seen, route)) == (False, True)
    assert JOB.goal.contains(floor.route(seen, seen.off_walls, ends, frozenset()).path[-1])
