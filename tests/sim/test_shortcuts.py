"""An object is moved along the floor to open a shortcut, though a long detour is open."""

import pytest

from support import valid_run, variant


@pytest.mark.parametrize("skill", ["push", "haul"])
def test_a_doorway_is_cleared_though_its_far_side_can_be_reached_another_way(skill):
    scenario = variant(
        "door",
        size=[6, 22],
        resolution=0.05,
        robot={"knows": "all"},
        goal={"center": [5, 5]},
        fixed=[{"rect": [2.92, 0, 3.08, 1.5]}, {"rect": [2.92, 2.5, 3.08, 20.5]}],
        classes={"carton": {"size": [0.45, 0.45], "skills": [skill], "grasps": [[0.6, 0], [-0.6, 0]]}},
        objects=[{"id": "c1", "class": "carton", "pose": [3, 2, 0]}],
    )
    result = valid_run(scenario)
    assert result.relocations == 1 and result.distance_m < 8
