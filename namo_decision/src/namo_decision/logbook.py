"""What has been done so far, and how long the thinking took."""

from __future__ import annotations

from contextlib import contextmanager
from typing import Callable, Iterator, List, Optional

from namo_core.skills.execution import Execution
from namo_core.skills.registry import skill_of
from namo_core.values.actions import Action, LlmUsage, ManipulationAction, Move
from namo_core.values.geometry import Path, Point, Pose, path_length, wrap_angle
from namo_core.values.result import Outcome, RunResult
from namo_core.values.snapshot import Load, Robot

Clock = Callable[[], float]


class Stopwatch:
    """Runs from its creation, except where it is set not to."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._total, self._since, self._running = 0.0, clock(), True

    @property
    def seconds(self) -> float:
        return self._total + (self._clock() - self._since if self._running else 0.0)

    @contextmanager
    def set(self, running: bool) -> Iterator[None]:
        before = self._running
        self._switch(running)
        try:
            yield
        finally:
            self._switch(before)

    def restart(self) -> None:
        self._total, self._since = 0.0, self._clock()

    def _switch(self, running: bool) -> None:
        self._total, self._since, self._running = self.seconds, self._clock(), running


class Logbook:
    """The plan tau of Alg. 1. A carry enters it when the object stands again."""

    def __init__(self, clock: Clock, on_relocation: Callable[[], None] = lambda: None) -> None:
        self.clock, self._on_relocation = Stopwatch(clock), on_relocation
        self.usage = LlmUsage()
        self.slowest_decision_s = 0.0
        self.relocations = 0
        self.distance_m = 0.0
        self.load: Optional[Load] = None
        self._actions: List[Action] = []
        self._path: List[Point] = []
        self.track: List[Pose] = []
        """Of the haul under way."""
        self.push: Optional[ManipulationAction] = None
        """As much of the push under way as has been done."""

    def drove(self, trail: Path) -> None:
        self.distance_m += path_length((*self._path[-1:], *trail))
        for point in trail:
            if not self._path or point != self._path[-1]:
                self._path.append(point)

    def lifted(self, load: Load, at: Point) -> None:
        self._end_move()
        self.load, self._path = load, self._path or [at]

    def placed(self, pose: Pose) -> None:
        assert self.load is not None
        item, grasp = self.load
        done = Execution(item, grasp, pose, Robot(), tuple(self._path), tuple(self.track))
        action = skill_of(grasp).as_executed(done)
        if action is not None:
            self._actions.append(action)
            self.relocations += 1
        self.load, self._path, self.track = None, self._path[-1:], []
        self._on_relocation()

    def hauled(self, pose: Pose) -> None:
        """Of three poses in a row along one straight or one turn, the middle one is left out."""
        track = self.track
        if pose in track[-1:]:
            return
        if len(track) > 1 and _is_on_the_way(track[-2], track[-1], pose):
            track.pop()
        track.append(pose)
        self.drove((pose.point,))

    def pushed(self, action: ManipulationAction) -> None:
        self.drove(action.path[:1])
        self._end_move()
        self._actions.append(action)
        self.relocations += 1
        self.distance_m += path_length(action.path)
        self._path = [action.path[-1]]
        self._on_relocation()

    def lost(self) -> None:
        """The load is gone from the gripper and from the map. The way driven with it counts as a move."""
        self.load, self.track = None, []

    def result(self, outcome: Outcome, reason: str, trail: Path = ()) -> RunResult:
        """The run so far, with the `trail` of a drive that is under way."""
        path, actions = (*self._path, *(self.push.path[:1] if self.push else trail)), tuple(self._actions)
        if self.load is not None:
            reason += f"; the robot still holds {self.load.item.id}"
        elif len(path) > 1:
            actions += (Move(path),)
        if self.push:
            actions += (self.push,)
        return RunResult(outcome, reason, actions, self.clock.seconds, self.slowest_decision_s, self.usage)

    def turn_over(self) -> None:
        """Begin the next run where the last `result` ended. A relocation that is under way counts for the next."""
        self._actions, self.relocations, self.slowest_decision_s, self.usage = [], 0, 0.0, LlmUsage()
        self._path = self._path if self.load else self._path[-1:]
        self.clock.restart()

    def _end_move(self) -> None:
        if len(self._path) > 1:
            self._actions.append(Move(tuple(self._path)))
            self._path = self._path[-1:]


def _is_on_the_way(start: Pose, middle: Pose, end: Pose) -> bool:
    first, second = (wrap_angle(b.yaw - a.yaw) for a, b in ((start, middle), (middle, end)))
    direct, through = (
        path_length((start.point, end.point)),
        path_length((start.point, middle.point, end.point)),
    )
    if through < 1e-9:
        return first * second > 0 and abs(first + second) < 2
    return through - direct < 1e-9 and max(abs(first), abs(second)) < 1e-6
