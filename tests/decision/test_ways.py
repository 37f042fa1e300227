"""Another way to move objects needs no change to the decision, the tree search, the simulator or the validator."""

import math

import pytest

from namo_core.errors import InvalidRun
from namo_core.floor import manipulation
from namo_core.floor.lifting import Lifting
from namo_core.floor.stands import stand
from namo_core.values.geometry import Point
from namo_sim import Carry, Outcome, Settings, solve, to_record, validate_run
from support import variant


class Sliding(Lifting):
    """Begins beside the object, whatever its grasps are, and never turns it."""

    def starts(self, item):
        return [Point(item.pose.x - 0.6, item.pose.y)]

    def end(self, before, space, placed, grasp):
        cell = stand(space.grid, self.starts(placed)[0], space.reachable, space.zone(placed))
        return None if cell is None or abs(placed.pose.yaw) > 0.3 else space.grid.center(cell)

    def replay(self, scene, item, action):
        scene.take(item)
        scene.drive(action.path)
        scene.put(item.at(action.to))


@pytest.mark.parametrize("method", ["random-tree", "namo-sa"])
def test_a_box_with_no_grasps_is_moved_in_another_way(monkeypatch, method):
    scenario = variant("door", classes={"box": {"size": [0.3, 0.055]}})
    settings = Settings(method=method)
    assert solve(scenario, settings).outcome is Outcome.INFEASIBLE
    with monkeypatch.context() as patch:
        patch.setattr(manipulation, "_LIFTING", Sliding())
        result = solve(scenario, settings)
        record = to_record(scenario, settings, result)
        assert result.outcome is Outcome.REACHED and validate_run(scenario, record).relocations > 0
    for action in (each for each in result.actions if isinstance(each, Carry)):
        assert (
            math.dist(action.path[-1], (action.to.x - 0.6, action.to.y)) < 0.03 and abs(action.to.yaw) <= 0.3
        )
    with pytest.raises(InvalidRun, match="has no grasp 0"):
        validate_run(scenario, record)
