"""Where an object can be pushed from, and how far, against shapely."""

import math
from random import Random

import pytest
import shapely

from namo_core.costmap.costmap import Costmap
from namo_core.skills.push.lanes import free_push_length, lane_of, sides_of, sides_within_reach, slid_over
from namo_core.values.geometry import Point, Pose, rectangle
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.snapshot import Robot
from support import WEST, carton, room

TRIANGLE = (Point(0, 0), Point(0.6, 0), Point(0.2, 0.5))
CUP = tuple(
    Point(*xy)
    for xy in ((0, 0), (0.6, 0), (0.6, 0.4), (0.45, 0.4), (0.45, 0.3), (0.15, 0.3), (0.15, 0.4), (0, 0.4))
)
BIN = tuple(
    Point(0.2 * math.cos(turn * math.tau / 48), 0.2 * math.sin(turn * math.tau / 48)) for turn in range(48)
)
OUTLINES = [rectangle(0.6, 0.3), TRIANGLE, TRIANGLE[::-1], CUP, BIN]


@pytest.mark.parametrize("outline", OUTLINES)
def test_each_side_is_met_at_a_right_angle_on_a_line_through_the_centroid(outline):
    polygon = shapely.Polygon(outline)
    assert 3 <= len(sides_of(outline)) <= 16
    for side in sides_of(outline).values():
        ahead, aside = side.to_local(polygon.centroid.coords[0])
        assert ahead > 0 and aside == pytest.approx(0, abs=1e-9)
        assert polygon.distance(shapely.Point(side.to_world((-0.01, 0)))) == pytest.approx(0.01)


def test_a_recess_is_no_side_for_a_robot_that_does_not_fit_into_it():
    assert len(sides_within_reach(CUP, Robot(0.1))) == len(sides_within_reach(CUP, Robot(0.3))) + 1


@pytest.mark.parametrize("seed", range(25))
def test_an_object_slides_until_it_or_the_robot_would_touch_something(seed):
    rng, cell, radius = Random(seed), 0.02, 0.15
    kind = ObjectClass("thing", OUTLINES[seed % len(OUTLINES)], skills=("push",))
    item = MapObject("a", kind, Pose(3, 2, rng.uniform(-3, 3)))
    places = [Pose(3, 2, rng.uniform(-3, 3)).to_world((rng.uniform(1.4, 1.8), 0)) for _ in range(8)]
    walls = [(x, y, x + 0.3, y + 0.1) for x, y in places[:4]]
    others = [carton(f"c{n}", x, y, n) for n, (x, y) in enumerate(places[4:])]
    costmap = Costmap(room(walls, others, resolution=cell), Robot(radius))
    solid = shapely.union_all(
        [shapely.box(0, 0, 6, 4).exterior]
        + [shapely.box(*wall) for wall in walls]
        + [shapely.Polygon(other.footprint) for other in others]
    )
    for grasp in sides_within_reach(kind.outline, Robot(radius)):
        lane = lane_of(item, grasp)
        metres = free_push_length(costmap, lane)
        track = shapely.LineString([lane.behind(radius), lane.behind(radius - metres)])
        floor = slid_over(item, lane.pose_after(metres))
        assert not floor.buffer(-cell / 2).intersects(solid) and track.distance(solid) > radius - 0.75 * cell
        assert min(floor.distance(solid), track.distance(solid) - radius) < 2.5 * cell


def test_unknown_floor_stops_an_object_as_a_wall_does():
    costmap = Costmap(room(unknown=[(4, 0, 6, 4)]), Robot(0.22))
    assert free_push_length(costmap, lane_of(carton("c", 3, 2), WEST)) == pytest.approx(4 - 3.225, abs=0.02)
