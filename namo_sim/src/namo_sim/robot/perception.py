"""The interface of a perception model: what the simulated robot senses, and where it believes itself to be."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Callable, ContextManager, NamedTuple

from namo_core.skills.push.lanes import Lane
from namo_core.values.geometry import Pose
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_core.values.result import RunResult
from namo_core.values.snapshot import Load, Snapshot, Task
from namo_mapping.layers import Layers
from namo_sim.world.base import Base

Clock = Callable[[], float]
PushListener = Callable[[float], None]
"""Is told how far the robot has pushed an object so far, in metres."""


class SensingSteps(NamedTuple):
    """How far the robot moves between two sensor readings."""

    drive_m: float
    turn_rad: float
    push_m: float
    arrival_slack_m: float = 0.0
    """A reading that falls due this near to the end of a drive is taken at the end."""


class PerceptionModel(ABC):
    """Turns the true world into the robot's map and pose, with whatever errors it models.

    Objects are passed in and out as the map has them. Their ids and poses need not be the true ones.
    """

    task: Task
    """The scenario's task, with the safety margin that these errors call for."""
    base: Base
    layers: Layers
    steps: SensingSteps
    pose_drifts: bool = False
    """Whether a move or a turn may end somewhere else than the robot believes."""
    mapping_s: float = 0.0
    """The time spent on updating the map."""

    # The map.

    @abstractmethod
    def sense(self) -> None:
        """Take one sensor reading, and add it to the map."""

    @abstractmethod
    def snapshot(self) -> Snapshot:
        """Return the map and the robot's pose as they are now."""

    @abstractmethod
    def mark_stale(self) -> None:
        """Mark every obstacle as stale until it is seen again."""

    def path_check_is_due(self) -> bool:
        """Return whether a moving robot should check its path against the map after the latest reading."""
        return True

    # Time.

    @abstractmethod
    def now(self) -> float:
        """Return the simulated time, in seconds."""

    @abstractmethod
    def wait(self, seconds: float) -> None:
        """Let time pass, and sense."""

    @abstractmethod
    def brake(self) -> None:
        """Let the time pass that it takes to stop before the end of a path."""

    # Objects.

    @abstractmethod
    def measure(self, item: MapObject) -> MapObject:
        """Return an object as a close-up measurement finds it. Raises `StepFailed` if it is not there."""

    @abstractmethod
    def grasp(self, item: MapObject, grasp: Grasp) -> None:
        """Take hold of the true object that `item` stands for, and take `item` off the map."""

    @abstractmethod
    def release(self, load: Load, to: Pose) -> Pose:
        """Put the load down, and put it back on the map. Return its pose there."""

    @abstractmethod
    def track_push(
        self, item: MapObject, grasp: Grasp, lane: Lane, report: Callable[[Pose], None]
    ) -> ContextManager[PushListener]:
        """Return a context in which the map follows an object that is pushed along `lane`.

        `report` is told where the object is seen to be.
        """

    def start_run(self) -> None:  # noqa: B027 (most models keep no record)
        """Forget what happened in earlier runs, so that `true_result` holds only the one that begins now."""

    def true_result(self, result: RunResult) -> RunResult:
        """Return a finished run with what really happened in place of what the robot believes."""
        return result
