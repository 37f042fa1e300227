"""Where the robot and the objects were, after any distance of a run."""

from __future__ import annotations

import math
from typing import Dict, List, NamedTuple, Optional, Sequence, Tuple

from namo_core.skills.registry import skill_of
from namo_core.values.actions import Action, ManipulationAction, Move
from namo_core.values.geometry import Path, Point, Pose, bearing, path_length, split_path
from namo_core.values.objects import MapObject
from namo_sim.scenario import Scenario


class Moment(NamedTuple):
    """`moved` holds each finished relocation's object before and after. `objects` leaves out the `load`."""

    robot: Pose
    moves: List[Path]
    carries: List[Path]
    objects: Dict[str, MapObject]
    moved: List[Tuple[MapObject, MapObject]]
    load: Optional[MapObject]


def moment_at(
    scenario: Scenario, actions: Sequence[Action], metres: float = math.inf, carried: int = 0
) -> Moment:
    """At least `carried` relocations are done, which distance cannot tell of a turn on the spot."""
    now = Moment(scenario.start, [], [], {item.id: item for item in scenario.objects}, [], None)
    for action in actions:
        if metres <= 1e-9 and len(now.moved) >= carried:
            break
        path, _ = split_path(action.path, max(metres, 0))
        robot = _pose_after(path, now.robot)
        if not isinstance(action, Move) and action.headings:
            robot = robot._replace(yaw=action.headings[max(len(path) - 1 - (path != action.path), 0)])
        now = now._replace(robot=robot)
        metres -= path_length(action.path)
        if isinstance(action, Move):
            now.moves.append(path)
            continue
        now.carries.append(path)
        item = now.objects.pop(action.object_id)
        if metres < -1e-9 and len(now.moved) >= carried:
            return now._replace(load=item.at(_on_the_way(item, action, robot, -metres)))
        now.objects[item.id] = item.at(action.to)
        now.moved.append((item, item.at(action.to)))
    return now


def _on_the_way(item: MapObject, action: ManipulationAction, robot: Pose, left: float) -> Pose:
    """Where an object is with so many metres left. A pushed one stands until the robot gets to it."""
    if not skill_of(action.skill_grasp).on_floor:
        return robot
    if action.track:
        return robot.compose(action.track[0].inverse).compose(item.pose)
    back = min(left, math.dist(item.pose.point, action.to.point))
    return Pose(*Pose(*action.to.point, bearing(action.to, item.pose)).to_world((back, 0)), action.to.yaw)


def _pose_after(path: Sequence[Point], before: Pose) -> Pose:
    behind = next((point for point in reversed(path) if math.dist(point, path[-1]) > 1e-6), None)
    return Pose(*path[-1], before.yaw if behind is None else bearing(behind, path[-1]))
