"""Days on which the map holds an object that is out of sight, and may long have gone."""

import pytest

from namo_core.values.geometry import Point
from namo_core.values.result import Outcome
from namo_core.values.snapshot import Goal
from namo_sim.runner import Simulation
from support import variant

BEYOND = Goal(Point(6, 3.2))


def after_first_goal(skill, behind):
    """Return a simulation in which the robot knows of a carton in the doorway, and of a pillar that this hides."""
    simulation = Simulation(
        variant(
            "door",
            size=[7, 4],
            resolution=0.05,
            robot={"radius": 0.25, "knows": "all"},
            sensor={"range": 6, "objects_occlude": True},
            fixed=[{"rect": [2.7, 0, 3.3, 1.625]}, {"rect": [2.7, 2.375, 3.3, 4]}],
            classes={
                "carton": {"size": [0.6, 0.6], "grasps": [[-0.65, 0]], "skills": [skill]},
                "pillar": {"size": [0.3, 0.3], "movable": False},
            },
            objects=[
                {"id": "c1", "class": "carton", "pose": [3, 2, 0]},
                {"id": "p1", "class": "pillar", "pose": [behind, 2, 0]},
            ],
        )
    )
    assert simulation.go_to(Goal(Point(1.5, 2))).outcome is Outcome.REACHED
    return simulation


@pytest.mark.parametrize("skill", ["push", "haul"])
@pytest.mark.parametrize("behind", [3.47, 3.65])
def test_an_object_that_has_gone_unseen_does_not_veto_the_plan(skill, behind):
    simulation = after_first_goal(skill, behind)
    del simulation.world.objects["p1"]
    result = simulation.go_to(BEYOND)
    assert (result.outcome, result.relocations) == (Outcome.REACHED, 1)


def test_if_it_is_still_there_the_goal_fails_and_it_is_not_moved():
    simulation = after_first_goal("push", 3.65)
    pillar = simulation.world.objects["p1"]
    assert simulation.go_to(BEYOND).outcome is not Outcome.REACHED
    assert simulation.world.objects["p1"] == pillar


def test_nothing_is_pushed_towards_a_hidden_object_that_the_operator_has_forbidden():
    simulation = after_first_goal("push", 3.65)
    simulation.layers.forbidden_objects.forbid("p1")
    assert simulation.go_to(BEYOND).relocations == 0
