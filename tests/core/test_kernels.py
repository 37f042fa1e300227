"""Each compiled kernel against a plain, slow reference."""

import heapq
import itertools
import math

import numpy as np
import pytest
import shapely
from scipy import ndimage

from namo_core.costmap.bounds import CellBounds
from namo_core.costmap.incremental_search import Graph, IncrementalSearch, path_nearby
from namo_core.kernels.changes import any_lost, changed_box, take_in
from namo_core.kernels.dilation import clear_near, clear_near_gains, dilate, disc, first_near
from namo_core.kernels.flood import flood
from namo_core.kernels.paths import DIAGONAL, STRAIGHT, line_cost, shortest_path, straighten
from namo_core.kernels.polygons import centers_inside, centers_near, overlapped_cells
from namo_core.kernels.tracing import indices_in, trace
from namo_core.kernels.visibility import cast_rays, shadowcast
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Cell

NO_TOLLS = np.zeros((0, 0), np.uint8)
SHAPE = (23, 57)
ROWS, COLS = np.indices(SHAPE)
SQUARES = shapely.box(ROWS, COLS, ROWS + 1, COLS + 1)
CENTERS = shapely.points(ROWS + 0.5, COLS + 0.5)


@pytest.fixture(params=range(12))
def rng(request):
    return np.random.default_rng(request.param)


def star(rng):
    angles = (np.arange(7) + rng.uniform(0, 0.9, 7)) * math.tau / 7
    return np.column_stack((np.sin(angles), np.cos(angles))) * rng.uniform(0.3, 14, (7, 1)) + rng.uniform(
        0, 23, 2
    )


def some_cell(rng, mask):
    return tuple(rng.choice(np.argwhere(mask)).tolist())


def test_polygon_kernels_agree_with_shapely(rng):
    corners, reach = star(rng), rng.uniform(0.2, 6)
    polygon = shapely.Polygon(corners)
    assert (centers_inside(corners, *SHAPE) == shapely.contains(polygon, CENTERS)).all()
    assert (overlapped_cells(corners, *SHAPE) == shapely.intersects(polygon, SQUARES)).all()
    assert (centers_near(corners, reach, *SHAPE) == (shapely.distance(polygon, CENTERS) < reach)).all()


def test_a_rectangle_on_cell_borders_covers_no_cell_that_it_only_touches():
    covered = overlapped_cells(np.array([(2, 3), (2, 7), (5, 7), (5, 3)]) + 1e-9, *SHAPE)
    assert covered[2:5, 3:7].all()
    assert covered.sum() == 12


def test_dilation_measures_from_centres_to_squares(rng):
    mask, radius = rng.random(SHAPE) < 0.01, rng.uniform(0.1, 7)
    mask[5, 10:30] = True
    expected = shapely.distance(shapely.union_all(SQUARES[mask]), CENTERS) < radius
    assert (dilate(mask, disc(radius)) == expected).all()
    left = np.ones(SHAPE, bool)
    clear_near(left, np.ascontiguousarray(np.argwhere(mask)), disc(radius))
    assert (left != expected).all()


def test_first_near_agrees_with_dilation(rng):
    occupancy = np.where(rng.random(SHAPE) < 0.004, UNKNOWN, FREE).astype(np.int8)
    cells = np.ascontiguousarray(rng.permutation(np.argwhere(np.ones(SHAPE)))[:20])
    near = dilate(occupancy == UNKNOWN, disc(2.7))[tuple(cells.T)]
    index, row, col = first_near(occupancy, UNKNOWN, cells, disc(2.7))
    assert index == (near.argmax() if near.any() else len(cells))
    assert index == len(cells) or occupancy[row, col] == UNKNOWN


def test_changed_box_bounds_the_cells_that_gained_or_lost_a_value(rng):
    old = rng.choice(np.array([FREE, OCCUPIED, UNKNOWN], np.int8), SHAPE)
    new = np.where(old == UNKNOWN, FREE, old).astype(np.int8)
    bottom, top, _, _ = changed_box(old, new, OCCUPIED)
    assert bottom >= top
    cells = np.array([some_cell(rng, old == FREE), some_cell(rng, old == OCCUPIED)])
    new[tuple(cells.T)] = OCCUPIED, FREE
    (bottom, left), (top, right) = cells.min(axis=0), cells.max(axis=0) + 1
    assert changed_box(old, new, OCCUPIED) == (bottom, top, left, right)


def test_the_kernels_for_a_map_that_grows_agree_with_numpy(rng):
    old = rng.choice(np.array([FREE, OCCUPIED, UNKNOWN], np.int8), SHAPE, p=(0.4, 0.01, 0.59))
    seen = rng.choice(np.array([FREE, OCCUPIED, UNKNOWN], np.int8), (9, 45), p=(0.4, 0.02, 0.58))
    seen[4, 20:] = OCCUPIED
    new, expected = old.copy(), old.copy()
    expected[3:12, -45:] = np.where(seen == UNKNOWN, old[3:12, -45:], seen)
    assert take_in(new, seen, 3, SHAPE[1] - 45)
    assert not take_in(new, seen, 3, SHAPE[1] - 45)
    assert (new == expected).all()
    for value, row in itertools.product((FREE, OCCUPIED), range(SHAPE[0] - 1)):
        lost = (old == value) > (new == value)
        assert any_lost(old, new, value, row, row + 2) == lost[row : row + 2].any()
    clear = np.ones(SHAPE, bool)
    clear_near_gains(clear, old, new, OCCUPIED, 3, 12, disc(2.2))
    assert (clear != dilate((new == OCCUPIED) > (old == OCCUPIED), disc(2.2))).all()


def test_straightening_cuts_no_corner_through_a_cell_with_an_entry_cost(rng):
    free, entry_counts = rng.random(SHAPE) > 0.003, (rng.random(SHAPE) < 0.01).astype(np.uint8)
    corners = np.array([some_cell(rng, free) for _ in range(30)] + [some_cell(rng, entry_counts)] * 3)
    assert list(straighten(free, entry_counts, corners)) == list(
        straighten(free & (entry_counts == 0), NO_TOLLS, corners)
    )


def test_cell_bounds_hold_a_change_and_dilate_as_the_whole_grid_does(rng):
    old = rng.random(SHAPE) < 0.02
    new = old ^ (rng.random(SHAPE) < 0.003)
    box, cells = CellBounds.of_change(old, new), np.argwhere(old != new)
    assert box == (
        CellBounds(*np.column_stack((cells.min(axis=0), cells.max(axis=0) + 1)).ravel())
        if len(cells)
        else CellBounds()
    )
    assert box == CellBounds.whole(old).shrunk_to(old != new)
    assert (box.near(new.__getitem__, 3.5) == dilate(new, disc(3.5))[box.window]).all()


@pytest.mark.parametrize("density", [0.01, 0.4])
def test_flood_finds_the_four_connected_component(rng, density):
    free = rng.random(SHAPE) > density
    cell, labels = some_cell(rng, free), ndimage.label(free)[0]
    assert (flood(free, *cell) == (labels == labels[cell])).all()
    assert not flood(free, *some_cell(rng, ~free)).any()


def test_a_line_is_free_exactly_if_it_touches_no_blocked_cell(rng):
    free = rng.random(SHAPE) > 0.04
    blocked = shapely.union_all(SQUARES[~free])
    for _ in range(30):
        start, end = some_cell(rng, free), some_cell(rng, free)
        cost = line_cost(free, NO_TOLLS, 0, *start, *end)
        assert (cost < 0) == blocked.intersects(shapely.LineString(np.array([start, end]) + 0.5))
        assert cost < 0 or cost == pytest.approx(STRAIGHT * math.dist(start, end), abs=0.5, rel=1e-3)


def edge_cost(graph, cell, other):
    free, entry_counts, entry_cost, known, unknown_cost = graph
    length = DIAGONAL if cell[0] != other[0] and cell[1] != other[1] else STRAIGHT
    if not (free[other] and free[cell[0], other[1]] and free[other[0], cell[1]]):
        return math.inf
    extra = 0 if known[other] else length * unknown_cost // 100
    highest = max(entry_counts[row, col] for row in (cell[0], other[0]) for col in (cell[1], other[1]))
    return length + extra + entry_cost * (int(highest) - int(entry_counts[cell]))


def dijkstra(graph, start, ends):
    heap, done = [(0, start)], set()
    while heap:
        cost, cell = heapq.heappop(heap)
        if cell in ends or cost == math.inf:
            return cost
        if cell not in done:
            done.add(cell)
            for other in itertools.product(*((index - 1, index, index + 1) for index in cell)):
                if other not in done and 0 <= other[0] < SHAPE[0] and 0 <= other[1] < SHAPE[1]:
                    heapq.heappush(heap, (cost + edge_cost(graph, cell, other), other))
    return math.inf


def test_the_search_over_every_cell_costs_what_dijkstra_does(rng):
    free = rng.random(SHAPE) > 0.3
    graph = (free, rng.integers(0, 3, SHAPE).astype(np.uint8), 200, rng.random(SHAPE) > 0.5, 50)
    start, ends = some_cell(rng, free), [some_cell(rng, free) for _ in range(2)]
    path = list(map(tuple, shortest_path(*graph, *start, np.array(ends), 1).tolist()))
    cost = sum(edge_cost(graph, a, b) for a, b in zip(path, path[1:]) if a != b) if path else math.inf
    assert cost == dijkstra(graph, start, ends)


def test_the_lattice_search_and_straightening_stay_on_free_cells(rng):
    free = rng.random(SHAPE) > 0.01
    free[:15, 30] = False
    start, end = some_cell(rng, free & (COLS < 9)), some_cell(rng, free & (COLS > 50))
    graph = (free, NO_TOLLS, 0, free, 0)
    corners = shortest_path(*graph, *start, np.array([end]), 3)
    straight = corners[straighten(free, NO_TOLLS, corners)]
    lines = [shapely.LineString(each + 0.5) for each in (corners, straight)]
    assert (tuple(straight[0]), tuple(straight[-1])) == (start, end)
    assert not shapely.intersects(lines, shapely.union_all(SQUARES[~free])).any()
    assert len(straight) < len(corners)
    best = dijkstra((free, np.zeros(SHAPE), 0, free, 0), start, [end]) / STRAIGHT
    assert lines[1].length <= lines[0].length + 1e-9 <= 1.2 * best


def test_two_paths_that_meet_stay_together(rng):
    free = rng.random(SHAPE) > 0.05
    free[2, 2] = free[20, 50] = True
    search = (free, NO_TOLLS, 0, free, 0)
    whole = shortest_path(*search, 2, 2, np.array([(20, 50)]), 1)
    rest = shortest_path(*search, *whole[10], np.array([(20, 50)]), 1)
    assert rest[1:].tolist() == whole[10:].tolist()


@pytest.mark.parametrize("stride", [1, 3])
def test_an_incremental_search_gives_the_paths_of_a_new_search_whatever_changes(rng, stride):
    shape, search, found = (60, 90), IncrementalSearch(), 0
    free, known, entry_counts = rng.random(shape) > 0.01, np.zeros(shape, bool), np.zeros(shape, np.uint8)
    start, ends = Cell(30, 5), np.array([(40, 84), (41, 85)])
    for _ in range(40):
        free, known, entry_counts = free.copy(), known.copy(), entry_counts.copy()
        row, col = (
            np.clip(start + rng.integers(-12, 12, 2), 0, None)
            if rng.random() < 0.8
            else rng.integers(0, shape)
        )
        window = slice(row, row + rng.integers(1, 15)), slice(col, col + rng.integers(1, 8))
        (free, known, entry_counts)[rng.integers(3)][window] = rng.random() < 0.6
        start = Cell(*np.clip(start + rng.integers(-3, 5, 2), 0, (59, 89)).tolist())
        graph = Graph(free, entry_counts, 900, known, 50)
        expected = shortest_path(*graph, *start, ends, stride)
        assert search.path(graph, start, ends, stride).tolist() == expected.tolist()
        found += len(expected) > 0
    assert found


def test_a_path_from_a_part_of_the_map_is_that_of_the_whole(rng):
    free, entry_counts = rng.random((150, 200)) > 0.1, (rng.random((150, 200)) < 0.3).astype(np.uint8)
    graph, found = Graph(free, entry_counts, 100, rng.random(free.shape) < 0.5, 30), []
    for _ in range(20):
        start = some_cell(rng, free)
        ends = (start + rng.integers(-6, 7, (2, 2))).clip(0, (149, 199))
        found.append(path_nearby(graph, start, ends, 1, 2))
        assert found[-1] is None or np.array_equal(found[-1], shortest_path(*graph, *start, ends, 1))
    assert sum(each is not None for each in found) > 10
    assert path_nearby(graph, (0, 0), np.array([(100, 100)]), 1, 2) is None


def test_no_step_slips_between_two_corners_that_touch():
    free = ~np.eye(9, dtype=bool)
    assert not flood(free, 0, 8)[8, 0]
    for stride in (1, 2):
        assert not len(shortest_path(free, NO_TOLLS, 0, free, 0, 0, 8, np.array([(8, 0)]), stride))


def test_trace_lists_the_cells_under_a_polyline_in_order(rng):
    points = rng.uniform(0, 23, (4, 2))
    line = shapely.LineString(points)
    cells, along = trace(points)
    assert set(map(tuple, cells)) == set(map(tuple, np.argwhere(shapely.intersects(line, SQUARES))))
    middles = shapely.line_interpolate_point(line, (along[:-1] + along[1:]) / 2)
    assert (np.floor(shapely.get_coordinates(middles)) == cells[:-1]).all()


def test_the_cells_in_a_mask_are_found_by_their_positions(rng):
    mask, cells = rng.random((5, 7)) < 0.5, rng.integers(0, 14, (200, 2))
    expected = np.pad(mask, ((3, 9), (4, 9)))[tuple(cells.T)].nonzero()[0]
    assert np.array_equal(indices_in(mask, 3, 4, cells), expected)


def test_shadowcasting_sees_along_clear_lines_and_not_through_walls(rng):
    world = np.full(SHAPE, FREE, np.int8)
    for row, col in rng.integers(0, (20, 40), (6, 2)):
        world[row : row + 4, col : col + 4] = OCCUPIED
    eye, reach = some_cell(rng, (world == FREE) & (COLS < 30)), 20.0
    seen = shadowcast(world, OCCUPIED, *eye, reach, 0.0, math.tau)
    walls = shapely.union_all(SQUARES[world == OCCUPIED])
    rays = shapely.shortest_line(CENTERS[eye], CENTERS)
    in_range = np.hypot(ROWS - eye[0], COLS - eye[1]) <= reach
    clear = ~shapely.intersects(rays, walls) & in_range
    assert (seen[clear] == FREE).all()
    assert (seen[shapely.intersects(rays, walls.buffer(-1.01)) | ~in_range] == UNKNOWN).all()
    assert ((seen == world) | (seen == UNKNOWN)).all()

    yaw = rng.uniform(-3, 3)
    off_axis = np.abs(np.angle(((COLS - eye[1]) + 1j * (ROWS - eye[0])) * np.exp(-1j * yaw)))
    off_axis[eye] = 0
    assert (
        shadowcast(world, OCCUPIED, *eye, reach, yaw, 1.4) == np.where(off_axis <= 0.7, seen, UNKNOWN)
    ).all()


def test_a_ray_ends_in_the_first_opaque_cell(rng):
    world = np.where(rng.random(SHAPE) < 0.05, OCCUPIED, FREE).astype(np.int8)
    eye = np.array(some_cell(rng, world == FREE)) + rng.uniform(0, 1, 2)
    yaws, walls = rng.uniform(-3, 3, 25), shapely.union_all(SQUARES[world == OCCUPIED])
    for yaw, distance in zip(yaws, cast_rays(world, OCCUPIED, *eye, yaws, 15.0)):
        direction = np.array([math.sin(yaw), math.cos(yaw)])
        hit = shapely.LineString([eye, eye + 15 * direction]).intersection(walls)
        if hit.is_empty:
            assert distance == math.inf
        else:
            assert 0 <= distance - hit.distance(shapely.Point(eye)) < 0.71
            assert world[tuple((eye + distance * direction).astype(int))] == OCCUPIED
