"""The true world, the sensor, and the robot in them."""

import math

import pytest

from namo_core.errors import StepFailed
from namo_core.values.actions import Carry
from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN
from namo_core.values.ports import ManipulationMonitor
from namo_sim.robot import EmbeddedRobot
from namo_sim.world.sensor import SimulatedSensor
from namo_sim.world.true_world import TrueWorld
from support import box, variant


def first_view(**sensor):
    snapshot = EmbeddedRobot(TrueWorld(variant("door", sensor=sensor))).snapshot()
    return (lambda x, y: snapshot.occupancy[snapshot.grid.cell((x, y))]), [
        item.id for item in snapshot.objects
    ]


def test_the_sensor_is_limited_by_its_range_and_by_walls():
    at, objects = first_view()
    assert [at(4.4, 2), at(4.6, 2), at(2.93, 1), at(3.5, 0.5)] == [FREE, UNKNOWN, OCCUPIED, UNKNOWN]
    assert objects == ["b01"]


def test_an_object_hides_what_is_behind_it_only_if_objects_occlude():
    at, objects = first_view(objects_occlude=True)
    assert [at(4, 2), at(4, 2.3)] == [UNKNOWN, FREE]
    assert objects == ["b01"]


def test_the_field_of_view_is_about_the_heading():
    at, _ = first_view(fov=math.radians(80))
    assert [at(2, 2.7), at(2, 3), at(0.5, 2)] == [FREE, UNKNOWN, UNKNOWN]


def test_an_object_seen_in_part_is_neither_an_object_nor_a_wall_nor_floor():
    at, objects = first_view(range=1.92)
    assert objects == []
    assert [at(2.87, 2), at(2.8, 2)] == [UNKNOWN, FREE]


def test_a_scan_meets_walls_and_only_objects_that_occlude():
    def ranges(**sensor):
        return SimulatedSensor(TrueWorld(variant("door", sensor={"fov": 1.0, **sensor}))).scan(3).tolist()

    wall = pytest.approx(1.92 / math.cos(0.5), abs=0.02)
    assert ranges() == [wall, math.inf, wall]
    assert ranges(objects_occlude=True) == [wall, pytest.approx(1.85, abs=0.02), wall]


@pytest.mark.parametrize(
    ("to", "obstacle"), [((2.7, 1), "a fixed obstacle"), ((0.2, 2), "a fixed obstacle"), ((4, 2), "b01")]
)
def test_a_drive_that_would_collide_is_refused_and_changes_nothing(to, obstacle):
    world = TrueWorld(variant("door"))
    with pytest.raises(StepFailed, match=f"would hit {obstacle}"):
        world.move_to(Point(*to))
    assert world.pose.point == (1, 2)


def test_a_grasp_or_release_that_cannot_be_done_is_refused():
    world = TrueWorld(variant("door"))
    with pytest.raises(StepFailed, match="not at grasp point 1"):
        world.grasp("b01", Grasp(LIFT, 1))
    world.move_to(Point(2.4, 2))
    world.put(box("between", 2.76, 2, math.pi / 2))
    with pytest.raises(StepFailed, match="between stands between"):
        world.grasp("b01", Grasp(LIFT, 1))
    world.put(box("between", 1, 3))
    world.grasp("b01", Grasp(LIFT, 1))
    world.move_to(Point(2.24, 1))
    with pytest.raises(StepFailed, match="would be put into a fixed obstacle"):
        world.release(Pose(2.84, 1))
    assert world.load.item.id == "b01"


def test_the_drive_controller_follows_an_actions_path_with_the_load():
    robot = EmbeddedRobot(TrueWorld(variant("door")))
    (item,) = robot.snapshot().objects
    robot.drive([Point(2.4, 2)], lambda: True)
    robot.grasp(item, Grasp(LIFT, 1))
    robot.take_trail()
    carry = Carry(item.id, 1, Pose(1.6, 1), (Point(2.4, 2), Point(1, 2), Point(1, 1)))
    robot.manipulate(item, carry, ManipulationMonitor(lambda: True, pytest.fail, pytest.fail))
    assert set(robot.take_trail()) == set(carry.path) and robot.world.load.item.id == item.id
