"""Someone moves an object, or takes it away. The map follows, and keeps no wall in its place."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from namo_core.configuration.sections import Scans
from namo_core.values.geometry import Pose, rectangle
from namo_core.values.grid import FREE, OCCUPIED
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.camera_options import CameraOptions
from namo_mapping.geometry.kernels import ranges_to
from namo_sim.faults import parse_faults
from namo_sim.robot import perception_model
from namo_sim.world.true_world import TrueWorld
from perception.rig import START, Rig
from perception.synthetic import block, laser, prism, room
from perception.test_other_maps import drawn
from support import variant

CARTON = ObjectClass("carton", rectangle(0.45, 0.45), (), skills=("push",))
BEHIND_THE_WALL = MapObject("c", CARTON, Pose(4, 3.2, 0.3))
IN_THE_DOOR = BEHIND_THE_WALL.at(Pose(3, 2))
FACING_IT = Pose(5, 2.2)
"""From here the robot sees both of those places. From START it sees only the door."""


def carton_rig(**options):
    return Rig({"carton": CARTON}, **options)


def see(rig, robot, *objects, times=3):
    for _ in range(times):
        rig.scan(robot, [*room(), *map(prism, objects)])
        rig.mapper.add_detections(objects, rig.place(robot))


def walls_at(rig, item):
    x, y, _ = item.pose
    return int((rig.cells(x - 0.4, y - 0.4, x + 0.4, y + 0.4) == OCCUPIED).sum())


@pytest.mark.parametrize("margin", [0.0, 0.05])
@pytest.mark.parametrize("has_map", [False, True])
def test_an_object_that_turns_up_elsewhere_leaves_no_wall_where_it_stood(has_map, margin):
    rig = carton_rig(settings=Scans(object_margin=margin))
    if has_map:
        rig.mapper.add_map(*drawn(room()))
    rig.scan(FACING_IT, [*room(), prism(BEHIND_THE_WALL)], 3)
    assert walls_at(rig, BEHIND_THE_WALL) > 10, "it is a wall until it is detected"
    see(rig, FACING_IT, BEHIND_THE_WALL)
    see(rig, START, IN_THE_DOOR)
    assert rig.layers.objects == (IN_THE_DOOR,) and walls_at(rig, BEHIND_THE_WALL) == 0
    assert (rig.at(4, 3.2) == FREE) == has_map, "floor is not free just because an object has left it"


def test_the_far_side_of_an_object_does_not_become_a_wall_when_its_pose_is_refined():
    rig, item = carton_rig(settings=Scans(object_margin=0)), BEHIND_THE_WALL.at(Pose(4, 2))
    rig.read(laser(FACING_IT, [*room(), prism(item)]), FACING_IT, 3)
    for x in (4, 3.97):
        rig.mapper.pin(item.at(Pose(x, 2)))
        assert walls_at(rig, item) == 0


def test_the_wall_that_an_object_stood_against_does_not_become_floor():
    rig, item = carton_rig(), BEHIND_THE_WALL.at(Pose(4, 3.68))
    rig.scan(FACING_IT, room(), 5)
    see(rig, FACING_IT, item)
    see(rig, START, IN_THE_DOOR)
    assert (rig.cells(3.5, 3.9, 4.5, 4) != FREE).any(axis=0).all()
    assert (rig.cells(3.5, 3.2, 4.5, 3.8) != OCCUPIED).all()


@pytest.mark.parametrize("is_slam", [False, True])
def test_another_nodes_map_keeps_no_wall_where_it_shows_an_object_that_has_left(is_slam):
    rig = carton_rig()
    for walls in (4, 5, 6) if is_slam else (6,):
        rig.mapper.add_map(*drawn([*room()[:walls], prism(BEHIND_THE_WALL)]))
    see(rig, FACING_IT, BEHIND_THE_WALL)
    see(rig, START, IN_THE_DOOR)
    assert walls_at(rig, BEHIND_THE_WALL) == 0 and rig.at(4, 3.2) != FREE
    see(rig, FACING_IT, IN_THE_DOOR)
    assert rig.at(4, 3.2) == FREE


def test_a_drawn_line_is_whole_again_once_the_object_on_it_has_left():
    rig = carton_rig()
    rig.mapper.add_map(*drawn([*room(), block(4.01, 2.5, 4.04, 3.9)]))
    see(rig, FACING_IT, BEHIND_THE_WALL)
    see(rig, FACING_IT, IN_THE_DOOR, times=10)
    assert (rig.cells(4.01, 2.6, 4.06, 3.9) == OCCUPIED).all()


@pytest.mark.parametrize("camera", [None, CameraOptions()], ids=["laser", "camera"])
@pytest.mark.parametrize(
    "place, robot",
    [(Pose(4, 2), START), (Pose(4, 2.75), START), (Pose(4, 3.68), FACING_IT)],
    ids=["far", "half hidden", "against a wall"],
)
def test_an_object_is_dropped_once_rays_pass_through_its_place(place, robot, camera):
    rig, item = carton_rig(camera=camera), BEHIND_THE_WALL.at(place)
    see(rig, Pose(5, 3), item)
    for prisms, expected in (([*room(), prism(item)], (item,)), (room(), ())):
        rig.read(laser(robot, prisms, reach=6), robot, 10)
        assert rig.layers.objects == expected


def test_an_object_on_legs_is_kept_though_rays_pass_through_it():
    rig, item = carton_rig(), BEHIND_THE_WALL.at(Pose(4, 2))
    legs = [block(x - 0.01, y - 0.01, x + 0.01, y + 0.01) for x, y in item.footprint]
    rig.mapper.add_detections([item], rig.place(START))
    for robot in (Pose(5.6, 2), START):
        rig.read(laser(robot, [*room(), *legs], reach=6), robot, 20)
    assert rig.layers.objects == (item,)


def test_a_black_object_is_kept_from_further_than_it_gives_a_return():
    rig, item = carton_rig(), BEHIND_THE_WALL.at(Pose(4, 2))
    see(rig, Pose(5, 2), item)
    message = laser(START, [*room(), prism(item)])
    message.ranges[170:191] = np.inf
    rig.read(message, START, 20)
    assert rig.layers.objects == (item,)


def test_an_object_is_dropped_once_another_is_detected_in_its_place():
    rig, other = carton_rig(), replace(IN_THE_DOOR.at(Pose(3.05, 2.05)), id="d")
    see(rig, START, IN_THE_DOOR)
    see(rig, START, other, times=4)
    assert rig.layers.objects == (other,)


@pytest.mark.parametrize("faults", [None, "robot", "hydra"])
def test_the_simulated_robot_drops_an_object_that_was_taken_from_against_a_wall(faults):
    scenario = variant(
        "door",
        classes={"carton": {"size": [0.45, 0.45], "skills": ["push"]}},
        objects=[{"id": "c", "class": "carton", "pose": [2.69, 1.2, 0]}],
        robot={"start": [1.5, 1.5]},
        sensor={"range": 2.0, "objects_occlude": True},
    )
    world = TrueWorld(scenario)
    perception = perception_model(world, faults and parse_faults(faults))
    for expected in (1, 0):
        for _ in range(12):
            perception.sense()
        snapshot = perception.snapshot()
        assert len(snapshot.objects) == expected
        world.put(scenario.objects[0].at(Pose(5, 3)))
    assert (snapshot.occupancy[snapshot.grid.window(snapshot.grid.cell((2.55, 1.2)), 0.25)] != OCCUPIED).all()


def test_what_the_tracker_remembers_is_bounded_and_no_id_is_used_twice():
    rig, ids = carton_rig(), set()
    for index in range(300):
        rig.mapper.add_list([MapObject("", CARTON, Pose(2 * index, 0))])
        ids.add(rig.layers.objects[0].id)
    tracker = rig.mapper.tracker
    assert len(ids) == 300 and max(len(tracker._tracks), len(tracker._lost)) <= 101


def test_a_place_that_the_robot_has_cleared_is_remembered_only_if_the_saved_map_shows_the_object():
    rig = carton_rig()
    rig.mapper.add_map(*drawn([*room(), prism(BEHIND_THE_WALL)]))
    for item in (BEHIND_THE_WALL, IN_THE_DOOR, BEHIND_THE_WALL.at(Pose(5, 3.66))):
        rig.mapper.vacate(item)
    assert rig.mapper.tracker.vacated == [BEHIND_THE_WALL]


def test_the_ranges_to_an_outline_agree_with_shapely():
    rng = np.random.default_rng(0)
    corners = np.array([(0, 0), (1, 0), (1, 1), (0.5, 0.3), (0, 1)], float)
    origins, yaws = rng.uniform(-1, 2, (200, 2)), rng.uniform(-4, 4, 200)
    ends = origins + 9 * np.column_stack((np.cos(yaws), np.sin(yaws)))
    crossings = shapely.intersection(
        shapely.linestrings(np.stack((origins, ends), 1)), shapely.LinearRing(corners)
    )
    expected = np.nan_to_num(shapely.distance(shapely.points(origins), crossings), nan=np.inf)
    assert ranges_to(corners, origins, yaws) == pytest.approx(expected)
