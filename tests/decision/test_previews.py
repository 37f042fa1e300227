import pytest
import shapely

from decision.rig import DOOR, robot_with_person
from namo_core.configuration.settings import Settings
from namo_core.values.snapshot import Robot
from namo_decision.layers.stack import LayerStack
from namo_decision.previews import preview_path
from support import DOORWAY, room, task

TWO_DOORS = [(2.92, 0, 3.08, 1.5), (2.92, 2.5, 3.08, 3)]


def doorway_used(snapshot, layers, robot=Robot()):  # noqa: B008 (frozen)
    """Return the y at which the previewed path crosses the wall, or None if there is no path."""
    path = preview_path(snapshot, layers, robot, task().goal, relocation_cost=0.1)
    return shapely.LineString(path).intersection(shapely.LineString([(3, 0), (3, 4)])).y if path else None


def test_a_preview_avoids_a_stuck_object_as_the_robot_would():
    layers, snapshot = LayerStack(Settings()), room(TWO_DOORS, [DOOR])
    assert doorway_used(snapshot, layers) < 2.5
    layers.stuck_objects.add(DOOR)
    assert doorway_used(snapshot, layers) > 3


def test_a_preview_leads_through_a_person_as_the_robots_route_would():
    robot, ports = robot_with_person((2.8, 1.8, 3.2, 2.2), DOORWAY)
    assert doorway_used(ports.snapshot(), LayerStack(Settings())) is None
    assert doorway_used(ports.snapshot(), robot.layers) == pytest.approx(2, abs=0.2)


def test_a_preview_keeps_the_safety_margin_unless_that_leaves_no_route():
    narrow, layers = [(2.92, 0, 3.08, 1.62), (2.92, 2.38, 3.08, 2.9)], LayerStack(Settings())
    assert doorway_used(room(narrow), layers) < 2.5
    assert doorway_used(room(narrow), layers, Robot(margin=0.12)) > 3
    assert doorway_used(room([*narrow, (2.92, 2.9, 3.08, 4)]), layers, Robot(margin=0.12)) < 2.5
