"""The moves of a robot that hauls a load, checked against scipy and shapely."""

import math
from random import Random

import numpy as np
import pytest
import shapely
from scipy import ndimage

from namo_core.costmap.costmap import Costmap
from namo_core.kernels.lattice import clearances
from namo_core.skills.haul.hitch import Hitch
from namo_core.skills.haul.lattice import HaulLattice
from namo_core.values.geometry import Point, Pose, rectangle
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.snapshot import Robot
from support import room

CELL, RADIUS = 0.05, 0.2
ELL = tuple(
    Point(*xy) for xy in ((-0.3, -0.3), (0.6, -0.3), (0.6, -0.1), (-0.1, -0.1), (-0.1, 0.5), (-0.3, 0.5))
)


@pytest.mark.parametrize("seed", range(4))
def test_clearances_are_chessboard_distances(seed):
    solid = np.random.default_rng(seed).random((40, 31)) < 0.01 * seed
    expected = ndimage.distance_transform_cdt(np.pad(~solid, 1), "chessboard")[1:-1, 1:-1]
    assert np.array_equal(clearances(solid), expected)


def lattice_among_posts(seed, holonomic=False, count=25):
    """Return a lattice and its obstacles. They are posts of one cell each, which are the easiest to miss."""
    rng = Random(seed)
    item = MapObject(
        "a", ObjectClass("load", (rectangle(1.2, 0.3), ELL)[seed % 2]), Pose(3, 2, rng.uniform(-3, 3))
    )
    hitch = Hitch.at(item, item.pose.to_world((-0.9, 0)))
    corners = [(rng.randrange(120) * CELL, rng.randrange(80) * CELL) for _ in range(count)]
    posts = [(x, y, x + CELL, y + CELL) for x, y in corners if math.dist((x, y), (3, 2)) > 1.25]
    costmap = Costmap(room(posts, resolution=CELL), Robot(RADIUS, holonomic=holonomic))
    return HaulLattice(costmap, hitch, 3), shapely.union_all(
        [shapely.box(0, 0, 6, 4).exterior, *(shapely.box(*post) for post in posts)]
    )


def swept(hitch, path):
    return shapely.union_all(hitch.shapes(hitch.interpolate(path, CELL / 4)))


@pytest.mark.parametrize("holonomic", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_every_path_clears_everything_and_only_a_holonomic_base_slides(seed, holonomic):
    lattice, solid = lattice_among_posts(seed, holonomic)
    tree, slides = lattice.explore(3), []
    assert len(tree.costs) > 100 and (np.diff(tree.costs) >= 0).all()
    for node in Random(seed).sample(range(1, len(tree.costs)), 6):
        path = tree.to(node)
        assert path[0] == pytest.approx(lattice.hitch.start, abs=1e-5)
        assert not swept(lattice.hitch, path).buffer(-CELL / 2).intersects(solid)
        assert shapely.LineString([pose.point for pose in path]).distance(solid) > RADIUS - 0.75 * CELL
        slides += [abs(start.to_local(end).y) for start, end in zip(path, path[1:])]
    assert (max(slides) > 1e-4) == holonomic


@pytest.mark.parametrize("seed", range(4))
def test_a_move_is_refused_when_it_meets_something_and_only_when_it_comes_near(seed):
    (lattice, solid), rng, verdicts = lattice_among_posts(seed, count=150), Random(seed), set()
    for _ in range(20):
        move = Pose(rng.uniform(-1.2, 1.2), 0) if rng.random() < 0.5 else Pose(0, 0, rng.uniform(-1.5, 1.5))
        path = (lattice.hitch.start, lattice.hitch.start.compose(move))
        floor, line = swept(lattice.hitch, path), shapely.LineString([pose.point for pose in path])
        verdicts.add(lattice.allows(path))
        if lattice.allows(path):
            assert not floor.buffer(-CELL / 2).intersects(solid)
        else:
            assert floor.distance(solid) < CELL / 4 or line.distance(solid) < RADIUS + CELL
    assert verdicts == {False, True}


def test_a_concave_load_comes_off_a_post_that_its_hull_would_hold():
    item = MapObject("a", ObjectClass("load", ELL), Pose(3, 2))
    hitch = Hitch.at(item, Point(2.2, 2))
    lattice = HaulLattice(Costmap(room([(3.1, 2.05, 3.15, 2.1)], resolution=CELL), Robot(RADIUS)), hitch, 2)
    assert lattice.allows((hitch.start, Pose(1.2, 2))) and not lattice.allows((hitch.start, Pose(2.8, 2)))
