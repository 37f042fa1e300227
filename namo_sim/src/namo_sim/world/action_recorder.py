"""What the robot has really done in the true world, as the actions of a run record."""

from __future__ import annotations

from typing import List, Optional, Tuple

from namo_core.skills.base import Controller, Skill
from namo_core.skills.execution import Execution
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.actions import Action, Move
from namo_core.values.geometry import Point, Pose, bearing, wrap_angle
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load
from namo_sim.world.true_world import TrueWorld


class ActionRecorder:
    """Follows a world. Call `update` after each straight piece of a drive, each grasp and each release."""

    def __init__(self, world: TrueWorld) -> None:
        self._world = world
        self._done: List[Action] = []
        self._path: List[Point] = [world.pose.point]
        self._track: List[Pose] = []
        self._load: Optional[Load] = None
        self.pushing_skill: Optional[Skill] = None
        """The skill under which a push is recorded. By default it is the object's first that pushes."""

    @property
    def actions(self) -> Tuple[Action, ...]:
        """What has happened so far. As in every record, a relocation that has not ended is left out."""
        if self._load is None and len(self._path) > 1:
            return (*self._done, Move(tuple(self._path)))
        return tuple(self._done)

    def forget(self) -> None:
        """Begin `actions` anew. A relocation that has not ended is kept."""
        self._done = []
        if self._load is None:
            self._path = self._path[-1:]

    def update(self, pushed: Optional[MapObject] = None) -> None:
        """Record what has changed since the last call. `pushed` is the object that the base has just pushed, if any."""
        load = self._world.load
        if pushed is not None:
            self._record_push(pushed)
        elif self._load is None and load is not None:
            self._end_move()
            self._track = [self._world.pose]
        elif self._load is not None and load is None:
            self._record_release(self._load)
        else:
            self._record_move()
        self._load = load

    def _record_move(self) -> None:
        """Add the robot's position to the path. Points on a straight line are merged."""
        pose, path = self._world.pose, self._path
        if pose.point != path[-1]:
            if (
                len(path) > 1
                and abs(wrap_angle(bearing(path[-2], path[-1]) - bearing(path[-1], pose))) < 1e-6
            ):
                path.pop()
            path.append(pose.point)
        if self._world.hitch and pose != self._track[-1]:
            self._track.append(pose)

    def _record_push(self, item: MapObject) -> None:
        """Begin a push, or lengthen the one that the robot has just made of the same object."""
        world, start = self._world, self._path[-1]
        skills = skills_for(item, world.scenario.task.robot)
        skill = self.pushing_skill or next(each for each in skills if each.controller is Controller.PUSH)
        last = self._done[-1] if self._done and len(self._path) == 1 else None
        if isinstance(last, skill.action_type) and last.object_id == item.id:
            start = self._done.pop().path[0]
        self._end_move()
        self._done.append(
            skill.action_type(item.id, 0, world.objects[item.id].pose, (start, world.pose.point))
        )
        self._path = [world.pose.point]

    def _record_release(self, load: Load) -> None:
        robot, to = self._world.scenario.task.robot, self._world.objects[load.item.id].pose
        execution = Execution(load.item, load.grasp, to, robot, tuple(self._path), tuple(self._track))
        action = skill_of(load.grasp).as_executed(execution)
        if action is not None:
            self._done.append(action)
        self._path = self._path[-1:]

    def _end_move(self) -> None:
        if len(self._path) > 1:
            self._done.append(Move(tuple(self._path)))
        self._path = self._path[-1:]
