"""What a skill may ask of the robot while it carries out a relocation."""

from __future__ import annotations

from typing import Callable, NamedTuple, Protocol, Tuple

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.values.actions import ManipulationAction
from namo_core.values.geometry import Outline, Path, Pose, PosePath
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load, Robot


class SkillExecutor(Protocol):
    """The robot, as a skill directs it. A step that fails raises an exception, which the skill lets pass."""

    planned_on: Costmap
    """The costmap on which the relocation was planned."""
    is_approved: bool
    """Whether an operator has approved the planned placement, so that the object must go no further."""
    settings: Settings

    @property
    def keep_clear(self) -> Tuple[Outline, ...]:
        """The polygons in which no object may be left."""

    def current_costmap(self) -> Costmap:
        """Return the costmap as it is now, with people in it."""

    def drive(self, path: Path) -> bool:
        """Drive with the load. Return False if the robot stopped early, because something turned up."""

    def grasp(self, item: MapObject, grasp: Grasp) -> Load:
        """Take hold of an object, from the start pose of a grasp."""

    def release(self, load: Load, to: Pose) -> None:
        """Put a load down at a pose."""

    def release_in_place(self, load: Load) -> None:
        """Let go of a load that is on the floor, wherever it stands now."""

    def manipulate(self, item: MapObject, action: ManipulationAction, is_clear: Callable[[], bool]) -> None:
        """Run the skill's controller on an action. It stops early when `is_clear` returns False."""


class Execution(NamedTuple):
    """What really happened in a relocation."""

    item: MapObject
    """The object where it stood before."""
    grasp: Grasp
    to: Pose
    """Where the object stands now."""
    robot: Robot
    path: Path = ()
    """The points that the robot passed while it held the object."""
    track: PosePath = ()
    """The poses that the controller reported while the robot held the object.

    If it was not held, they are those that a robot with a footprint passed in the step, up to where it stands now.
    """
    headings: Tuple[float, ...] = ()
    """With a footprint, the robot's yaw at each point of `path`."""
