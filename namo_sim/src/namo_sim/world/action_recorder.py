"""What the robot has really done in the true world, as the actions of a run record."""

from __future__ import annotations

from typing import List, Optional, Tuple

from namo_core.skills.base import Controller, Skill
from namo_core.skills.execution import Execution
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.actions import Action, Move
from namo_core.values.geometry import Pose, PosePath, bearing, wrap_angle
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load
from namo_core.values.trail import Place, extend_track, headings_of, points_of
from namo_sim.world.true_world import TrueWorld


class ActionRecorder:
    """Follows a world. Call `update` after each turn, straight piece of a drive, grasp and release."""

    def __init__(self, world: TrueWorld) -> None:
        self._world = world
        self._done: List[Action] = []
        self._has_footprint = bool(world.scenario.task.robot.footprint)
        self._path: List[Place] = [self._place]
        self._track: List[Pose] = []
        self._load: Optional[Load] = None
        self.pushing_skill: Optional[Skill] = None
        """The skill under which a push is recorded. By default it is the object's first that pushes."""

    @property
    def actions(self) -> Tuple[Action, ...]:
        """What has happened so far. As in every record, a relocation that has not ended is left out."""
        if self._load is None and len(self._path) > 1:
            return (*self._done, Move.along(self._path))
        return tuple(self._done)

    def forget(self) -> None:
        """Begin `actions` anew. A relocation that has not ended is kept."""
        self._done = []
        if self._load is None:
            self._path = self._path[-1:]

    def update(self, pushed: Optional[MapObject] = None) -> None:
        """Record what has changed since the last call. `pushed` is the object that the base has just pushed, if any."""
        load, passed = self._world.load, self._world.take_track()
        if pushed is not None:
            self._record_push(pushed)
            return
        self._extend_path(passed)
        if self._load is None and load is not None:
            self._end_move()
            self._track = [self._world.pose]
        elif self._load is not None and load is None:
            self._record_release(self._load)
        else:
            self._record_move()
        self._load = load

    @property
    def _place(self) -> Place:
        return self._world.pose if self._has_footprint else self._world.pose.point

    def _extend_path(self, passed: PosePath) -> None:
        """Add the poses that a robot with a footprint has passed."""
        for pose in passed:
            end = [Pose(*place) for place in self._path[-2:]]
            extend_track(end, pose)
            self._path[-2:] = end

    def _record_move(self) -> None:
        """Add the robot's place to the path, and to the track of a haul. Points on a straight line are merged."""
        place, path = self._place, self._path
        if place != path[-1]:
            if (
                len(path) > 1
                and abs(wrap_angle(bearing(path[-2], path[-1]) - bearing(path[-1], place))) < 1e-6
            ):
                path.pop()
            path.append(place)
        if self._world.hitch and self._world.pose != self._track[-1]:
            self._track.append(self._world.pose)

    def _record_push(self, item: MapObject) -> None:
        """Begin a push, or lengthen the one of the same object since which the robot has at most steered."""
        world, start = self._world, self._path[-1]
        skills = skills_for(item, world.scenario.task.robot)
        skill = self.pushing_skill or next(each for each in skills if each.controller is Controller.PUSH)
        last = self._done[-1] if self._done and len(set(points_of(self._path))) == 1 else None
        if isinstance(last, skill.action_type) and last.object_id == item.id:
            start = (last.track or last.path)[0]
            self._done.pop()
        else:
            self._end_move()
        to = world.objects[item.id].pose
        self._done.append(skill.action_type.along(item.id, 0, to, (start, self._place)))
        self._path = [self._place]

    def _record_release(self, load: Load) -> None:
        robot, to = self._world.scenario.task.robot, self._world.objects[load.item.id].pose
        path, headings = points_of(self._path), headings_of(self._path)
        execution = Execution(load.item, load.grasp, to, robot, path, tuple(self._track), headings)
        action = skill_of(load.grasp).as_executed(execution)
        if action is not None:
            self._done.append(action)
        self._path = self._path[-1:]

    def _end_move(self) -> None:
        if len(self._path) > 1:
            self._done.append(Move.along(self._path))
        self._path = self._path[-1:]
