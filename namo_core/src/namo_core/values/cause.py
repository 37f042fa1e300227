"""The machine-readable causes of failures."""

from enum import Enum


class Cause(Enum):
    """Why a step, a plan or a whole run failed. The values appear in run records and messages, so they never change."""

    NONE = "none"
    """Nothing failed."""
    CANCELLED = "cancelled"
    """The goal was cancelled, or replaced by a newer one."""
    INVALID_REQUEST = "invalid_request"
    """The goal or the request was malformed, and was refused."""
    UNAVAILABLE = "unavailable"
    """A sensor, a transform or another node stayed silent past its time limit."""

    START_IN_COLLISION = "start_in_collision"
    """The robot stands too near an obstacle or unknown space, and cannot step away."""
    NO_ROUTE = "no_route"
    """No route to the goal was found, but the map does not prove that there is none."""
    UNREACHABLE = "unreachable"
    """The map shows that no route leads to the goal, whichever objects are moved."""
    ROUTE_UNSEEN = "route_unseen"
    """The route leads over floor that the robot cannot see from where it stands."""

    NO_PLAN = "no_plan"
    """The planner found no relocations that open the route."""
    NO_PLAN_FROM_AFAR = "no_plan_from_afar"
    """The planner found no relocations, but the robot has seen the objects only from a distance."""
    NO_PLACEMENT = "no_placement"
    """The robot holds an object, and the planner found no place to put it down."""
    TIME_LIMIT = "time_limit"
    """The planner ran out of time."""

    DRIVE_FAILED = "drive_failed"
    """A drive or a turn failed for a reason other than a blocked base."""
    BASE_BLOCKED = "base_blocked"
    """The base was stopped on floor that the map shows as free, by glass for example."""
    PERSON_IN_THE_WAY = "person_in_the_way"
    """Someone or something has come onto floor that was free, and blocks the robot."""

    GRASP_FAILED = "grasp_failed"
    """The robot could not take hold of an object, or could not move it with the grasp that it had chosen."""
    MANIPULATION_BLOCKED = "manipulation_blocked"
    """The floor that an object was to be moved over was not free."""
    OBJECT_STUCK = "object_stuck"
    """The robot took hold of an object or leant on it, and it did not move."""
    RELEASE_FAILED = "release_failed"
    """The robot could not put an object down."""

    NO_PROGRESS = "no_progress"
    """The robot keeps coming back to the same place, with nothing new mapped or moved."""
    RELOCATION_LIMIT = "relocation_limit"
    """The run has used up the setting `max_relocations`."""
