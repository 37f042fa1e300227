"""Pushes through a doorway whose far side the object hides."""

import pytest

from namo_core.values.result import Outcome
from namo_sim import parse_scenario
from support import manipulations, valid_run, variant


def doorway(depth, size=0.6, far_wall=()):
    near, far = 3 - depth / 2, 3 + depth / 2
    return variant(
        "door",
        size=[7, 4],
        resolution=0.05,
        robot={"radius": 0.25},
        sensor={"range": 6, "objects_occlude": True},
        goal={"center": [6, 3.5]},
        fixed=[{"rect": rect} for rect in ([near, 0, far, 1.625], [near, 2.375, far, 4], *far_wall)],
        classes={"carton": {"size": [size, size], "skills": ["push"]}},
        objects=[{"id": "c1", "class": "carton", "pose": [3, 2, 0]}],
    )


@pytest.mark.parametrize("scenario", [(0.16, 0.45), (0.6,), (1.2,), (0.6, 0.6, [[4.6, 0, 4.7, 3]])])
def test_it_takes_one_push(scenario):
    result = valid_run(doorway(*scenario))
    assert (result.outcome, result.relocations) == (Outcome.REACHED, 1)


def test_no_push_is_made_over_unseen_floor_if_the_site_allows_none():
    result = valid_run(doorway(0.6), max_unseen_push=0.0)
    assert (result.outcome, result.relocations) == (Outcome.GAVE_UP, 0)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("skills", [["push"], ["haul"], ["push", "haul"], ["lift", "push"]])
def test_a_cart_that_hides_its_only_way_out_is_moved_whichever_skills_can_do_that(skills):
    cart = {"size": [0.5, 0.6], "skills": skills, "grasps": [[0.6, 0], [-0.6, 0]]}
    scenario = parse_scenario(
        {
            "format": "namo-scenario/1",
            "size": [6, 4],
            "resolution": 0.05,
            "robot": {"start": [0.4, 2, 0], "radius": 0.22, "skills": skills},
            "sensor": {"range": 3.5, "objects_occlude": True},
            "goal": {"center": [5.3, 2]},
            "fixed": [{"rect": [0, 0, 2.2, 1.55]}, {"rect": [0, 2.45, 2.2, 4]}],
            "classes": {"cart": cart},
            "objects": [{"id": "c1", "class": "cart", "pose": [2, 2, 0]}],
        }
    )
    result = valid_run(scenario)
    assert (result.outcome.value, result.relocations) == ("reached", 1)


def test_a_board_that_is_thinner_than_a_cell_is_not_pushed_through_a_post_that_it_hides():
    scenario = variant(
        "door",
        size=[7, 4],
        resolution=0.05,
        robot={"start": [1, 2, 0], "radius": 0.25},
        sensor={"range": 6, "objects_occlude": True},
        goal={"center": [6, 2]},
        classes={"board": {"size": [0.012, 0.9], "skills": ["push"]}},
        fixed=[{"rect": rect} for rect in ([1.5, 0, 3, 1.5], [1.5, 2.5, 3, 4], [3.05, 2.3, 3.15, 2.45])],
        objects=[{"id": "b", "class": "board", "pose": [2.95, 2, 0]}],
    )
    assert all(action.to.x < 3.1 for action in manipulations(valid_run(scenario)))
