"""Which objects the robot can begin to move, and from where."""

from __future__ import annotations

from typing import Dict, Optional

from namo_core.costmap.base_cells import standing_cell
from namo_core.costmap.costmap import Costmap
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import Grasp, GraspSet
from namo_core.values.grid import Cell, Mask
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load, Robot


def start_points(item: MapObject, robot: Robot) -> Dict[Grasp, Point]:
    """Return where the robot may stand to begin moving an object, for each grasp of each of its skills."""
    return {
        grasp: point
        for skill in skills_for(item, robot)
        for grasp, point in skill.start_poses(item, robot).items()
    }


def usable_grasps(
    costmap: Costmap,
    item: MapObject,
    reached: Mask,
    blacklisted_grasps: GraspSet = frozenset(),
    optimistic: bool = False,
) -> Dict[Grasp, Cell]:
    """Return the grasps of an object that can be used from the cells `reached`, each with its base cell."""
    usable = {}
    for grasp, point in start_points(item, costmap.robot).items():
        if (item.id, grasp) in blacklisted_grasps:
            continue
        skill = skill_of(grasp)
        cell = standing_cell(costmap, skill.pose_at(item, grasp, point), reached)
        if (
            cell is not None
            and skill.start_is_free(costmap, item, grasp, cell, optimistic)
            and not skill.blocking_objects(costmap, item, grasp, cell)
        ):
            usable[grasp] = cell
    return usable


def without_movable_objects(
    costmap: Costmap, blacklisted_grasps: GraspSet = frozenset(), optimistic: bool = False
) -> Costmap:
    """Return the costmap without the objects that can be moved now, or once others have been.

    The robot gets to them over known floor. If `optimistic`, it may cross unknown floor too: an object that is left
    even then can never be moved, whatever is still unseen.
    """
    while True:
        reached = costmap.flood(costmap.free_or_unknown) if optimistic else costmap.reachable
        left = [
            item
            for item in costmap.objects
            if not usable_grasps(costmap, item, reached, blacklisted_grasps, optimistic)
        ]
        if len(left) == len(costmap.objects):
            return costmap
        costmap = costmap.with_objects(left, costmap.start_pose)


def load_on_floor(load: Optional[Load], robot: Pose) -> Optional[MapObject]:
    """Return the load as it stands when the robot is at a pose, or None if no load is on the floor."""
    return None if load is None else skill_of(load.grasp).load_on_floor(load, robot)
