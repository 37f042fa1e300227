"""The kernels for sets of headings, against a plain search over each cell and heading."""

from itertools import product

import numpy as np
import pytest

from namo_core.kernels.headings import (
    EVERY_HEADING,
    HEADING_COUNT,
    cheapest_chain,
    flood_headings,
    free_headings,
    passable_cells,
)

SIZE, START = 12, (6, 6)
FACING_EAST = np.uint64(1)


def bits(headings):
    return {index for index in range(HEADING_COUNT) if int(headings) >> index & 1}


def run_of(first, count):
    return np.uint64(sum(1 << (index % HEADING_COUNT) for index in range(first, first + count)))


def random_layer(seed):
    """Return cells that are open, closed, or free in two runs of headings; and a mask that allows most of them."""
    rng = np.random.default_rng(seed)
    free = np.zeros((SIZE, SIZE), np.uint64)
    for cell in np.ndindex(free.shape):
        runs = run_of(*rng.integers(1, (64, 30)).tolist()) | run_of(*rng.integers(1, (64, 20)).tolist())
        free[cell] = (EVERY_HEADING, np.uint64(0), runs)[rng.choice(3, p=(0.3, 0.1, 0.6))]
    allowed = rng.random(free.shape) < 0.9
    free[START], allowed[START] = run_of(-8, 30), True
    return free, allowed


def slow_flood(free, allowed):
    found, todo = set(), [(*START, 0)]
    while todo:
        state = row, col, heading = todo.pop()
        if state in found or not (0 <= row < SIZE and 0 <= col < SIZE):
            continue
        if allowed[row, col] and int(free[row, col]) >> heading & 1:
            found.add(state)
            todo += [(row + y, col + x, heading) for y, x in ((0, 1), (0, -1), (1, 0), (-1, 0))]
            todo += [(row, col, (heading + turn) % HEADING_COUNT) for turn in (1, -1)]
    return found


@pytest.mark.parametrize("seed", range(12))
def test_a_flood_reaches_what_single_turns_and_steps_reach(seed):
    free, allowed = random_layer(seed)
    reached, turned = flood_headings(free, allowed, *START, FACING_EAST)
    headings = np.where(free == EVERY_HEADING, free, turned)
    states = {(*cell, each) for cell in map(tuple, np.argwhere(reached)) for each in bits(headings[cell])}
    assert states == slow_flood(free, allowed)


@pytest.mark.parametrize("seed", range(6))
def test_a_chain_leads_to_each_cell_of_the_flood_and_to_no_other(seed):
    free, allowed = random_layer(seed)
    reached = {state[:2] for state in slow_flood(free, allowed)}
    graph = free, allowed, free == EVERY_HEADING, allowed, 0.0, np.zeros((0, 0), np.uint8), 0.0
    for end in np.ndindex(free.shape):
        chain = cheapest_chain(*graph, *START, FACING_EAST, np.array([end]))
        assert (len(chain) > 0) == (end in reached)
        if len(chain):
            assert (tuple(chain[0]), tuple(chain[-1])) == (START, end)
            assert passable_cells(free, chain, FACING_EAST) == len(chain)


def test_a_chain_ends_where_the_robot_would_have_to_turn_through_a_blocked_heading():
    east_or_north, north = run_of(-1, 3) | run_of(15, 3), run_of(15, 3)
    free = np.array([[run_of(-1, 3), east_or_north, north]])
    assert passable_cells(free, np.array([(0, 0), (0, 1), (0, 2)]), FACING_EAST) == 2


def test_each_solid_cell_takes_its_colliding_headings_from_the_cells_round_it():
    rng = np.random.default_rng(0)
    solid, colliding = rng.random((9, 11)) < 0.08, rng.integers(0, 2**63, (5, 5)).astype(np.uint64)
    expected = np.where(solid, np.uint64(0), EVERY_HEADING)
    for (row, col), (y, x) in product(np.argwhere(solid), np.ndindex(solid.shape)):
        if max(abs(y - row), abs(x - col)) <= 2:
            expected[y, x] &= ~colliding[y - row + 2, x - col + 2]
    assert np.array_equal(free_headings(solid, colliding), expected)
