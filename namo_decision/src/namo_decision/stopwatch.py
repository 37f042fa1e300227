"""Measuring planning time, which leaves out the time in which the robot moves or waits."""

from __future__ import annotations

from contextlib import contextmanager
from typing import Callable, ContextManager, Iterator

from namo_core.values.actions import ManipulationAction
from namo_core.values.geometry import Path, Pose, PosePath
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_core.values.ports import Executor, ManipulationMonitor
from namo_core.values.snapshot import Load
from namo_core.values.trail import Trail

Clock = Callable[[], float]


class Stopwatch:
    """Counts the seconds since its creation, except while it is paused."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._total, self._since, self._is_running = 0.0, clock(), True

    @property
    def seconds(self) -> float:
        return self._total + (self._clock() - self._since if self._is_running else 0.0)

    def paused(self) -> ContextManager[None]:
        """Return a context in which time does not count."""
        return self._set(False)

    def running(self) -> ContextManager[None]:
        """Return a context in which time counts, even within a pause."""
        return self._set(True)

    def restart(self) -> None:
        self._total, self._since = 0.0, self._clock()

    @contextmanager
    def _set(self, is_running: bool) -> Iterator[None]:
        before = self._is_running
        self._switch(is_running)
        try:
            yield
        finally:
            self._switch(before)

    def _switch(self, is_running: bool) -> None:
        self._total, self._since, self._is_running = self.seconds, self._clock(), is_running


class TimedExecutor:
    """An executor that pauses a stopwatch during its steps, except while they ask whether the way is clear."""

    def __init__(self, executor: Executor, stopwatch: Stopwatch) -> None:
        self._executor, self._stopwatch = executor, stopwatch

    def now(self) -> float:
        return self._executor.now()

    def wait(self, seconds: float) -> None:
        with self._stopwatch.paused():
            self._executor.wait(seconds)

    def drive(self, path: Path, is_clear: Callable[[], bool], blend: bool = False) -> None:
        with self._stopwatch.paused():
            self._executor.drive(path, self._timed(is_clear), blend)

    def follow(self, track: PosePath, is_clear: Callable[[], bool]) -> None:
        with self._stopwatch.paused():
            self._executor.follow(track, self._timed(is_clear))

    def wait_until_stopped(self) -> bool:
        with self._stopwatch.paused():
            return self._executor.wait_until_stopped()

    def turn(self, yaw: float) -> None:
        with self._stopwatch.paused():
            self._executor.turn(yaw)

    def grasp(self, item: MapObject, grasp: Grasp) -> None:
        with self._stopwatch.paused():
            self._executor.grasp(item, grasp)

    def release(self, load: Load, to: Pose) -> Pose:
        with self._stopwatch.paused():
            return self._executor.release(load, to)

    def manipulate(self, item: MapObject, action: ManipulationAction, monitor: ManipulationMonitor) -> None:
        with self._stopwatch.paused():
            self._executor.manipulate(item, action, monitor._replace(is_clear=self._timed(monitor.is_clear)))

    def take_trail(self) -> Trail:
        return self._executor.take_trail()

    def _timed(self, is_clear: Callable[[], bool]) -> Callable[[], bool]:
        def timed_check() -> bool:
            with self._stopwatch.running():
                return is_clear()

        return timed_check
