"""The order in which objects must go, against plain floods."""

from random import Random

import numpy as np
import pytest

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router, any_in, goal_cells
from namo_core.kernels.openings import STRIP, overlay
from namo_core.routing.removal_order import find_removal_sequence, is_packed
from namo_core.skills.grasps import usable_grasps, without_movable_objects
from namo_core.values.grasp import LIFT, Grasp
from support import box, room, task

JOB = task(goal=(5.5, 2))


def strewn(seed, count):
    rng = Random(seed)
    boxes = [
        box(f"b{i}", rng.uniform(1.7, 4.9), rng.uniform(0.2, 3.8), rng.uniform(0, 3)) for i in range(count)
    ]
    return Costmap(room(objects=boxes), JOB.robot)


def opening_of(costmap, blacklisted_grasps=frozenset()):
    return find_removal_sequence(
        costmap, Router(), costmap.static_free, goal_cells(costmap.grid, JOB.goal), blacklisted_grasps
    )


@pytest.mark.parametrize("seed", range(5))
def test_each_cell_s_chain_lists_the_zones_that_hold_it(seed):
    rng = np.random.default_rng(seed)
    masks = rng.random((6, 9, 11)) < 0.6
    corners = rng.integers(0, 6, (6, 2)) + (0, STRIP - 8)
    windows = np.array([(row, row + 9, col, col + 11) for row, col in corners])
    strip_at, strips, chains = overlay(14, 2 * STRIP + 5, windows, masks.ravel())
    for (row, col), chain in np.ndenumerate(strips[strip_at].reshape(14, -1)):
        listed = []
        while chain:
            zone, chain = chains[chain]
            listed.append(zone)
        local = enumerate((row, col) - corners)
        assert listed[::-1] == [z for z, (r, c) in local if 0 <= r < 9 and 0 <= c < 11 and masks[z, r, c]]


def test_there_is_an_opening_just_if_taking_all_away_opens_the_way_and_its_order_works():
    lengths = []
    for seed in range(60):
        costmap = strewn(seed, 18)
        goal, opening = goal_cells(costmap.grid, JOB.goal), opening_of(costmap)
        assert (opening is not None) == any_in(without_movable_objects(costmap).reachable, goal), seed
        lengths.append(opening and len(opening.removals))
        for (item, grasp), leg in zip(*opening) if opening else ():
            assert costmap.free_or_unknown[tuple(leg.T)].all()
            assert grasp in usable_grasps(costmap, item, costmap.reachable), seed
            costmap = costmap.with_objects(other for other in costmap.objects if other != item)
        assert any_in(costmap.reachable, goal) == (opening is not None)
    assert None in lengths
    assert max(filter(None, lengths)) >= 6


def test_it_takes_the_object_that_covers_a_stand_first_and_leaves_the_others():
    boxes = [box("door", 3, 2), box("cover", 2.3, 2.1, 1.57), box("aside", 1, 3.3)]
    costmap = Costmap(room(objects=boxes), JOB.robot)
    assert [removal.item.id for removal in opening_of(costmap).removals] == ["cover", "door"]
    assert opening_of(costmap, {("door", Grasp(LIFT, 1))}) is None


def test_a_floor_is_packed_by_covered_grasp_points_and_not_by_its_number_of_objects():
    apart = [box(f"b{x}-{y}", x, y) for x in range(2, 14, 2) for y in range(1, 6)]
    assert not is_packed(Costmap(room((), apart, size=(14, 6)), JOB.robot))
    assert is_packed(strewn(0, len(apart)))
