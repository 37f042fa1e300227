"""Tells where the robot and the objects were after any distance of a run."""

from __future__ import annotations

import math
from typing import Dict, List, NamedTuple, Optional, Sequence, Tuple

from namo_core.skills.registry import skill_of
from namo_core.values.actions import Action, ManipulationAction, Move
from namo_core.values.geometry import Path, Point, Pose, bearing, path_length, split_path
from namo_core.values.objects import MapObject
from namo_sim.scenario import Scenario


class WorldState(NamedTuple):
    """The world at one point of a run.

    `moved` has the object before and after each finished relocation. `objects` leaves out the `load`.
    """

    robot: Pose
    moves: List[Path]
    relocation_paths: List[Path]
    objects: Dict[str, MapObject]
    moved: List[Tuple[MapObject, MapObject]]
    load: Optional[MapObject]


def state_at(
    scenario: Scenario, actions: Sequence[Action], metres: float = math.inf, relocations_done: int = 0
) -> WorldState:
    """Return the state of the world after the robot has driven `metres`.

    At least `relocations_done` relocations count as finished. Distance alone cannot tell that of one that is only a
    turn on the spot.
    """
    now = WorldState(scenario.start, [], [], {item.id: item for item in scenario.objects}, [], None)
    for action in actions:
        if metres <= 1e-9 and len(now.moved) >= relocations_done:
            break
        path, _ = split_path(action.path, max(metres, 0))
        robot = _pose_after(path, now.robot)
        if action.headings:
            last_passed = len(path) - 1 if path == action.path else max(len(path) - 2, 0)
            robot = robot._replace(yaw=action.headings[last_passed])
        now = now._replace(robot=robot)
        metres -= path_length(action.path)
        if isinstance(action, Move):
            now.moves.append(path)
            continue
        now.relocation_paths.append(path)
        item = now.objects.pop(action.object_id)
        if metres < -1e-9 and len(now.moved) >= relocations_done:
            return now._replace(load=item.at(_pose_during(item, action, robot, -metres)))
        now.objects[item.id] = item.at(action.to)
        now.moved.append((item, item.at(action.to)))
    return now


def _pose_during(item: MapObject, action: ManipulationAction, robot: Pose, left: float) -> Pose:
    """Return an object's pose with `left` metres of its relocation to go. A pushed one waits for the robot."""
    skill = skill_of(action.skill_grasp)
    if not skill.on_floor:
        return robot
    if skill.holds_load and action.track:
        return robot.compose(action.track[0].inverse).compose(item.pose)
    back = min(left, math.dist(item.pose.point, action.to.point))
    return Pose(*Pose(*action.to.point, bearing(action.to, item.pose)).to_world((back, 0)), action.to.yaw)


def _pose_after(path: Sequence[Point], before: Pose) -> Pose:
    """Return the robot's pose at the end of a path, facing along its last segment."""
    behind = next((point for point in reversed(path) if math.dist(point, path[-1]) > 1e-6), None)
    return Pose(*path[-1], before.yaw if behind is None else bearing(behind, path[-1]))
