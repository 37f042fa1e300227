"""Judges a run record against its scenario."""

from __future__ import annotations

import math
from typing import Any, List, Mapping, NamedTuple, Sequence

import numpy as np
import shapely

from namo_core.errors import InvalidRun
from namo_core.values.result import Outcome
from namo_core.values.snapshot import Goal
from namo_sim.changes import CHANGE_ROOM_M, room_for
from namo_sim.records.replay import Replay, place_text
from namo_sim.records.schema import DayRecordFile, RecordFile, parse_record
from namo_sim.scenario import Change, Scenario
from namo_sim.wording import counted
from namo_sim.world.people import first_approach

_ROOM_SLACK_M = 0.01
"""A change whose room is this near to the limit may be made or left out."""


class Totals(NamedTuple):
    relocations: int
    distance_m: float


def validate_run(scenario: Scenario, record: Mapping[str, Any]) -> Totals:
    """Replay a record, and return its totals. A run that did not reach its goal can be valid too.

    Raises InvalidRun if the run breaks a rule, and InputError if the record is malformed.
    """
    claimed = parse_record(record)
    if isinstance(claimed, DayRecordFile):
        return _validate_day(scenario, claimed)
    if scenario.goals:
        raise InvalidRun("runs: is missing; a scenario with goals needs a run for each")
    return _validate_goal(scenario, scenario.task.goal, claimed, Replay(scenario))


def _validate_day(scenario: Scenario, claimed: DayRecordFile) -> Totals:
    if not scenario.goals:
        raise InvalidRun("runs: the scenario has a single goal, so its record needs actions instead")
    if len(claimed.runs) != len(scenario.goals):
        raise InvalidRun(f"runs: has {len(claimed.runs)}, for {counted(len(scenario.goals), 'goal')}")
    replay, each_goal = Replay(scenario), []
    for index, (goal, run) in enumerate(zip(scenario.goals, claimed.runs)):
        try:
            _make_changes(goal.changes, run.changes, replay)
            replay.start_run()
            each_goal.append(_validate_goal(scenario, goal.goal, run, replay))
        except InvalidRun as fault:
            raise InvalidRun(f"runs[{index}].{fault}") from None
    totals = Totals(sum(each.relocations for each in each_goal), sum(each.distance_m for each in each_goal))
    if (claimed.outcome is Outcome.REACHED) != all(run.outcome is Outcome.REACHED for run in claimed.runs):
        raise InvalidRun(
            f"outcome: is {claimed.outcome.value}, but a day is reached exactly if every goal is"
        )
    _check_totals(Totals(claimed.relocations, claimed.distance_m), totals)
    return totals


def _make_changes(changes: Sequence[Change], claimed_ids: Sequence[str], replay: Replay) -> None:
    """Apply the changes that a run claims, and check that they are exactly those that had room."""
    unmatched: List[str] = list(claimed_ids)
    for change in changes:
        name, room = change.item.id, room_for(change, replay.objects, replay.robot, replay.pose)
        if name in unmatched and room >= CHANGE_ROOM_M - _ROOM_SLACK_M:
            unmatched.remove(name)
            replay.change(change)
        elif room > CHANGE_ROOM_M + _ROOM_SLACK_M:
            raise InvalidRun(f"changes: leaves out {name}, although its change has room")
    if unmatched:
        raise InvalidRun(
            f"changes: has {unmatched[0]}, but the goal has no such change with {CHANGE_ROOM_M} m of room"
        )


def _validate_goal(scenario: Scenario, goal: Goal, claimed: RecordFile, replay: Replay) -> Totals:
    for index, entry in enumerate(claimed.actions):
        try:
            replay.follow(entry.action())
        except InvalidRun as fault:
            raise InvalidRun(f"actions[{index}]: {fault}") from None
    try:
        replay.check_keep_clear()
    except InvalidRun as fault:
        raise InvalidRun(f"actions: {fault}") from None
    totals = Totals(replay.relocations, replay.distance)
    if claimed.outcome is Outcome.REACHED:
        end = replay.trail[-1]
        if math.dist(end, goal.center) > goal.radius + replay.slack:
            raise InvalidRun(
                f"outcome: is reached, but the robot ends outside the goal, at {place_text(end)}"
            )
        if totals.relocations < (scenario.h_min or 0):
            raise InvalidRun(f"outcome: is reached with {totals.relocations} relocations, fewer than h_min")
    _check_totals(Totals(claimed.relocations, claimed.distance_m), totals)
    if scenario.people:
        _check_trace(scenario, np.array(claimed.trace or [[0, *replay.trail[0]]]), replay)
    return totals


def _check_totals(claimed: Totals, found: Totals) -> None:
    if claimed.relocations != found.relocations:
        raise InvalidRun(f"relocations: is {claimed.relocations}, but the actions hold {found.relocations}")
    if abs(claimed.distance_m - found.distance_m) > 0.05 + found.distance_m / 100:
        raise InvalidRun(
            f"distance_m: is {claimed.distance_m:.2f}, but the paths give {found.distance_m:.2f}"
        )


def _check_trace(scenario: Scenario, trace: Any, replay: Replay) -> None:
    """Check that the timed trace follows the actions at a possible speed, and never drives into a person."""
    steps = np.diff(trace, axis=0)
    lengths, robot = np.hypot(*steps[:, 1:].T), scenario.task.robot
    if (steps[:, 0] <= 0).any() or (lengths > 1.05 * robot.speed * steps[:, 0] + 1e-3).any():
        raise InvalidRun("trace: goes back in time, or is faster than the robot")
    off = shapely.distance(shapely.LineString(replay.trail[:1] + replay.trail), shapely.points(trace[:, 1:]))
    if lengths.sum() < 0.95 * replay.distance or off.max() > replay.slack:
        raise InvalidRun("trace: is not the path of the actions")
    time = first_approach(scenario.people, trace, robot.inner_radius - replay.slack, step=0.05)
    if time is not None:
        raise InvalidRun(f"trace: the robot drives towards a person whom it touches, at {time:.1f} s")
