"""Preemption: a node runs one goal at a time, a new goal withdraws the earlier ones, and each ends exactly once."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from typing import Any, Deque, Optional

from namo_core.errors import Cancelled, NamoError, Replaced


class Job(ABC):
    """One goal that a server has received. `withdrawn` says why it should stop, once it should."""

    def __init__(self, goal: Any, goal_id: str = "") -> None:
        self.goal, self.id = goal, goal_id
        self.withdrawn: Optional[Cancelled] = None

    def withdraw(self, reason: Cancelled) -> None:
        """Ask the job to stop. The first reason is kept."""
        self.withdrawn = self.withdrawn or reason

    def check(self) -> None:
        """Raise Cancelled if the job has been withdrawn."""
        if self.withdrawn:
            raise self.withdrawn.with_traceback(None)

    @abstractmethod
    def accept(self) -> None:
        """Tell the client that work on the goal has begun."""

    @abstractmethod
    def execute(self) -> Any:
        """Work on the goal, and return its result or raise a NamoError."""

    @abstractmethod
    def feedback(self, message: Any) -> None: ...

    @abstractmethod
    def finish(self, result: Any) -> None:
        """End the goal with a result."""

    @abstractmethod
    def fail(self, error: NamoError) -> None:
        """End the goal with an error."""


class GoalQueue:
    """The open jobs, oldest first. Any thread may add and withdraw them, and one thread runs them."""

    def __init__(self) -> None:
        self._jobs: Deque[Job] = deque()

    @property
    def is_idle(self) -> bool:
        return not self._jobs

    @property
    def current(self) -> Job:
        return self._jobs[0]

    @property
    def successor(self) -> Optional[Job]:
        """The job that has replaced the running one, unless it has been withdrawn too."""
        jobs = self._jobs.copy()
        if len(jobs) > 1 and isinstance(jobs[0].withdrawn, Replaced) and not jobs[-1].withdrawn:
            return jobs[-1]
        return None

    def add(self, job: Job) -> None:
        earlier = self._jobs.copy()
        self._jobs.append(job)  # First, so that a job which finds itself replaced also finds its successor.
        for each in earlier:
            each.withdraw(Replaced())

    def withdraw_all(self, reason: Cancelled) -> None:
        for job in self._jobs.copy():
            job.withdraw(reason)

    def run_next(self) -> None:
        """Run the oldest job, and end it. After a `hand_over`, what it returns or raises ends the successor."""
        job = self.current
        try:
            job.check()
            job.accept()
            result = job.execute()
        except NamoError as error:
            self.current.fail(error)
        else:
            self.current.finish(result)
        finally:
            self._jobs.popleft()

    def hand_over(self, result: Any, successor: Job) -> None:
        """End the running job with a result, from within its `execute`, which then goes on for `successor`."""
        self._jobs.popleft().finish(result)
        while self.current is not successor:
            self._jobs.popleft().fail(Replaced())
        successor.accept()
