"""Gives a run the true objects' ids, so that it can be validated although the robot named the objects itself."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Iterable, List, Mapping

from namo_core.skills.registry import skill_of
from namo_core.values.actions import RUN_UP, Action, ManipulationAction, Move
from namo_core.values.geometry import Pose, bearing, path_length
from namo_core.values.objects import MapObject
from namo_core.values.result import RunResult


def in_true_terms(
    result: RunResult, true_releases: Iterable[ManipulationAction], objects: Iterable[MapObject]
) -> RunResult:
    """Return a run whose relocations have the true ids, grasps and yaws.

    `true_releases` has those of each object that the robot held, in order. `objects` are the scenario's.
    """
    releases = iter(true_releases)
    poses = {item.id: item.pose for item in objects}
    actions: List[Action] = []
    for action in result.actions:
        if not isinstance(action, Move):
            if skill_of(action.skill_grasp).holds_load:
                real = next(releases, action)
                action = replace(action, object_id=real.object_id, grasp=real.grasp, to=real.to)
            else:
                name = _pushed_object(action, poses)
                action = replace(action, object_id=name, to=action.to._replace(yaw=poses[name].yaw))
            poses[action.object_id] = action.to
        actions.append(action)
    return replace(result, actions=tuple(actions))


def _pushed_object(action: ManipulationAction, poses: Mapping[str, Pose]) -> str:
    """Return the id of the true object that stood nearest to where a pushed object came from."""
    direction = Pose(0, 0, bearing(action.path[0], action.path[-1]))
    travel = direction.to_world((path_length(action.path) - RUN_UP, 0))
    before = (action.to.x - travel.x, action.to.y - travel.y)
    return min(poses, key=lambda name: math.dist(poses[name].point, before))
