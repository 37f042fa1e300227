"""The order in which objects must be removed, checked against plain flood fills."""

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

TASK = task(goal=(5.5, 2))


def random_boxes(seed, count):
    rng = Random(seed)
    boxes = [
        box(f"b{i}", rng.uniform(1.7, 4.9), rng.uniform(0.2, 3.8), rng.uniform(0, 3)) for i in range(count)
    ]
    return Costmap(room(objects=boxes), TASK.robot)


def sequence_of(costmap, blacklisted_grasps=frozenset()):
    return find_removal_sequence(
        costmap, Router(), costmap.static_free, goal_cells(costmap.grid, TASK.goal), blacklisted_grasps
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_chain_of_a_cell_lists_the_inflated_footprints_that_hold_it(seed):
    rng = np.random.default_rng(seed)
    masks = rng.random((6, 9, 11)) < 0.6
    corners = rng.integers(0, 6, (6, 2)) + (0, STRIP - 8)
    windows = np.array([(row, row + 9, col, col + 11) for row, col in corners])
    strip_at, strips, chains = overlay(14, 2 * STRIP + 5, windows, masks.ravel())
    for (row, col), chain in np.ndenumerate(strips[strip_at].reshape(14, -1)):
        listed = []
        while chain:
            owner, chain = chains[chain]
            listed.append(owner)
        local = enumerate((row, col) - corners)
        assert listed[::-1] == [z for z, (r, c) in local if 0 <= r < 9 and 0 <= c < 11 and masks[z, r, c]]


def test_a_sequence_exists_exactly_if_removing_everything_opens_a_route_and_its_order_works():
    lengths = []
    for seed in range(60):
        costmap = random_boxes(seed, 18)
        goal, sequence = goal_cells(costmap.grid, TASK.goal), sequence_of(costmap)
        assert (sequence is not None) == any_in(without_movable_objects(costmap).reachable, goal), seed
        lengths.append(sequence and len(sequence.removals))
        for (item, grasp), leg in zip(*sequence) if sequence else ():
            assert costmap.free_or_unknown[tuple(leg.T)].all()
            assert grasp in usable_grasps(costmap, item, costmap.reachable), seed
            costmap = costmap.with_objects(other for other in costmap.objects if other != item)
        assert any_in(costmap.reachable, goal) == (sequence is not None)
    assert None in lengths
    assert max(filter(None, lengths)) >= 6


def test_the_object_that_covers_a_base_cell_is_removed_first_and_the_others_stay():
    boxes = [box("door", 3, 2), box("cover", 2.3, 2.1, 1.57), box("aside", 1, 3.3)]
    costmap = Costmap(room(objects=boxes), TASK.robot)
    assert [removal.item.id for removal in sequence_of(costmap).removals] == ["cover", "door"]
    assert sequence_of(costmap, {("door", Grasp(LIFT, 1))}) is None


def test_a_floor_is_packed_by_covered_grasp_points_and_not_by_its_number_of_objects():
    apart = [box(f"b{x}-{y}", x, y) for x in range(2, 14, 2) for y in range(1, 6)]
    assert not is_packed(Costmap(room((), apart, size=(14, 6)), TASK.robot))
    assert is_packed(random_boxes(0, len(apart)))
