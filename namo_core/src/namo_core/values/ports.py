"""The three seams of the outer loop. `namo run` fills them in one process, the decision node over ROS.

Any call may raise `Cancelled` or `Unavailable`, after stopping the robot.
"""

from __future__ import annotations

from typing import Callable, NamedTuple, Optional, Protocol

from namo_core.values.actions import Plan, PlanRequest, Push
from namo_core.values.geometry import Path, Pose, Track
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load, Snapshot


class MapSource(Protocol):
    def snapshot(self) -> Snapshot:
        """The map now. It shows the effect of every step that the executor has finished."""

    def doubt(self) -> None:
        """Mark every obstacle as stale until it is seen again, if there are sensors to see it with."""


class Planner(Protocol):
    def plan(self, request: PlanRequest, on_iteration: Optional[Callable[[int, int], None]] = None) -> Plan:
        """Find relocations that open the way.

        `on_iteration` is called with the iterations done and the tree's size; it may raise `Cancelled`.
        """


class Executor(Protocol):
    """Steps that fail raise `StepFailed`. The executor tells mapping what it moves."""

    def now(self) -> float:
        """The robot's clock, in seconds."""

    def wait(self, seconds: float) -> None:
        """Stand, and keep sensing."""

    def drive(self, path: Path, is_clear: Callable[[], bool]) -> None:
        """Follow `path`, with the load if there is one.

        Poll `is_clear` on the way wherever the world can change, and stop early when it is false.
        """

    def roll(self, path: Path, is_clear: Callable[[], bool]) -> None:
        """As `drive`, but it may return while the base drives the last stretch. The next drive continues that."""

    def come_to_rest(self) -> bool:
        """Let a drive that rolls on finish. False if there was none."""

    def turn(self, yaw: float) -> None:
        """Turn on the spot, so that the sensors see that way."""

    def grasp(self, item: MapObject, grasp: int) -> None:
        """Pick an object up, or hitch it. The robot stands at the grasp point before and after."""

    def release(self, load: Load, to: Pose) -> Pose:
        """Put the load down at `to`, from its grasp point there. Returns where it really stands."""

    def push(
        self, item: MapObject, action: Push, is_clear: Callable[[], bool], report: Callable[[Pose], None]
    ) -> None:
        """Line up, push towards `action.to`, and back away. Stop early when `is_clear` is false.

        `report` is told where the object really stands, however the step ends. Raises `Stuck` if it does not move.
        """

    def haul(self, track: Track, is_clear: Callable[[], bool], report: Callable[[Pose], None]) -> None:
        """Follow `track` with the hitched load. `report` is told each pose that the robot really passes."""

    def take_trail(self) -> Path:
        """The polyline really driven since the last call, failed and cancelled drives too. Never raises."""


class Ports(NamedTuple):
    maps: MapSource
    planner: Planner
    executor: Executor
