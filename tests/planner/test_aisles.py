"""Placements that leave room for people."""

import pytest
import shapely

from namo_core.costmap.costmap import Costmap
from namo_core.values.snapshot import Robot
from namo_planner.placement.aisles import narrows_passage
from support import carton, manipulations, room, valid_run, variant

CORRIDOR = [(0, 0, 6, 1.2), (0, 2.7, 6, 4)]
"""It is 1.5 m wide."""
NARROW_DOOR = [(2.9, 0, 3.1, 1.6), (2.9, 2.35, 3.1, 4)]


@pytest.mark.parametrize("radius", [0.15, 0.3])
@pytest.mark.parametrize(
    "walls, place, narrows",
    [
        (CORRIDOR, (3, 1.95), True),
        (CORRIDOR, (3, 1.7), True),
        (CORRIDOR, (3, 1.45), False),
        (NARROW_DOOR, (3, 1.975), True),
        (NARROW_DOOR, (3.95, 1.975), True),
        (NARROW_DOOR, (4.4, 1.975), False),
        (NARROW_DOOR, (3.4, 3.0), False),
        ([], (5.2, 3.2), False),
    ],
)
def test_which_placements_narrow_a_passage(walls, place, narrows, radius):
    costmap = Costmap(room(walls), Robot(radius))
    assert narrows_passage(costmap, carton("c1", *place), 0.9) == narrows
    assert not narrows_passage(costmap, carton("c1", *place), 0.0)


def floor_for_wheelchair(scenario, to):
    """Return the connected parts of the floor behind the door in which a disc of 0.88 m fits."""
    solid = [shapely.Polygon(each.outline) for each in scenario.fixed]
    solid.append(shapely.Polygon(scenario.objects[0].at(to).footprint))
    return shapely.get_parts(shapely.box(3, 0, 9, 7).difference(shapely.union_all(solid)).buffer(-0.44))


@pytest.mark.parametrize("skill", ["lift", "haul"])
def test_a_corridor_stays_wide_enough_for_a_wheelchair(skill):
    """The robot comes along a corridor of 1.25 m, and must move a cart out of a door in its side."""
    scenario = variant(
        "door",
        size=[9, 7],
        resolution=0.05,
        robot={"start": [3.6, 0.5], "radius": 0.22, "knows": "all"},
        goal={"center": [1, 2]},
        fixed=[{"rect": rect} for rect in ([2.9, 0, 3, 1.6], [2.9, 2.4, 3, 7], [4.25, 0, 9, 4])],
        classes={"cart": {"size": [0.4, 0.4], "grasps": [[0.5, 0]], "skills": [skill]}},
        objects=[{"id": "c1", "class": "cart", "pose": [2.95, 2, 0]}],
    )
    (careless,), (careful,) = (manipulations(valid_run(scenario, aisle=aisle)) for aisle in (0.0, 0.9))
    assert careless.to.y < 4
    assert len(floor_for_wheelchair(scenario, careful.to)) == 1
    assert careful.to != careless.to
