"""Prints the history in an audit log as tables."""

from __future__ import annotations

from collections import Counter
from datetime import timedelta
from typing import Iterable, Iterator, Optional, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from namo_decision.audit import entries
from namo_decision.audit.history import History, LoggedGoal
from namo_sim.wording import counted, printable

_OPEN, _UNFINISHED = "open", "unfinished"
_MEANINGS = {
    _OPEN: "the goal has no outcome; it is under way, or its node died",
    _UNFINISHED: "the relocation has no end; it is under way, or its node died, and `to` is the planned place",
    "interrupted": "the goal ended while the robot held the object, or reached for it",
    "lost": "the object is gone from the gripper and from the map, and `to` is the planned place",
}
_NUMBER_COLUMNS = ("goal", "no.", "duration", "metres", "relocations", "approvals")


def print_history(history: History, console: Console) -> None:
    """Print the totals, and a table each of the goals, the relocations and the other events."""
    console.print(Text(f"{period_text(history)}: {totals_text(history)}"), soft_wrap=True)
    times = history.times
    time_format = "%H:%M:%S" if times[0].date() == times[-1].date() else "%m-%d %H:%M:%S"

    goals = list(_goal_rows(history, time_format))
    titles = ("goal", "time", "to", "outcome", "duration", "metres", "relocations", "approvals")
    _print_table(console, titles, goals)
    for goal in history.goals:
        if goal.end and goal.end.reason:
            console.print(Text(printable(f"goal {goal.number}: {goal.end.reason}")), soft_wrap=True)

    relocations = list(_relocation_rows(history, time_format))
    _print_table(
        console, ("no.", "time", "goal", "object", "class", "skill", "from", "to", "status"), relocations
    )
    used = {_outcome_of(goal) for goal in history.goals} | {row[-1] for row in relocations}
    for word, meaning in _MEANINGS.items():
        if word in used:
            console.print(Text(f"{word}: {meaning}"), soft_wrap=True)

    events = [
        (f"{event.time:{time_format}}", _number_text(event.goal), _event_text(event.entry))
        for event in history.events
    ]
    _print_table(console, ("time", "goal", "event"), events)


def period_text(history: History) -> str:
    """Return the times of the first and the last entry, as in "2025-03-04 08:00 to 16:30"."""
    times = history.times
    first, last = times[0], times[-1]
    last_date = "" if last.date() == first.date() else f"{last:%Y-%m-%d} "
    return f"{first:%Y-%m-%d %H:%M} to {last_date}{last:%H:%M}"


def totals_text(history: History) -> str:
    """Return how many goals had each outcome, and how many objects were moved."""
    outcomes = Counter(map(_outcome_of, history.goals))
    shares = ", ".join(f"{count:,} {printable(outcome)}" for outcome, count in outcomes.most_common())
    goals = counted(len(history.goals), "goal") + (f" ({shares})" if shares else "")
    return f"{goals}, {counted(sum(each.may_have_moved for each in history.relocations), 'relocation')}"


def _goal_rows(history: History, time_format: str) -> Iterator[Sequence[str]]:
    relocations = Counter(each.goal for each in history.relocations if each.may_have_moved)
    approvals = Counter(each.goal for each in history.events if isinstance(each.entry, entries.Approval))
    for goal in history.goals:
        yield (
            str(goal.number),
            f"{goal.time:{time_format}}",
            _place_text(goal.start.center if goal.start else None),
            _outcome_of(goal),
            "" if goal.duration_s is None else str(timedelta(seconds=round(goal.duration_s))),
            f"{goal.end.distance_m:.1f}" if goal.end else "",
            str(relocations[goal.number]),
            str(approvals[goal.number]),
        )


def _relocation_rows(history: History, time_format: str) -> Iterator[Sequence[str]]:
    for relocation in history.relocations:
        start, end = relocation.start, relocation.end
        yield (
            str(relocation.number),
            f"{relocation.time:{time_format}}",
            _number_text(relocation.goal),
            start.object,
            start.class_name,
            start.skill,
            _place_text(start.origin),
            _place_text(relocation.reached or relocation.planned),
            end.status.value if end else _UNFINISHED,
        )


def _event_text(entry: entries.Entry) -> str:
    if isinstance(entry, entries.Started):
        return f"{entry.source} started"
    if isinstance(entry, entries.Approval):
        return (
            f"approval to {entry.skill} {entry.object} to {_place_text(entry.planned)}: {entry.answer.value}"
        )
    if isinstance(entry, entries.EntriesDropped):
        return f"{counted(entry.count, 'line')} missing, since the log could not be written"
    if isinstance(entry, (entries.Forbidden, entries.Allowed)):
        return f"{entry.event} {entry.object}"
    return entry.event


def _outcome_of(goal: LoggedGoal) -> str:
    return goal.end.outcome if goal.end else _OPEN


def _place_text(place: Optional[Sequence[float]]) -> str:
    return "" if place is None else f"{place[0]:.2f}, {place[1]:.2f}"


def _number_text(number: Optional[int]) -> str:
    return "" if number is None else str(number)


def _print_table(console: Console, titles: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title in titles:
        table.add_column(title, justify="right" if title in _NUMBER_COLUMNS else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    if table.rows:
        console.print()
        console.print(table)
