"""The interface of a skill.

A skill answers three questions: which relocations exist for an object, how one is carried out, and how a record of
one is checked. Other code asks a skill for its traits, and never for its name.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from enum import Enum
from random import Random
from typing import ClassVar, Dict, Iterator, List, Optional, Type

import numpy as np
import shapely

from namo_core.configuration.settings import Settings
from namo_core.costmap.base_cells import keeps_clear
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router
from namo_core.skills.execution import Execution, SkillExecutor
from namo_core.skills.ground_truth import GroundTruth
from namo_core.skills.planning import MoveContext, Sampling, Step
from namo_core.values.actions import ManipulationAction
from namo_core.values.geometry import Path, Point, Pose, PosePath, bearing
from namo_core.values.grasp import Grasp
from namo_core.values.grid import Cell, Cells
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load, Robot


class Controller(Enum):
    """The kinds of motion that an executor offers to skills."""

    DRIVE = "drive"
    """Drive along a path as without a load, through move_base."""
    PUSH = "push"
    """Line up behind an object, drive straight against it, and back away."""
    TRACK = "track"
    """Follow a series of poses exactly, with a load that is rigidly attached."""


class Skill(ABC):
    """One way to move objects. Subclass it, set the traits, and pass an instance to `register_skill`."""

    name: ClassVar[str]
    """The name under which robots and object classes list the skill."""
    action_type: ClassVar[Type[ManipulationAction]]
    record_type: ClassVar[str]
    """The `type` of its actions in a run record."""
    controller: ClassVar[Controller]
    cost_weight: ClassVar[int] = 1
    """How many relocations one of its own counts for, when a route is chosen."""
    holds_load: ClassVar[bool] = True
    """Whether the robot grasps the object at a grasp point before it moves it, and releases it afterwards."""
    on_floor: ClassVar[bool] = False
    """Whether the object stays on the floor while it moves."""
    reversible: ClassVar[bool] = True
    """Whether a relocation can be undone. If not, the robot plans again whenever the approach has shown more floor."""
    needs_view: ClassVar[bool] = False
    """Whether it needs the floor behind the object, so that the robot should look from near before it plans."""
    crosses_unknown: ClassVar[bool] = False
    """Whether it may move the object over floor that the object hides. It must then stop if that proves blocked."""
    aligns_itself: ClassVar[bool] = False
    """Whether its controller drives the last centimetres and turns to the object by itself."""
    slow_to_sample: ClassVar[bool] = False
    """Whether `sample` runs a search, so that a planner should first test whether any plan can exist."""
    missing_start: ClassVar[str] = "grasps"
    """What an object's class lacks if `start_poses` is empty, for the sentence that explains a failure."""
    blocked_start: ClassVar[str] = "something stands between it and each place from which to grasp it"
    """Why an object cannot be moved although the robot can get to a start pose, for the same sentence."""

    # Which relocations exist.

    @abstractmethod
    def start_poses(self, item: MapObject, robot: Robot) -> Dict[Grasp, Point]:
        """Return, for each grasp, where the robot's centre stands to begin. The robot faces the object there."""

    def pose_at(self, item: MapObject, grasp: Grasp, point: Point) -> Pose:
        """Return the robot's pose when it stands at a point for a grasp, before or after it moves the object."""
        return Pose(*point, bearing(point, item.pose))

    @abstractmethod
    def start_is_free(
        self, costmap: Costmap, item: MapObject, grasp: Grasp, cell: Cell, optimistic: bool = False
    ) -> bool:
        """Return whether the static map lets the robot begin in `cell`. If `optimistic`, unknown floor is free."""

    @abstractmethod
    def blocking_objects(
        self, costmap: Costmap, item: MapObject, grasp: Grasp, cell: Cell
    ) -> List[MapObject]:
        """Return the other objects that keep the robot from beginning in `cell`."""

    def project_placement(self, item: MapObject, grasp: Grasp, to: Pose) -> Pose:
        """Return the pose nearest to `to` that this grasp could ever give the object."""
        return to

    def placement_is_valid(self, move: MoveContext, placed: MapObject) -> bool:
        """Return whether the object may be left as `placed`, however it gets there."""
        return keeps_clear(placed, move.keep_clear, move.costmap.robot.margin)

    @abstractmethod
    def final_position(
        self, move: MoveContext, placed: MapObject, grasp: Grasp, track: PosePath
    ) -> Optional[Point]:
        """Return where the robot ends after moving the object to a valid placement, or None if it cannot."""

    def step_to(self, move: MoveContext, to: Pose, grasp: Grasp, track: PosePath = ()) -> Optional[Step]:
        """Return the step that takes the object as near to `to` as a grasp allows, or None if it is not feasible."""
        placed = move.item.at(self.project_placement(move.item, grasp, to))
        if not self.placement_is_valid(move, placed):
            return None
        end = self.final_position(move, placed, grasp, track)
        return None if end is None else Step(placed, grasp, move.grasps[grasp], end, track)

    @abstractmethod
    def sample(self, move: MoveContext, sampling: Sampling, rng: Random) -> Iterator[Step]:
        """Draw one random placement (Eq. 5), and yield the feasible steps that reach it.

        `move.grasps` holds at least one grasp, and only this skill's.
        """

    @abstractmethod
    def make_action(self, move: MoveContext, step: Step, router: Router, start: Path) -> ManipulationAction:
        """Return a step with its path, which goes on from the end of `start`."""

    def unseen_floor(self, costmap: Costmap, item: MapObject, grasp: Grasp, settings: Settings) -> Cells:
        """Return the unknown cells that the robot should look at before it plans with a grasp."""
        return np.empty((0, 2), np.int64)

    def poses_into_unknown(
        self, costmap: Costmap, item: MapObject, grasp: Grasp, metres: float
    ) -> List[Pose]:
        """Return the poses that the object would pass in `metres` of travel, if unknown floor were free.

        Only a skill that `crosses_unknown` may return any.
        """
        return []

    # How a relocation is carried out.

    def swept_area(self, item: MapObject, action: ManipulationAction) -> shapely.Geometry:
        """Return the floor that must be free of people before the robot begins an action."""
        return shapely.Polygon(item.footprint)

    @abstractmethod
    def execute(self, executor: SkillExecutor, item: MapObject, action: ManipulationAction) -> None:
        """Carry out an action from its start pose. Return early if the map changes so that it no longer fits."""

    def transport(self, executor: SkillExecutor, load: Load, action: ManipulationAction) -> None:
        """Carry out the rest of an action, for a robot that holds the object already."""
        executor.release_in_place(load)

    def load_on_floor(
        self, load: Load, robot: Pose, grasped_from: Optional[Point] = None
    ) -> Optional[MapObject]:
        """Return a held object as it stands when the robot is at a pose, or None if it is off the floor.

        `grasped_from` is where the robot really stood to take hold. The default is the grasp point.
        """
        return None

    def as_executed(self, execution: Execution) -> Optional[ManipulationAction]:
        """Return the action for the run record, or None if the object has stayed where it was.

        The action of a robot with a footprint needs `headings`.
        """
        item, grasp = execution.item, execution.grasp
        return self.action_type(item.id, grasp.index, execution.to, execution.path, execution.headings)

    def is_complete(self, item: MapObject, action: ManipulationAction, reached: Pose) -> bool:
        """Return whether an object that was not held, and now stands at `reached`, has gone as far as planned."""
        return True

    # How a record is checked.

    @abstractmethod
    def validate(self, world: GroundTruth, item: MapObject, action: ManipulationAction) -> None:
        """Replay an action in the true world. Raises `InvalidRun` if it is not possible there."""
