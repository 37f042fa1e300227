"""What has been done so far, and how long the thinking took."""

from __future__ import annotations

from contextlib import contextmanager
from typing import Callable, Iterator, List, Optional

from namo_core.values.actions import Action, Carry, LlmUsage, Move, Push
from namo_core.values.geometry import Path, Point, Pose, path_length
from namo_core.values.result import Outcome, RunResult
from namo_core.values.snapshot import Load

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

    def _switch(self, running: bool) -> None:
        self._total, self._since, self._running = self.seconds, self._clock(), running


class Logbook:
    """The plan tau of Alg. 1. A carry enters it when the object stands again."""

    def __init__(self, clock: Clock) -> None:
        self.clock = Stopwatch(clock)
        self.usage = LlmUsage()
        self.slowest_decision_s = 0.0
        self.relocations = 0
        self.distance_m = 0.0
        self.load: Optional[Load] = None
        self._actions: List[Action] = []
        self._path: List[Point] = []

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
        self._actions.append(Carry(self.load.item.id, self.load.grasp, pose, tuple(self._path)))
        self.relocations += 1
        self.load, self._path = None, self._path[-1:]

    def pushed(self, action: Push) -> None:
        self.drove(action.path[:1])
        self._end_move()
        self._actions.append(action)
        self.relocations += 1
        self.distance_m += path_length(action.path)
        self._path = [action.path[-1]]

    def lost(self) -> None:
        """The load is gone from the gripper and from the map. The way driven with it counts as a move."""
        self.load = None

    def close(self, outcome: Outcome, reason: str) -> RunResult:
        if self.load is None:
            self._end_move()
        else:
            reason += f"; the robot still holds {self.load.item.id}"
        actions = tuple(self._actions)
        return RunResult(outcome, reason, actions, self.clock.seconds, self.slowest_decision_s, self.usage)

    def _end_move(self) -> None:
        if len(self._path) > 1:
            self._actions.append(Move(tuple(self._path)))
            self._path = self._path[-1:]
