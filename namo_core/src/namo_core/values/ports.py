"""The three seams of the outer loop. `namo run` fills them in one process, the decision node over ROS.

Any call may raise `Cancelled` or `Unavailable`, after stopping the robot.
"""

from __future__ import annotations

from typing import Callable, NamedTuple, Optional, Protocol

from namo_core.values.actions import ManipulationAction, Plan, PlanRequest
from namo_core.values.geometry import Path, Pose, PosePath
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load, Snapshot
from namo_core.values.trail import Trail


class MapSource(Protocol):
    def snapshot(self) -> Snapshot:
        """The map now. It shows the effect of every step that the executor has finished."""

    def mark_stale(self) -> None:
        """Mark every obstacle as stale until it is seen again, if there are sensors to see it with."""


class Planner(Protocol):
    def plan(self, request: PlanRequest, on_iteration: Optional[Callable[[int, int], None]] = None) -> Plan:
        """Find relocations that open the way.

        `on_iteration` is called with the iterations done and the tree's size; it may raise `Cancelled`.
        """


class ManipulationMonitor(NamedTuple):
    """What an executor asks and tells the outer loop while it moves an object along the floor."""

    is_clear: Callable[[], bool]
    """Returns whether the robot may go on."""
    robot_passed: Callable[[Pose], None]
    """Is told each pose that the robot has really passed with a held load."""
    object_moved: Callable[[Pose], None]
    """Is told where an object that is not held really stands. The last report counts, however the step ends."""


class Executor(Protocol):
    """Steps that fail raise `StepFailed`. The executor tells mapping what it moves."""

    def now(self) -> float:
        """The robot's clock, in seconds."""

    def wait(self, seconds: float) -> None:
        """Stand, and keep sensing."""

    def drive(self, path: Path, is_clear: Callable[[], bool], blend: bool = False) -> None:
        """Follow `path`, with the load if there is one.

        Poll `is_clear` on the way wherever the world can change, and stop early when it is false.
        With `blend`, the call may return while the base drives the last stretch, and the next drive takes over from it.
        """

    def follow(self, track: PosePath, is_clear: Callable[[], bool]) -> None:
        """Pass exactly through some poses, with a lifted load if there is one. Only a robot with a footprint is asked.

        The first pose is the robot's own. Each leg is a turn on the spot or a straight drive, forwards or backwards.
        A holonomic base may be asked to drive sideways too. `is_clear` is as for `drive`.
        """

    def wait_until_stopped(self) -> bool:
        """Let a blended drive finish. Return False if none was under way."""

    def turn(self, yaw: float) -> None:
        """Turn on the spot, so that the sensors see that way."""

    def grasp(self, item: MapObject, grasp: Grasp) -> None:
        """Pick an object up, or hitch it. The robot stands at the grasp point before and after."""

    def release(self, load: Load, to: Pose) -> Pose:
        """Put the load down at `to`, from its grasp point there. Returns where it really stands."""

    def manipulate(self, item: MapObject, action: ManipulationAction, monitor: ManipulationMonitor) -> None:
        """Move an object along the floor, with the controller that the action's skill names.

        Stop early when `monitor.is_clear()` is false. Raises `Stuck` if the object does not move.
        """

    def take_trail(self) -> Trail:
        """Return where the robot has really been since the last call, in failed and cancelled steps too. Never raises.

        For a round robot these are the `Point`s of the polyline that it has driven. For a robot with a footprint they
        are `Pose`s, and cover every step: drives, `follow`, `turn`, and the turns to an object in a grasp, a release or
        a push. Even motion by the shorter turn must lead from each to the next, so a turn on the spot has a pose at its
        start and at its end. `PoseLog` collects poses in that way.
        """


class Ports(NamedTuple):
    maps: MapSource
    planner: Planner
    executor: Executor
