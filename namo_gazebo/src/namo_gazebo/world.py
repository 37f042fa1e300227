"""Turns a scenario into a Gazebo world that refers to nothing outside its own folder."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path
from typing import Any, Dict, Iterable, List, Optional
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from namo_core.values.geometry import Outline, Point, Pose
from namo_core.values.grasp import PUSH
from namo_core.values.grid import Grid
from namo_core.values.objects import MapObject, ObjectClass
from namo_gazebo.colors import CARDBOARD, FLOOR, Color, class_colors, fixed_color
from namo_gazebo.meshes import prisms_stl
from namo_sim.scenario import Scenario

ROBOT_MODEL = "namo_robot"
CONTACTS_TOPIC = "namo/gazebo/wall_contacts"
STEP_S = 0.005
WALL_HEIGHT = 1.0
FURNITURE_HEIGHT = 0.6
FENCE_WIDTH = 0.1

_OBJECT_PREFIX = "object_"


def model_name(object_id: str) -> str:
    """Return an object's model name in Gazebo: its id with a prefix, and with reserved characters escaped."""
    kept = (c if c.isalnum() or c in "_-." else f"%{ord(c):X}%" for c in object_id)
    return _OBJECT_PREFIX + "".join(kept)


def is_ours(model: str) -> bool:
    """Return whether a model in Gazebo is the robot or one of the scenario's objects."""
    return model == ROBOT_MODEL or model.startswith(_OBJECT_PREFIX)


def write_world(
    scenario: Scenario,
    folder: Path,
    robot: Optional[Element] = None,
    real_time_factor: float = 1.0,
    paint: bool = True,
) -> Path:
    """Write the world and its meshes to `folder`, and return the world file's path.

    `robot`, an SDF model, is put at the start. The simulation runs at most `real_time_factor` times as fast as the
    clock; 0 sets no limit. Without `paint`, objects are cardboard brown, and every second kind of furniture is vivid.
    """
    sdf = Element("sdf", version="1.6")
    world = SubElement(sdf, "world", name="namo")
    _add_physics(world, real_time_factor, any(_can_be_pushed(item.kind) for item in scenario.objects))
    _add_scenery(world, scenario.grid)
    _add_fixed(world, scenario, folder, paint)
    populate(world, scenario, folder, robot, paint)
    return save(sdf, folder)


def populate(world: Element, scenario: Scenario, folder: Path, robot: Optional[Element], paint: bool) -> None:
    """Add a scenario's objects and the robot to an SDF world. Meshes are written to `folder`."""
    colors = class_colors(scenario.classes)
    shapes = {
        name: _shape(scenario.classes[name], folder / f"class_{i}.stl") for i, name in enumerate(colors)
    }
    for item in scenario.objects:
        material = _glowing(colors[item.kind.name]) if paint else _matte(CARDBOARD)
        _add_object(world, scenario, item, shapes[item.kind.name], material)
    if robot is not None:
        robot.set("name", ROBOT_MODEL)
        add_element(robot, "pose", _pose(scenario.start))
        world.append(robot)


def save(sdf: Element, folder: Path) -> Path:
    """Write an SDF document to `folder` as the world file, and return its path."""
    path = folder / "scenario.world"
    ElementTree.ElementTree(sdf).write(path, encoding="utf-8", xml_declaration=True)
    return path


def add_contact_sensor(link: Element, collisions: Iterable[str]) -> None:
    """Publish the contacts of some of a link's collisions on `CONTACTS_TOPIC`."""
    sensor = add_element(link, "sensor", {"always_on": 1, "update_rate": 10}, name="contacts", type="contact")
    watched = SubElement(sensor, "contact")
    for name in collisions:
        add_element(watched, "collision", name)
    bumper = {"bumperTopicName": CONTACTS_TOPIC, "frameName": "world"}
    add_element(sensor, "plugin", bumper, name="contacts", filename="libgazebo_ros_bumper.so")


def add_element(parent: Element, tag: str, content: Any, **attributes: str) -> Element:
    """Append an XML element, and return it. As `content`, a dict gives its children, and a tuple a list of numbers."""
    element = SubElement(parent, tag, attributes)
    if isinstance(content, dict):
        for key, value in content.items():
            add_element(element, key, value)
    else:
        element.text = " ".join(map(str, content)) if isinstance(content, tuple) else str(content)
    return element


def _can_be_pushed(kind: ObjectClass) -> bool:
    # Asking the skills for their traits would make Gazebo wait for the compiled kernels before it starts.
    return PUSH in kind.skills


def _pose(pose: Pose) -> tuple:
    return (pose.x, pose.y, 0, 0, 0, pose.yaw)


def _matte(color: Color) -> dict:
    return {"ambient": (*color, 1), "diffuse": (*color, 1)}


def _glowing(color: Color) -> dict:
    """Return a material that has the same colour in any light."""
    return {"ambient": (0, 0, 0, 1), "diffuse": (0, 0, 0, 1), "emissive": (*color, 1)}


def _add_physics(world: Element, real_time_factor: float, has_pushes: bool) -> None:
    """Add the physics engine's settings.

    A world with pushes gets a friction cone. Under the default pyramid, a sliding object hardly turns, wherever its
    weight lies.
    """
    friction = "cone_model" if has_pushes else "pyramid_model"
    physics = {
        "max_step_size": STEP_S,
        "real_time_update_rate": real_time_factor / STEP_S,
        "ode": {"solver": {"type": "quick", "iters": 60, "sor": 1.2, "friction_model": friction}},
    }
    add_element(world, "physics", physics, type="ode")


def _add_scenery(world: Element, grid: Grid) -> None:
    """Add the light, the floor and the viewpoint of Gazebo's window."""
    scene = {"ambient": (0.55, 0.55, 0.55, 1), "background": (0.8, 0.8, 0.8, 1)}
    add_element(world, "scene", {**scene, "shadows": 0, "grid": 0, "origin_visual": 0})
    sun = {"cast_shadows": 0, "diffuse": (0.55, 0.55, 0.55, 1), "direction": (0.45, 0.25, -0.85)}
    add_element(world, "light", sun, name="sun", type="directional")

    width, depth = grid.cols * grid.resolution, grid.rows * grid.resolution
    middle = Pose(*grid.origin.to_world((width / 2, depth / 2)), grid.origin.yaw)
    floor = add_element(world, "model", {"static": 1, "pose": _pose(middle)}, name="floor")
    link = SubElement(floor, "link", name="link")
    plane = {"plane": {"normal": (0, 0, 1), "size": (width + 2, depth + 2)}}
    add_element(link, "collision", {"geometry": plane}, name="collision")
    add_element(link, "visual", {"geometry": plane, "material": _matte(FLOOR)}, name="visual")

    view = (middle.x, middle.y - 0.6 * depth, 1.1 * max(width, depth), 0, 1.15, 1.5708)
    add_element(SubElement(world, "gui"), "camera", {"pose": view}, name="user_camera")


def _fence(grid: Grid) -> List[Outline]:
    """Return the outlines of four walls just outside the workspace."""
    x, y, w = grid.cols * grid.resolution, grid.rows * grid.resolution, FENCE_WIDTH
    sides = ((-w, -w, x + w, 0), (-w, y, x + w, y + w), (-w, 0, 0, y), (x, 0, x + w, y))
    corners = (((x0, y0), (x1, y0), (x1, y1), (x0, y1)) for x0, y0, x1, y1 in sides)
    return [tuple(map(grid.origin.to_world, side)) for side in corners]


def _add_fixed(world: Element, scenario: Scenario, folder: Path, paint: bool) -> None:
    """Add the walls and the furniture as one static model, with a mesh for each label and a contact sensor."""
    by_label: Dict[str, List[Outline]] = defaultdict(list, wall=_fence(scenario.grid))
    for obstacle in scenario.fixed:
        by_label["wall" if obstacle.label == "map" else obstacle.label].append(obstacle.outline)
    link = SubElement(add_element(world, "model", {"static": 1}, name="fixed"), "link", name="link")
    for index, (label, outlines) in enumerate(by_label.items()):
        name = f"fixed_{index}"
        height = WALL_HEIGHT if label == "wall" else FURNITURE_HEIGHT
        mesh = _mesh(outlines, height, folder / f"{name}.stl")
        add_element(link, "collision", {"geometry": mesh}, name=name)
        material = _matte(fixed_color(label, vivid=not paint and index % 2 == 1))
        add_element(link, "visual", {"geometry": mesh, "material": material}, name=name + "_visual")
    add_contact_sensor(link, [collision.attrib["name"] for collision in link.findall("collision")])


def _mesh(outlines: List[Outline], height: float, path: Path) -> dict:
    """Write prisms to an STL file, and return the SDF geometry that refers to it."""
    path.write_bytes(prisms_stl(outlines, height))
    return {"mesh": {"uri": f"file://{path.resolve()}"}}


def _shape(kind: ObjectClass, path: Path) -> dict:
    """Return the SDF shape of a class: a box if its outline is one, since that gives steadier contacts than a mesh."""
    low, high = np.min(kind.outline, axis=0), np.max(kind.outline, axis=0)
    if set(kind.outline) == {(x, y) for x in (low[0], high[0]) for y in (low[1], high[1])}:
        box = {"box": {"size": (*(high - low), kind.height)}}
        return {"pose": (*(low + high) / 2, kind.height / 2, 0, 0, 0), "geometry": box}
    return {"geometry": _mesh([kind.outline], kind.height, path)}


def _inertial(kind: ObjectClass, center: Optional[Point]) -> dict:
    """Return the SDF inertia of a box, with the weight low down so that a slim object stands firmly."""
    x, y, z = np.square((*np.ptp(kind.outline, axis=0), kind.height)) * kind.mass / 12
    return {
        "pose": (*(center or np.mean(kind.outline, axis=0)), kind.height / 4, 0, 0, 0),
        "mass": kind.mass,
        "inertia": {"ixx": y + z, "iyy": x + z, "izz": x + y},
    }


def _add_object(world: Element, scenario: Scenario, item: MapObject, shape: dict, material: dict) -> None:
    """Add an object's model. It is static if its class is not movable, or if the scenario has it stuck."""
    placed = {"static": int(not item.kind.movable or item.id in scenario.stuck), "pose": _pose(item.pose)}
    model = add_element(world, "model", placed, name=model_name(item.id))
    link = add_element(
        model,
        "link",
        {"inertial": _inertial(item.kind, dict(scenario.centers_of_mass).get(item.id))},
        name="link",
    )
    friction = {"ode": {"mu": 0.4, "mu2": 0.4}}
    # A contact that springs back throws the robot off what it pushes, which looks like wheels that slip.
    no_rebound = {"kp": 1e7, "kd": 1e3, "max_vel": 0}
    contact = no_rebound if _can_be_pushed(item.kind) else {"kp": 1e5, "kd": 10, "max_vel": 0.1}
    surface = {"friction": friction, "contact": {"ode": contact}}
    add_element(link, "collision", {**shape, "max_contacts": 4, "surface": surface}, name="collision")
    add_element(link, "visual", {**shape, "material": material}, name="visual")
