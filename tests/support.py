"""What several test modules share."""

import importlib.util
import math
import os
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml

from namo_core.values.geometry import Point, Pose, rectangle
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.snapshot import Goal, Robot, Snapshot, Task

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("NAMO_SHARED", ROOT.parent / "shared"))
SCENARIOS = ROOT / "namo_sim" / "src" / "namo_sim" / "scenarios"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference material in ../shared is absent")


def reference_checker():
    """The independent check_run module."""
    return reference_tool("check_run")


def reference_tool(name):
    spec = importlib.util.spec_from_file_location(name, SHARED / "tools" / f"{name}.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


BOX = ObjectClass("box", rectangle(0.3, 0.055), (Point(0.6, 0), Point(-0.6, 0)))
WAFFLE = Robot(footprint=((-0.205, -0.155), (-0.205, 0.155), (0.077, 0.155), (0.077, -0.155)))
"""A TurtleBot3 Waffle, which turns about an axle near its front."""
MIR100 = Robot(footprint=rectangle(0.89, 0.58))
LONG_ROBOT = Robot(footprint=rectangle(0.8, 0.4))
NARROW_DOORWAY = ((2.9, 0, 3.1, 1.7), (2.9, 2.3, 3.1, 4))
"""A gap of 0.6 m, which `LONG_ROBOT` passes lengthwise."""
DOORWAY = ((2.92, 0, 3.08, 1.5), (2.92, 2.5, 3.08, 4))
"""Two walls across a 6 x 4 m room, with a 1 m gap between them."""


def box(name, x, y, yaw=0.0):
    return MapObject(name, BOX, Pose(x, y, yaw))


def corners(x0, y0, x1, y1):
    return (Point(x0, y0), Point(x1, y0), Point(x1, y1), Point(x0, y1))


def room(walls=DOORWAY, objects=(), robot=(1, 2), unknown=(), size=(6, 4), resolution=0.05):
    """A snapshot in which all is known but the `unknown` rectangles."""
    from namo_core.costmap.raster import rasterize_all

    grid = Grid.within(Pose(0, 0), *size, resolution)
    occupancy = np.full(grid.shape, FREE, np.int8)
    occupancy[rasterize_all(grid, [corners(*wall) for wall in walls])] = OCCUPIED
    occupancy[rasterize_all(grid, [corners(*part) for part in unknown])] = UNKNOWN
    return Snapshot(grid, occupancy, tuple(objects), Pose(*robot))


def door_walls(width):
    """The walls of a `room` with a door that is exactly so wide on the map, from y = 1.8 up."""
    return [(2.92, 0, 3.08, 1.8), (2.92, 1.8 + width, 3.08, 4)]


def tight_corner():
    """A `room` with a corridor of 0.65 m, which turns left at (4.3, 1.3)."""
    walls = [(2, 0, 6, 1), (2, 1.65, 4, 2.8), (4.65, 1, 6, 2.8), (0, 2.7, 2, 2.8)]
    return room(walls, robot=(1, 1.325), resolution=0.025)


def slanted_walls(width, degrees, center):
    """The outlines of the long walls on either side of a door, which is turned about its centre."""
    door = Pose(*center, math.radians(degrees))
    return [tuple(map(door.to_world, corners(-0.08, side * width / 2, 0.08, side * 6))) for side in (1, -1)]


def slanted_door(width, degrees, shift=(0, 0)):
    """A scenario's mapping: a robot of 0.6 m is to pass a turned door in the middle of a room, at cells of 5 cm."""
    door = Pose(2 + shift[0], 2 + shift[1], math.radians(degrees))
    walls = [
        shapely.Polygon(wall) & shapely.box(0, 0, 4, 4) for wall in slanted_walls(width, degrees, door.point)
    ]
    return {
        "format": "namo-scenario/1",
        "size": [4, 4],
        "resolution": 0.05,
        "robot": {"start": list(door.to_world((-1.3, 0))), "radius": 0.3, "speed": 0.2},
        "sensor": {"range": 3.5},
        "goal": {"center": list(door.to_world((1.3, 0))), "radius": 0.25},
        "fixed": [{"polygon": shapely.get_coordinates(wall)[:-1].tolist()} for wall in walls],
    }


def task(goal=(5, 2), **robot):
    return Task(Robot(**robot), Goal(Point(*goal)))


def variant(name, **changes):
    """A shipped scenario with some keys replaced; a mapping is merged into the one that it replaces."""
    from namo_sim.files import find_scenario, parse_scenario

    content = yaml.safe_load(find_scenario(name).read_text())
    for key, value in changes.items():
        content[key] = {**content[key], **value} if isinstance(value, dict) else value
    return parse_scenario(content)


CARTON = ObjectClass("carton", rectangle(0.45, 0.45), height=0.4, mass=1.0, skills=("push",))
SOUTH, EAST, NORTH, WEST = range(4)
"""A carton's sides."""


def carton(name, x, y, yaw=0.0):
    return MapObject(name, CARTON, Pose(x, y, yaw))


def valid_run(scenario, faults=None, **settings):
    from namo_sim import Settings, solve, to_record, validate_run
    from namo_sim.faults import parse_faults

    result = solve(scenario, Settings(**settings), faults=faults and parse_faults(faults))
    validate_run(scenario, to_record(scenario, Settings(**settings), result))
    return result


def manipulations(result):
    """Return the actions that move an object."""
    return [action for action in result.actions if hasattr(action, "object_id")]


def two_doorways(skill="lift", **classes):
    """A cart closes the doorway straight ahead, and a box one that is 2 m further. Keywords add to the classes."""
    from namo_sim import parse_scenario

    kind = {
        "size": [0.3, 0.055] if skill == "lift" else [0.45, 0.45],
        "grasps": [[0.6, 0], [-0.6, 0]],
        "skills": [skill],
    }
    return parse_scenario(
        {
            "format": "namo-scenario/1",
            "size": [8, 6],
            "resolution": 0.04,
            "robot": {"start": [1.5, 1.5], "radius": 0.3, "knows": "all"},
            "sensor": {"range": 3.5},
            "goal": {"center": [6.5, 1.5]},
            "classes": {name: {**kind, **classes.get(name, {})} for name in ("cart", "box")},
            "fixed": [{"rect": [3.92, low, 4.08, high]} for low, high in ((0, 1), (2, 3.7), (4.7, 6))],
            "objects": [
                {"id": "c1", "class": "cart", "pose": [4, 1.5, 0]},
                {"id": "b1", "class": "box", "pose": [4, 4.2, 0]},
            ],
        }
    )
