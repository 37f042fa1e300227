"""Putting the lines of an audit log together into goals and relocations."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Dict, Iterable, List, NamedTuple, Optional

from namo_decision.audit.entries import (
    Entry,
    GoalEnded,
    GoalStarted,
    Header,
    PlannedRelocation,
    RelocationEnded,
    RelocationStarted,
    RelocationStatus,
    Started,
    XyYaw,
)
from namo_decision.audit.reader import Line


@dataclass
class LoggedGoal:
    """`start` is None if the goal never began, or if its line has been rotated away. `end` is None while it is open."""

    number: int
    time: datetime
    start: Optional[GoalStarted] = None
    end: Optional[GoalEnded] = None
    duration_s: Optional[float] = None
    """By the robot's clock. It is None if the log does not have both ends in one life of the node."""


@dataclass
class LoggedRelocation:
    """One relocation, over all the goals that it has lasted. `goal` is the number of the first of them."""

    number: int
    time: datetime
    goal: Optional[int]
    start: PlannedRelocation
    planned: Optional[XyYaw] = None
    """The place that was planned last."""
    end: Optional[RelocationEnded] = None
    """None if it is still under way, or the node died during it."""

    @property
    def reached(self) -> Optional[XyYaw]:
        """Where the object was last known to be, after the robot had begun to move it."""
        return self.end.to if self.end else None

    @property
    def may_have_moved(self) -> bool:
        return self.end is None or self.end.status is not RelocationStatus.NOT_MOVED


class LoggedEvent(NamedTuple):
    """Any other entry, such as an approval or a restart."""

    time: datetime
    goal: Optional[int]
    entry: Entry


@dataclass
class History:
    goals: List[LoggedGoal] = field(default_factory=list)
    relocations: List[LoggedRelocation] = field(default_factory=list)
    events: List[LoggedEvent] = field(default_factory=list)

    @property
    def times(self) -> List[datetime]:
        """When each goal, relocation and event began, in order."""
        return sorted(each.time for rows in (self.goals, self.relocations, self.events) for each in rows)

    def on(self, day: date) -> History:
        """Return what began on one day, by the robot's time zone. The numbers stay those of the whole log."""
        return History(
            [goal for goal in self.goals if goal.time.date() == day],
            [relocation for relocation in self.relocations if relocation.time.date() == day],
            [event for event in self.events if event.time.date() == day],
        )


def history_of(lines: Iterable[Line]) -> History:
    builder = _HistoryBuilder()
    for header, entry in lines:
        builder.add(header, entry)
    return builder.history


class _HistoryBuilder:
    def __init__(self) -> None:
        self.history = History()
        self._open_goals: Dict[Optional[str], LoggedGoal] = {}
        self._started_at_s: Dict[Optional[str], float] = {}
        """The robot's clock at the start of each open goal that began after the last restart."""
        self._open_relocation: Optional[LoggedRelocation] = None
        self._relocation_before_restart: Optional[LoggedRelocation] = None

    def add(self, header: Header, entry: Entry) -> None:
        if isinstance(entry, GoalStarted):
            self._new_goal(header).start = entry
            self._started_at_s[header.goal] = header.clock_s
        elif isinstance(entry, GoalEnded):
            self._end_goal(header, entry)
        elif isinstance(entry, (RelocationStarted, RelocationEnded)):
            self._update_relocation(header, entry)
        else:
            self.history.events.append(LoggedEvent(header.time, self._goal_number(header), entry))
        if isinstance(entry, Started):
            self._started_at_s.clear()
            self._relocation_before_restart = self._open_relocation or self._relocation_before_restart
            self._open_relocation = None

    def _new_goal(self, header: Header) -> LoggedGoal:
        goal = self._open_goals[header.goal] = LoggedGoal(len(self.history.goals) + 1, header.time)
        self.history.goals.append(goal)
        return goal

    def _goal_of(self, header: Header) -> LoggedGoal:
        return self._open_goals.get(header.goal) or self._new_goal(header)

    def _goal_number(self, header: Header) -> Optional[int]:
        return None if header.goal is None else self._goal_of(header).number

    def _end_goal(self, header: Header, entry: GoalEnded) -> None:
        goal = self._goal_of(header)
        del self._open_goals[header.goal]
        goal.end = entry
        started_at_s = self._started_at_s.pop(header.goal, None)
        if started_at_s is not None and started_at_s <= header.clock_s:  # A simulated clock may be reset.
            goal.duration_s = header.clock_s - started_at_s

    def _update_relocation(self, header: Header, entry: PlannedRelocation) -> None:
        relocation = self._open_relocation
        if relocation is None and entry.planned is None:  # A restarted node has found a load in the gripper.
            relocation = self._relocation_before_restart
        if relocation is None or relocation.start.object != entry.object:
            relocations = self.history.relocations
            relocation = LoggedRelocation(len(relocations) + 1, header.time, self._goal_number(header), entry)
            relocations.append(relocation)
        relocation.planned = entry.planned or relocation.planned
        relocation.end = entry if isinstance(entry, RelocationEnded) else None
        goes_on = relocation.end is None or relocation.end.status is RelocationStatus.INTERRUPTED
        self._open_relocation, self._relocation_before_restart = relocation if goes_on else None, None
