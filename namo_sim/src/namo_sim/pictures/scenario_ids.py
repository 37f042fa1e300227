"""Matches a run to its scenario for drawing, when the robot has named the objects and laid out the map itself."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Dict

from namo_core.values.actions import Move
from namo_core.values.objects import MapObject
from namo_core.values.result import RunResult
from namo_core.values.snapshot import Snapshot
from namo_mapping.sources.grid import resample
from namo_sim.scenario import Scenario


def with_scenario_ids(scenario: Scenario, result: RunResult) -> RunResult:
    """Return a run in which each moved object has the id of the scenario's object nearest to its first relocation.

    A relocation for which the scenario has no object left is shown as a drive.
    """
    free = {item.id: item for item in scenario.objects}
    ids: Dict[str, str] = {}
    actions = list(result.actions)
    for index, action in enumerate(actions):
        if isinstance(action, Move):
            continue
        if action.object_id not in ids and free:
            start = action.path[0]
            nearest = min(free.values(), key=lambda item: math.dist(item.pose.point, start))
            ids[action.object_id] = free.pop(action.object_id if action.object_id in free else nearest.id).id
        name = ids.get(action.object_id)
        actions[index] = Move(action.path) if name is None else replace(action, object_id=name)
    return replace(result, actions=tuple(actions))


def on_scenario_grid(scenario: Scenario, snapshot: Snapshot) -> Snapshot:
    """Return a snapshot on the scenario's grid, in which each object has the id of the scenario's nearest."""

    def renamed(item: MapObject) -> MapObject:
        nearest = min(
            scenario.objects, key=lambda true: math.dist(true.pose.point, item.pose.point), default=item
        )
        return item if any(true.id == item.id for true in scenario.objects) else replace(item, id=nearest.id)

    cells = resample(snapshot.grid, snapshot.occupancy, scenario.grid)
    return Snapshot(scenario.grid, cells, tuple(map(renamed, snapshot.objects)), snapshot.pose)
