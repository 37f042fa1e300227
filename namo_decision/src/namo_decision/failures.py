"""The failures that the loop and its controllers raise. `recoveries/table.py` says what is done about them."""

from __future__ import annotations

from dataclasses import dataclass

from namo_core.costmap.routes import Route
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point
from namo_core.values.grasp import Grasp
from namo_core.values.grid import Cells
from namo_core.values.objects import MapObject
from namo_decision.rules.decisions import Relocate


@dataclass(eq=False)
class Failure(Exception):
    """Something has gone wrong. `message` is a sentence for the user.

    The subclasses add what the recoveries of some causes need. Every other cause has this plain class.
    """

    cause: Cause
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(eq=False)
class RepeatedFailure(Failure):
    """A step has failed. `count` says how many times that step has now failed, this time included.

    The cause `RELEASE_FAILED` has this class.
    """

    count: int


@dataclass(eq=False)
class DriveFailure(RepeatedFailure):
    """A drive along `route` has failed. `ahead` is the point on it that lies one robot radius past the robot.

    The causes `DRIVE_FAILED` and `BASE_BLOCKED` have this class.
    """

    route: Route
    ahead: Point


@dataclass(eq=False)
class GraspFailure(RepeatedFailure):
    """The robot could not move `item` with `grasp`.

    The causes `GRASP_FAILED`, `MANIPULATION_BLOCKED`, `OBJECT_STUCK`, `OBJECT_JAMMED` and `NO_TRACK_TO_OBJECT` have
    this class.
    """

    item: MapObject
    grasp: Grasp


@dataclass(eq=False)
class ApprovalFailure(Failure):
    """Moving `item` has not been approved.

    The cause `NOT_APPROVED` has this class.
    """

    item: MapObject


@dataclass(eq=False)
class PlanFailure(Failure):
    """The planner has found no relocations for `decision`.

    The causes `NO_PLAN` and `NO_PLAN_FROM_AFAR` have this class.
    """

    decision: Relocate


@dataclass(eq=False)
class TrackFailure(Failure):
    """No track was found through a narrow place. `ahead` is the first point of the route that the search did not reach.

    The cause `NO_TRACK` has this class.
    """

    ahead: Point


@dataclass(eq=False)
class UnseenFailure(Failure):
    """The route leads past `cells`, which are unknown and have stayed so.

    The causes `ROUTE_UNSEEN` and `OBSTACLE_UNCONFIRMED` have this class.
    """

    cells: Cells
