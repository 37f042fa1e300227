"""Splits a run into legs, one for each goal, so that each can be drawn like a run to a single goal."""

from __future__ import annotations

from dataclasses import replace
from typing import Iterable, List, NamedTuple, Tuple

from namo_core.values.geometry import Point
from namo_core.values.objects import MapObject
from namo_core.values.result import RunResult
from namo_sim.changes import after_changes
from namo_sim.day import DayResult
from namo_sim.pictures.scenario_ids import with_scenario_ids
from namo_sim.pictures.timeline import state_at
from namo_sim.scenario import Scenario


class Leg(NamedTuple):
    """The run to one goal. `scenario` has only that goal, and the robot and the objects as they were when it was sent.

    People had just `put` some objects where they stand, and `taken` others away from where they stood.
    """

    scenario: Scenario
    result: RunResult
    put: Tuple[MapObject, ...] = ()
    taken: Tuple[MapObject, ...] = ()


def legs_of(scenario: Scenario, result: RunResult) -> List[Leg]:
    """Return a leg for each goal of a day, or the only leg of any other run."""
    if not isinstance(result, DayResult):
        return [Leg(scenario, result)]
    legs, start, before = [], scenario.start, scenario.objects
    for (goal, _), run in zip(scenario.goals, result.runs):
        objects = after_changes(before, run.changes)
        alone = replace(
            scenario, task=replace(scenario.task, goal=goal), start=start, objects=objects, goals=()
        )
        remaining = {item.id for item in objects}
        put = tuple(item for item in objects if item not in before)
        taken = tuple(item for item in before if item.id not in remaining)
        legs.append(Leg(alone, with_scenario_ids(alone, run.result), put, taken))
        end = state_at(alone, legs[-1].result.actions)
        start, before = end.robot, tuple(end.objects.values())
    return legs


def places_of(legs: Iterable[Leg]) -> List[Point]:
    """Return every place at which something happens in some legs."""
    places: List[Point] = []
    for leg in legs:
        places += [leg.scenario.start.point, leg.scenario.task.goal.center]
        places += [point for action in leg.result.actions for point in action.path]
        places += [item.pose.point for item in leg.put + leg.taken]
    return places
