"""Worlds and meshes, read back as Gazebo would read them."""

import colorsys
import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from defusedxml.ElementTree import fromstring, parse

from namo_core.values.geometry import Point, Pose, rectangle
from namo_gazebo.colors import FLOOR, class_colors, fixed_color
from namo_gazebo.meshes import prisms_stl, triangulate
from namo_gazebo.world import ROBOT_MODEL, model_name, write_world
from namo_sim.files import load_scenario, shipped_scenarios
from namo_sim.scenario import FixedObstacle
from support import ROOT


def faces(stl):
    return np.frombuffer(stl[84:], [("normal", "<f4", 3), ("face", "<f4", (3, 3)), ("", "<u2")])[
        "face"
    ].astype(float)


def footprint(model):
    paths = [Path(uri.text[len("file://") :]) for uri in model.findall("link/collision//uri")]
    triangles = np.concatenate([faces(path.read_bytes()) for path in paths])
    return shapely.union_all(shapely.polygons(triangles[triangles[:, :, 2].max(axis=1) == 0][:, :, :2]))


def models(scenario, folder, **options):
    return {m.get("name"): m for m in parse(write_world(scenario, folder, **options)).findall("world/model")}


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def random_outlines():
    rng = random.Random(1)
    for _ in range(30):
        angles = [math.tau * (i + rng.random()) / 25 for i in range(25)]
        yield [Pose(0, 0, angle).to_world((rng.uniform(0.2, 2), 0)) for angle in angles][
            :: rng.choice((1, -1))
        ]
        # Squares joined at random: many corners lie in line with others.
        squares = [shapely.box(x, y, x + 1, y + 1) for x in range(7) for y in range(7) if rng.random() < 0.6]
        for part in shapely.get_parts(shapely.union_all(squares)):
            yield [Point(*corner) for corner in part.exterior.coords]


def test_any_simple_polygon_is_tiled_and_becomes_a_closed_outward_prism():
    for outline in random_outlines():
        polygon, tiles = shapely.Polygon(outline), shapely.polygons(triangulate(tuple(outline)))
        assert shapely.area(tiles).sum() == pytest.approx(polygon.area)
        assert shapely.union_all(tiles).symmetric_difference(polygon).area < 1e-9
        volume = np.linalg.det(faces(prisms_stl([tuple(outline)], 2.0))).sum() / 6
        assert volume == pytest.approx(2 * polygon.area, rel=1e-5)


@pytest.mark.parametrize("name", shipped_scenarios())
def test_a_world_holds_the_scenario_and_refers_to_nothing_else(name, tmp_path):
    scenario = load_scenario(name)
    world = models(scenario, tmp_path, robot=fromstring("<model/>"))
    assert set(world) == {"floor", "fixed", ROBOT_MODEL, *(model_name(item.id) for item in scenario.objects)}
    workspace, solid = shapely.Polygon(scenario.grid.outline), footprint(world["fixed"])
    wanted = shapely.union_all([shapely.Polygon(obstacle.outline) for obstacle in scenario.fixed])
    assert solid.symmetric_difference(wanted).intersection(workspace).area < 1e-4
    assert solid.buffer(1e-5).contains(workspace.boundary)
    for item in scenario.objects:
        model = world[model_name(item.id)]
        assert numbers(model, "pose") == [item.pose.x, item.pose.y, 0, 0, 0, item.pose.yaw]
        assert numbers(model, "link/inertial/mass") == [item.kind.mass]
        assert model.findtext("static") == str(int(not item.kind.movable or item.id in scenario.stuck))
    assert numbers(world[ROBOT_MODEL], "pose")[:2] == list(scenario.start.point)
    assert all(uri.text.startswith(f"file://{tmp_path}") for m in world.values() for uri in m.iter("uri"))
    collisions = [collision.get("name") for collision in world["fixed"].findall("link/collision")]
    assert [watched.text for watched in world["fixed"].findall("link/sensor/contact/collision")] == collisions


def test_a_turned_map_of_thousands_of_rectangles_is_one_shape(tmp_path):
    door = load_scenario("door")
    grid = replace(door.grid, origin=Pose(-3, 1, 0.5))
    poses = [Pose(*grid.center((2 * (i // 100), 2 * (i % 100))), 0.5) for i in range(2000)]
    cells = tuple(FixedObstacle("map", tuple(map(pose.to_world, rectangle(0.02, 0.02)))) for pose in poses)
    fixed = models(replace(door, grid=grid, fixed=cells), tmp_path)["fixed"]
    assert len(fixed.findall("link/collision")) == 1
    assert footprint(fixed).intersection(shapely.Polygon(grid.outline)).area == pytest.approx(0.8, rel=1e-3)


def test_names_in_any_script_stay_text_and_distinct(tmp_path):
    scenario = load_scenario(ROOT / "namo_gazebo/test/odd.yaml")
    world = models(scenario, tmp_path)
    assert {"object_箱1", "object_ящик", "object_007"} < set(world)
    assert len(world) == len(scenario.objects) + 2
    assert not any(mark in name for name in world for mark in ":/ <")
    assert len({model_name(text) for text in ("a b", "a%20%b", "a_b", "a:b")}) == 4


def test_an_object_keeps_its_shape(tmp_path):
    scenario = load_scenario(ROOT / "namo_gazebo/test/odd.yaml")
    world = models(scenario, tmp_path)
    assert numbers(world["object_箱1"], "link/collision/geometry/box/size") == pytest.approx(
        [0.3, 0.055, 0.25]
    )
    outline = shapely.Polygon(scenario.classes["угол"].outline)
    assert footprint(world["object_ящик"]).symmetric_difference(outline).area < 1e-6


def test_only_objects_are_saturated():
    colors = class_colors(["crate", "box"])
    assert colors == {"box": (1, 0, 0), "crate": (0, 1, 1)}
    for color in (FLOOR, *map(fixed_color, ("wall", "table", "desk", "棚"))):
        assert colorsys.rgb_to_hsv(*color)[1] < 0.35
