"""A day, which is a scenario with several goals: the runs to its goals, and their totals."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import List, NamedTuple, Sequence, Tuple

from namo_core.values.actions import LlmUsage, Move
from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose
from namo_core.values.result import Outcome, RunResult
from namo_sim.changes import after_changes, changes_with_room
from namo_sim.scenario import Change, Scenario
from namo_sim.wording import counted

IDLE_S = 1.0
"""How long the robot stands, with its sensor on, between people's changes and the next goal."""


def not_begun(outcome: Outcome, cause: Cause, reason: str) -> RunResult:
    """Return the run to a goal that the robot never took up."""
    return RunResult(outcome, reason, (), 0.0, cause=cause)


NOT_SENT = not_begun(Outcome.CANCELLED, Cause.CANCELLED, "the day was cancelled before this goal")


class GoalRun(NamedTuple):
    """The changes that people made before one goal, and the run to that goal."""

    changes: Tuple[Change, ...]
    result: RunResult


@dataclass(frozen=True)
class DayResult(RunResult):
    """The `runs` to a scenario's goals, in order. The fields of `RunResult` hold their totals.

    The day is reached if every goal was, and cancelled if one was. Otherwise it has the outcome and the cause of the
    first goal that was missed.
    """

    runs: Tuple[GoalRun, ...] = ()


def day_result(scenario: Scenario, runs: Sequence[GoalRun], unsent: RunResult = NOT_SENT) -> DayResult:
    """Return the result of a day from the runs to its first goals. Each later goal gets the run `unsent`."""
    runs = _with_unsent_goals(scenario, runs, unsent)
    results = [run.result for run in runs]
    missed = [index for index, each in enumerate(results) if each.outcome is not Outcome.REACHED]
    cancelled = [index for index in missed if results[index].outcome is Outcome.CANCELLED]
    decisive, reason = results[-1], ""
    if missed:
        index = (cancelled or missed)[0]
        decisive = results[index]
        reason = f"{len(results) - len(missed)} of {len(results)} goals reached; goal {index + 1}: {decisive.reason}"
    return DayResult(
        outcome=decisive.outcome,
        reason=reason,
        actions=tuple(action for each in results for action in each.actions),
        planning_s=sum(each.planning_s for each in results),
        slowest_decision_s=max(each.slowest_decision_s for each in results),
        usage=reduce(LlmUsage.plus, (each.usage for each in results)),
        trace=tuple(moment for each in results for moment in each.trace),
        cause=decisive.cause,
        left_in_zones=results[-1].left_in_zones,
        narrow_place=decisive.narrow_place,
        invalid_plans=sum(each.invalid_plans for each in results),
        invalid_answers=sum(each.invalid_answers for each in results),
        guide=results[0].guide,
        runs=tuple(runs),
    )


def goal_line(index: int, scenario: Scenario, result: RunResult) -> str:
    """Return a line that says how the run to one of a day's goals has ended. It counts the goals from 1."""
    totals = f"{counted(result.relocations, 'relocation')}, {result.distance_m:.1f} m"
    line = f"goal {index + 1} of {len(scenario.goals)}: {result.outcome.value}, {totals}"
    return f"{line}; {result.reason}" if result.reason else line


def _with_unsent_goals(scenario: Scenario, runs: Sequence[GoalRun], unsent: RunResult) -> List[GoalRun]:
    """Return a run for every goal. People go on with their changes when the robot has stopped, as a record requires."""
    completed, objects, robot_at = list(runs), scenario.objects, scenario.start
    for index, goal in enumerate(scenario.goals):
        if index == len(completed):
            changes = changes_with_room(goal.changes, objects, scenario.task.robot, robot_at)
            completed.append(GoalRun(changes, unsent))
        changes, result = completed[index]
        objects = after_changes(objects, changes)
        moved_to = {each.object_id: each.to for each in result.actions if not isinstance(each, Move)}
        objects = tuple(item.at(moved_to.get(item.id, item.pose)) for item in objects)
        for last in result.actions[-1:]:
            robot_at = Pose(*(last.track or last.path)[-1])
    return completed
