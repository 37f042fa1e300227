"""How a run ends: its outcome, the cause, and the sentence for the user."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple, Optional, Tuple

from namo_core.values.cause import Cause
from namo_core.values.narrow_place import NarrowPlace
from namo_core.values.objects import MapObject
from namo_core.values.result import Outcome, RunResult
from namo_decision.blockers import what_is_in_the_way
from namo_decision.bottlenecks import find_narrow_place, measure_narrow_place
from namo_decision.context import Context
from namo_decision.events import Event
from namo_decision.failures import Failure, RepeatedFailure, TrackFailure
from namo_decision.keep_out import names_text, zones_closing_route, zones_under_robot
from namo_decision.operator.forbidden_blockers import forbidden_blockers
from namo_decision.proof import is_provably_unreachable
from namo_decision.recoveries.runner import FailureHistory
from namo_decision.reporting import place_text


class Ending(NamedTuple):
    outcome: Outcome
    cause: Cause
    reason: str
    narrow_place: Optional[NarrowPlace] = None


REACHED = Ending(Outcome.REACHED, Cause.NONE, "")

_NO_WAY_ON = (Cause.START_IN_COLLISION, Cause.NO_ROUTE, Cause.UNREACHABLE)
_GRASP_CAUSES = (Cause.GRASP_FAILED, Cause.MANIPULATION_BLOCKED, Cause.OBJECT_JAMMED)
_BLACKLISTING_CAUSES = (
    Cause.NO_PLAN,
    Cause.NO_TRACK,
    Cause.OBJECT_STUCK,
    Cause.DRIVE_FAILED,
    Cause.BASE_BLOCKED,
    Cause.OBSTACLE_UNCONFIRMED,
)
"""The other causes whose recoveries rule a route out."""
_MINOR_CAUSES = (*_GRASP_CAUSES, Cause.RELEASE_FAILED, Cause.TURN_FAILED, Cause.PERSON_IN_THE_WAY)


def result_of(ending: Ending, robot: Context) -> RunResult:
    """Return a run's result. Unless the goal was reached, its reason also says what is left in keep-clear zones."""
    result = robot.recorder.result(ending.outcome, ending.cause, ending.reason)
    left = robot.layers.misplaced_objects.left_in_zones
    reason = "" if ending.outcome is Outcome.REACHED else "; ".join([result.reason, *map(str, left)])
    return replace(result, reason=reason, left_in_zones=left, narrow_place=ending.narrow_place)


def give_up(failure: Failure, history: FailureHistory, robot: Context) -> Ending:
    """Report a failure that no recovery could mend, and return how the run ends."""
    ending = _explain(failure, history, robot)
    is_closed_by_map = ending.cause is Cause.UNREACHABLE
    if is_closed_by_map:
        ending = _proven_or_not(ending, robot)
    ending = _blame_zones(ending, robot, is_closed_by_map) or _blame_objects(failure, ending, robot)
    ending = _blame_narrow_place(failure, history, ending, robot)
    robot.reporter.failing(robot.costmap, ending.reason)
    robot.notify(Event.GOAL_FAILED)
    return ending


def _proven_or_not(ending: Ending, robot: Context) -> Ending:
    """Return the ending of a goal to which the costmap has no route. It is infeasible only if the map proves that."""
    if is_provably_unreachable(robot.costmap.snapshot, robot.task):
        return ending._replace(outcome=Outcome.INFEASIBLE)
    return _gave_up(
        Cause.NO_ROUTE, "no way to the goal was found, though the map does not prove that there is none"
    )


def _blame_narrow_place(failure: Failure, history: FailureHistory, ending: Ending, robot: Context) -> Ending:
    """Return an ending that also names the narrow place which has led to it, if one has."""
    snapshot, body, place = robot.costmap.snapshot, robot.task.robot, None
    if failure.cause in _NO_WAY_ON and not robot.layers.virtual_walls.walls:
        place = find_narrow_place(snapshot, body, robot.goal)
    no_track = history.latest([Cause.NO_TRACK])
    if (
        place is None
        and ending.cause in (Cause.NO_TRACK, Cause.NO_PROGRESS)
        and isinstance(no_track, TrackFailure)
    ):
        place = measure_narrow_place(snapshot, body, no_track.ahead)
    return (
        ending if place is None else ending._replace(reason=f"{ending.reason}; {place}", narrow_place=place)
    )


def _blame_zones(ending: Ending, robot: Context, is_closed_by_map: bool) -> Optional[Ending]:
    """Return an ending that names the keep-out zones which have led to this one, or None if none has."""
    if ending.cause is Cause.KEEP_OUT_ZONE:
        return ending._replace(outcome=Outcome.INFEASIBLE)
    zones = zones_under_robot(robot) if ending.cause is Cause.START_IN_COLLISION else ()
    if zones:
        return _gave_up(Cause.KEEP_OUT_ZONE, f"the robot stands in {names_text(zones)}, and has no route out")
    zones = zones_closing_route(robot) if is_closed_by_map else ()
    if zones:
        return Ending(ending.outcome, Cause.KEEP_OUT_ZONE, f"the only route is closed by {names_text(zones)}")
    return None


def _blame_objects(failure: Failure, ending: Ending, robot: Context) -> Ending:
    """Return an ending that also says what is in the way. With virtual walls in the map, no object is to blame."""
    if robot.layers.virtual_walls.walls:
        return ending
    blockers = what_is_in_the_way(robot.costmap, robot.task.goal, robot.layers.blacklist)
    if blockers.text:
        ending = ending._replace(reason=f"{ending.reason}: {blockers.text}")
    is_closed_by_map = failure.cause is Cause.UNREACHABLE and ending.cause in _NO_WAY_ON
    if is_closed_by_map and any(item.stuck for item in blockers.objects):
        ending = ending._replace(cause=Cause.OBJECT_STUCK)
    if failure.cause in (Cause.NO_ROUTE, Cause.UNREACHABLE):
        ending = _blame_forbidden(blockers.objects, robot) or ending
    return ending


def _explain(failure: Failure, history: FailureHistory, robot: Context) -> Ending:
    """Return the ending for a failure. Where an earlier one has led to it, the ending names that one's cause.

    Only the map itself can prove a goal infeasible. A virtual wall, or someone who has come since, proves nothing.
    """
    walls, waited_at = robot.layers.virtual_walls.walls, robot.watcher.waited_in_vain_at
    if failure.cause in _NO_WAY_ON and walls:
        reason = f"the base was stopped at {place_text(walls[-1].pose)}, on floor that looks free"
        return _gave_up(Cause.BASE_BLOCKED, reason, history.latest([Cause.BASE_BLOCKED]))
    if (
        failure.cause in _NO_WAY_ON
        and waited_at
        and robot.layers.dynamic_obstacles.is_marked_static(waited_at)
    ):
        place, seconds = place_text(waited_at), robot.settings.patience
        reason = f"something has come to {place}, and did not leave within {seconds:g} s"
        return _gave_up(Cause.PERSON_IN_THE_WAY, reason)
    if failure.cause is Cause.NO_ROUTE:
        earlier = _earlier_setback(history, robot) or failure
        return _gave_up(earlier.cause, f"{earlier.message}, and nothing is left to explore")
    if failure.cause is Cause.NO_PROGRESS:
        return _gave_up(failure.cause, failure.message, _earlier_setback(history, robot))
    if isinstance(failure, RepeatedFailure):
        return _gave_up(failure.cause, "a step kept failing", failure)
    return _gave_up(failure.cause, failure.message)


def _blame_forbidden(blockers: Tuple[MapObject, ...], robot: Context) -> Optional[Ending]:
    """Return the ending of a goal that is cut off by objects which must not be moved. Those prove nothing either."""
    layer, objects = robot.layers.forbidden_objects, forbidden_blockers(robot.costmap, robot.goal, blockers)
    if not objects:
        return None
    cause = Cause.NOT_APPROVED if any(map(layer.is_refused, objects)) else Cause.OBJECT_FORBIDDEN
    return _gave_up(cause, "; ".join(f"{item.id} is in the way, and {layer.why(item)}" for item in objects))


def _earlier_setback(history: FailureHistory, robot: Context) -> Optional[Failure]:
    """Return the earlier failure that best explains why the robot got no further.

    A blacklisted grasp comes first, because it is also why later plans fail. Then comes the latest failure that ruled
    a route out, and only then one that the robot got over.
    """
    grasp = history.latest(_GRASP_CAUSES) if robot.layers.blacklist.failed_grasps else None
    return (
        grasp
        or history.latest(_BLACKLISTING_CAUSES)
        or history.latest([Cause.ROUTE_UNSEEN])
        or history.latest(_MINOR_CAUSES)
    )


def _gave_up(cause: Cause, reason: str, detail: Optional[Failure] = None) -> Ending:
    return Ending(Outcome.GAVE_UP, cause, reason if detail is None else f"{reason}: {detail.message}")
