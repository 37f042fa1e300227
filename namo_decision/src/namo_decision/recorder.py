"""Recording what the robot has done, for the run's result."""

from __future__ import annotations

from contextlib import contextmanager
from typing import Callable, Iterator, List, Optional

from namo_core.skills.registry import skill_of
from namo_core.values.actions import Action, LlmUsage, ManipulationAction, Move
from namo_core.values.cause import Cause
from namo_core.values.geometry import Path, Point, Pose, path_length, wrap_angle
from namo_core.values.result import Outcome, RunResult
from namo_core.values.snapshot import Load
from namo_decision.audit.log import AuditLog
from namo_decision.stopwatch import Clock, Stopwatch


class RunRecorder:
    """Collects the executed actions, which are the plan tau of Alg. 1.

    A relocation counts once the object stands again. `on_relocation` is called at that moment.
    `audit` is the log that outlasts this run.
    """

    def __init__(
        self, clock: Clock, on_relocation: Callable[[], None] = lambda: None, audit: Optional[AuditLog] = None
    ) -> None:
        self.audit = audit or AuditLog()
        self.stopwatch = Stopwatch(clock)
        self.usage = LlmUsage()
        self.relocations = 0
        self.distance_m = 0.0
        self.load: Optional[Load] = None
        self.track: List[Pose] = []
        """The poses that a controller has reported since the robot took hold of the load."""
        self.unfinished: Optional[ManipulationAction] = None
        """The part done so far of an action that moves an object without holding it."""
        self._on_relocation = on_relocation
        self._slowest_decision_s = 0.0
        self._actions: List[Action] = []
        self._path: List[Point] = []

    @property
    def path(self) -> Path:
        """The points that the robot has passed since the last action ended."""
        return tuple(self._path)

    @property
    def load_pose(self) -> Optional[Pose]:
        """Where the load is now, or None if there is none. One that is off the floor is where the robot is."""
        if self.load is None:
            return None
        skill, item = skill_of(self.load.grasp), self.load.item
        if not skill.on_floor:
            return Pose(*self._path[-1], item.pose.yaw)
        moved = skill.load_on_floor(self.load, self.track[-1], self.track[0].point) if self.track else None
        return (moved or item).pose

    @contextmanager
    def timing_decision(self) -> Iterator[None]:
        """Time one pass of the outer loop, for the result's `slowest_decision_s`."""
        started = self.stopwatch.seconds
        try:
            yield
        finally:
            self._slowest_decision_s = max(self._slowest_decision_s, self.stopwatch.seconds - started)

    def drove(self, trail: Path) -> None:
        self.distance_m += path_length((*self._path[-1:], *trail))
        for point in trail:
            if not self._path or point != self._path[-1]:
                self._path.append(point)

    def grasped(self, load: Load, at: Point) -> None:
        self._end_move()
        self.load, self._path = load, self._path or [at]

    def passed(self, pose: Pose) -> None:
        """Add a pose to the track. Of three poses in a row on one straight or one turn, the middle one is dropped."""
        if pose in self.track[-1:]:
            return
        if len(self.track) > 1 and _lies_between(self.track[-2], self.track[-1], pose):
            self.track.pop()
        self.track.append(pose)
        self.drove((pose.point,))

    def released(self, action: Optional[ManipulationAction]) -> None:
        """Record that the load stands again. `action` is what moved it, or None if it has stayed where it was."""
        if action is not None:
            self._actions.append(action)
            self.relocations += 1
        self.load, self._path, self.track = None, self._path[-1:], []
        self._on_relocation()

    def lost_load(self) -> None:
        """Record that the load is gone from the gripper and from the map. The drive with it counts as a plain move."""
        self.load, self.track = None, []

    def moved_without_holding(self, action: ManipulationAction) -> None:
        """Record an action that has moved an object with no grasp and no release."""
        self.drove(action.path[:1])
        self._end_move()
        self._actions.append(action)
        self.relocations += 1
        self.distance_m += path_length(action.path)
        self._path = [action.path[-1]]
        self._on_relocation()

    def result(self, outcome: Outcome, cause: Cause, reason: str, trail: Path = ()) -> RunResult:
        """Return the run so far, with the `trail` of a drive that is under way."""
        actions = list(self._actions)
        path = self.path + (self.unfinished.path[:1] if self.unfinished else trail)
        if self.load is not None:
            reason += f"; the robot still holds {self.load.item.id}"
        elif len(path) > 1:
            actions.append(Move(path))
        if self.unfinished:
            actions.append(self.unfinished)
        planning_s = self.stopwatch.seconds
        return RunResult(
            outcome, reason, tuple(actions), planning_s, self._slowest_decision_s, self.usage, cause=cause
        )

    def start_next_run(self) -> None:
        """Begin the next goal's record where the last `result` ended. A relocation under way counts for the next."""
        self._actions, self.relocations = [], 0
        self._slowest_decision_s, self.usage = 0.0, LlmUsage()
        self._path = self._path if self.load else self._path[-1:]
        self.stopwatch.restart()

    def _end_move(self) -> None:
        if len(self._path) > 1:
            self._actions.append(Move(self.path))
            self._path = self._path[-1:]


def _lies_between(start: Pose, middle: Pose, end: Pose) -> bool:
    """Return whether three poses lie in order on one straight line, or on one turn on the spot of under 2 rad."""
    first_turn, second_turn = wrap_angle(middle.yaw - start.yaw), wrap_angle(end.yaw - middle.yaw)
    direct = path_length((start.point, end.point))
    through = path_length((start.point, middle.point, end.point))
    if through < 1e-9:
        return first_turn * second_turn > 0 and abs(first_turn + second_turn) < 2
    return through - direct < 1e-9 and max(abs(first_turn), abs(second_turn)) < 1e-6
