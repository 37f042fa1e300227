"""Checks that a scenario's sizes, range and speed suit each other and its cells."""

from __future__ import annotations

import math

from namo_core.configuration.size_limits import check_perimeter, check_radius
from namo_core.configuration.text_file import warn
from namo_core.configuration.yaml_tree import key_name
from namo_core.errors import InputError
from namo_core.values.geometry import path_length
from namo_sim.files.limits import MAX_DRIVE_S
from namo_sim.scenario import Scenario


def check_scale(scenario: Scenario) -> None:
    """Raise InputError for a number with which a run would exhaust the memory, or could not begin."""
    resolution = scenario.grid.resolution
    for index, person in enumerate(scenario.people):
        check_radius(person.radius, resolution, f"people[{index}].radius")
    for name, kind in {item.kind.name: item.kind for item in scenario.objects}.items():
        check_perimeter(kind.outline, resolution, key_name(["classes", name]))
    if scenario.people:
        _check_speed(scenario)
    if not scenario.knows:
        _check_range(scenario)


def _check_speed(scenario: Scenario) -> None:
    """Refuse a drive so long that its trace, which is kept among people, would not fit into a run record."""
    goals, speed = [each.goal for each in scenario.goals] or [scenario.task.goal], scenario.task.robot.speed
    distance = path_length((scenario.start.point, *(goal.center for goal in goals))) - goals[-1].radius
    if distance / speed > MAX_DRIVE_S:
        raise InputError(
            f"robot.speed: at {speed:g} m/s, the {distance:g} m to the goal take {distance / speed:,.0f} s, and the "
            f"limit among people is {MAX_DRIVE_S:,} s; give a higher speed, or a nearer goal"
        )


def _check_range(scenario: Scenario) -> None:
    """Refuse a sensor that cannot see past the robot, which drives only onto floor that it has seen.

    To move by one cell, the robot must see from half a cell to two cells past its radius, by how its disc falls
    on the cells. A range between the two gets a warning.
    """
    reach, radius, cell = scenario.sensor.range, scenario.task.robot.radius, scenario.grid.resolution
    enough = radius + 2 * cell
    cure = f"give a range of at least {enough:g} m, which is the radius and two cells"
    if reach < radius + cell / 2:
        raise InputError(
            f"sensor.range: {reach:g} m does not reach the cells round a robot of radius {radius:g} m, "
            f"so the robot never sees floor to drive onto; {cure}"
        )
    if reach < enough and not math.isclose(reach, enough, rel_tol=1e-5):
        warn(
            scenario.name,
            f"sensor.range: {reach:g} m barely reaches past a robot of radius {radius:g} m, "
            f"so the robot may see no floor to drive onto; {cure}",
        )
