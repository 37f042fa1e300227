"""Puts a scenario's robot and objects into a Gazebo world that someone else has made."""

from __future__ import annotations

from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, ParseError, SubElement

import numpy as np
from defusedxml.ElementTree import parse

from namo_core.configuration.text_file import blaming
from namo_core.errors import InputError
from namo_core.values.geometry import Outline, Point
from namo_gazebo.world import add_contact_sensor, add_element, model_name, populate, save
from namo_sim.scenario import Scenario

WAFFLE_OUTLINE = (Point(-0.197, -0.153), Point(0.073, -0.153), Point(0.073, 0.153), Point(-0.197, 0.153))
"""The rectangle round the collisions of ROBOTIS's Waffle, in its base frame."""
WAFFLE_HEIGHT = 0.12

_MODEL_SDF = "1.7"
"""The version in which Gazebo 11 converts a URDF."""
_ABOVE_THE_FLOOR = 0.03
_SOLID, _ROBOT_PROBE, _OBJECT_PROBE = 1, 2, 4
"""Gazebo lets two collisions meet only if their masks share a bit. Those of the world have every bit."""


def extend_world(
    source: Path, scenario: Scenario, folder: Path, robot: Element, real_time_factor: float, paint: bool
) -> Path:
    """Write a copy of a world file to `folder`, with the robot and the scenario's objects in it, and return its path.

    The world keeps its own physics, except that it runs at most `real_time_factor` times as fast as the clock.
    Shadows are turned off: they are slow to render, and no detector needs them.
    """
    sdf = _read(source)
    world = sdf.find("world")
    if world is None:
        raise InputError(f"{source}: has no <world>; give a Gazebo world file")
    _limit_speed(world, real_time_factor)
    _child(_child(world, "scene"), "shadows").text = "false"
    # spawn_model does this too. Without it, some plug-ins take the model's name for their namespace.
    for plugin in robot.iter("plugin"):
        _child(plugin, "robotNamespace").text = "/"
    populate(world, scenario, folder, robot, paint)
    models = {model.get("name"): model for model in world.findall("model")}
    _report_contacts(robot, WAFFLE_OUTLINE, WAFFLE_HEIGHT, _ROBOT_PROBE)
    for item in scenario.objects:
        _report_contacts(models[model_name(item.id)], item.kind.outline, item.kind.height, _OBJECT_PROBE)
    world.remove(robot)
    add_element(world, "include", {"uri": f"file://{_write_model(robot, folder / 'robot')}"})
    return save(sdf, folder)


def _write_model(model: Element, folder: Path) -> Path:
    """Write a model to a folder of its own, and return the folder's absolute path.

    Inside a world of SDF 1.4, such as ROBOTIS's, the axes of the model's joints would be misread.
    """
    folder.mkdir()
    sdf, config = Element("sdf", version=_MODEL_SDF), Element("model")
    sdf.append(model)
    add_element(config, "sdf", "model.sdf", version=_MODEL_SDF)
    ElementTree(sdf).write(folder / "model.sdf")
    ElementTree(config).write(folder / "model.config")
    return folder.resolve()


def _read(source: Path) -> Element:
    """Return the root element of an XML file, or raise InputError."""
    with blaming(source):
        try:
            return parse(source).getroot()  # type: ignore[no-any-return]
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        except (ParseError, ValueError) as error:
            raise InputError(f"not valid XML: {error}") from None


def _child(parent: Element, tag: str, **attributes: str) -> Element:
    """Return the first child with a tag, which is added if there is none."""
    child = parent.find(tag)
    return SubElement(parent, tag, attributes) if child is None else child


def _limit_speed(world: Element, real_time_factor: float) -> None:
    """Make the simulation run at most `real_time_factor` times as fast as the clock."""
    physics = _child(world, "physics", type="ode")
    step = float(physics.findtext("max_step_size", "0.001"))
    _child(physics, "real_time_update_rate").text = str(real_time_factor / step)


def _report_contacts(model: Element, outline: Outline, height: float, mask: int) -> None:
    """Make a model report each time that it touches a wall or furniture.

    The world's own models cannot be given a sensor, and one on the model's collisions would report the floor at every
    step. So the model gets a box round its outline that exerts no force, and that meets neither the floor nor our
    other models.
    """
    for collision in model.findall("link/collision"):
        add_element(_child(_child(collision, "surface"), "contact"), "collide_bitmask", _SOLID)
    low, high = np.min(outline, axis=0), np.max(outline, axis=0)
    probe = {
        "pose": (*(low + high) / 2, (height + _ABOVE_THE_FLOOR) / 2, 0, 0, 0),
        "geometry": {"box": {"size": (*(high - low), height - _ABOVE_THE_FLOOR)}},
        "surface": {"contact": {"collide_without_contact": 1, "collide_bitmask": mask}},
    }
    link = _child(model, "link")
    add_element(link, "collision", probe, name="probe")
    add_contact_sensor(link, ["probe"])
