"""The safety margin gives way where it alone would force a detour."""

from dataclasses import replace

import pytest

from decision.test_loop import coarse, run
from namo_core.costmap.routes import Router, goal_cells
from namo_core.values.geometry import Point, Pose
from namo_core.values.result import Outcome
from namo_core.values.snapshot import Goal, Robot, Task
from namo_decision.layers.inflation import InflationLayer
from namo_sim.robot import EmbeddedRobot
from namo_sim.world.true_world import TrueWorld
from support import room

TASK = Task(Robot(0.25, margin=0.1), Goal(Point(4, 0.6), 0.2))


def radii_for(door_widths):
    """Return the radius that is planned with, as the near one of two doors changes its width."""
    layer, radii = InflationLayer(), []
    for width in door_widths:
        snapshot = room(walls=[(2.9, 0, 3, 0.2), (2.9, 0.2 + width, 3, 3)], robot=Pose(2, 0.6))
        costmap = layer.inflate(snapshot, TASK, 0.0)
        route = Router().find(costmap, costmap.static_free, goal_cells(costmap.grid, TASK.goal))
        if layer.halve_to_avoid_detour(costmap, route, TASK.robot):
            costmap = layer.inflate(snapshot, TASK, 0.0)
        radii.append(costmap.robot.radius)
    return radii


def test_a_door_that_narrows_by_less_than_half_the_margin_stays_open():
    assert radii_for([0.8, 0.7]) == pytest.approx([0.35, 0.3])


def test_a_door_that_narrows_by_more_is_driven_round_with_the_full_margin():
    assert radii_for([0.8, 0.55]) == pytest.approx([0.35, 0.35])


def test_a_door_that_was_always_too_narrow_for_the_margin_is_driven_round():
    assert radii_for([0.7, 0.7]) == pytest.approx([0.35, 0.35])


def test_the_margin_comes_back_once_the_tight_place_lies_behind():
    layer, narrow, wide = InflationLayer(), room(walls=[(2.9, 0, 3, 1.7), (2.9, 2.3, 3, 4)]), room(walls=())
    layer.inflate(narrow, TASK, 0.0)
    layer.reduce()
    steps = [(wide, 1.0), (narrow, 2.5), (wide, 3.0), (wide, 5.0)]
    margins = [layer.inflate(snapshot, TASK, driven_m).robot.margin for snapshot, driven_m in steps]
    assert margins == pytest.approx([0.05, 0.05, 0.05, 0.1])


def test_a_push_that_fits_with_half_the_margin_is_preferred_to_a_long_way_round():
    walls, ledge = [[2.92, 0, 3.08, 0.6], [2.92, 1.6, 3.08, 8]], [2.2, 0, 2.6, 0.8]
    scenario = coarse(
        "push_door",
        size=[6, 9],
        robot={"start": [1, 1.3], "radius": 0.25},
        goal={"center": [5.3, 2]},
        sensor={"range": 12},
        fixed=[{"rect": wall} for wall in (*walls, ledge)],
        objects=[{"id": "c", "class": "carton", "pose": [3, 1.1, 0]}],
    )
    task = replace(scenario.task, robot=replace(scenario.task.robot, margin=0.1))
    result = run(EmbeddedRobot(TrueWorld(replace(scenario, task=task))))
    assert (result.outcome, result.relocations) == (Outcome.REACHED, 1)
    assert result.distance_m < 8
