"""The format `namo-audit/1`. Each line of a log is one entry, and each kind of entry is a class here."""

from __future__ import annotations

from enum import Enum
from typing import ClassVar, Optional, Tuple

import pydantic
from pydantic import Field, PlainSerializer
from typing_extensions import Annotated

FORMAT = "namo-audit/1"
REFUSED = "refused"
"""The outcome of a goal that was never accepted."""

Number = Annotated[float, Field(allow_inf_nan=False), PlainSerializer(lambda value: round(value, 3))]
Xy = Tuple[Number, Number]
XyYaw = Tuple[Number, Number, Number]


class Answer(Enum):
    """How a request for approval has ended."""

    YES = "yes"
    NO = "no"
    TIMED_OUT = "timed_out"
    WITHDRAWN = "withdrawn"
    """The goal ended, or the object was moved or forbidden, before anyone had answered."""


class RelocationStatus(Enum):
    """What has become of an object that the robot began to move."""

    DONE = "done"
    CUT_SHORT = "cut_short"
    """It stands elsewhere than planned."""
    NOT_MOVED = "not_moved"
    INTERRUPTED = "interrupted"
    """The goal has ended while the robot held it, or reached for it. A later entry says where it was put down."""
    LOST = "lost"
    """It is gone from the gripper and from the map."""


class _Model(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(frozen=True, populate_by_name=True, defer_build=True)


class Header(_Model):
    """The keys that every line has."""

    format: str
    time: pydantic.AwareDatetime
    """The wall time, with its offset from UTC."""
    clock_s: Number
    """The robot's own clock, which is ROS time or the simulator's."""
    event: str
    goal: Optional[str] = None
    """The id of the goal that the entry belongs to, if any."""


class Entry(_Model):
    """The other keys of a line."""

    event: ClassVar[str]


class Started(Entry):
    """A process has begun to write. `source` names the node or the scenario, and `frame` is that of all poses."""

    event = "start"
    source: str
    frame: str


class EntriesDropped(Entry):
    """So many entries are missing here, because the log could not be written for too long."""

    event = "entries_dropped"
    count: int


class GoalStarted(Entry):
    event = "goal"
    center: Xy
    radius: Number


class GoalEnded(Entry):
    event = "outcome"
    outcome: str
    cause: str
    reason: str
    relocations: int
    distance_m: Number


class PlannedRelocation(Entry):
    """The keys that describe a relocation. `planned` is None for a load that the robot finds in its gripper."""

    object: str
    class_name: str = Field(alias="class")
    skill: str
    origin: XyYaw = Field(alias="from")
    planned: Optional[XyYaw]
    outline: Tuple[Xy, ...] = ()
    """The object's outline in its own frame."""


class RelocationStarted(PlannedRelocation):
    """The robot is about to touch an object, or has chosen another place for the one that it holds."""

    event = "relocation_start"


class RelocationEnded(PlannedRelocation):
    """`to` is where the object is now, or None if that is not known."""

    event = "relocation"
    to: Optional[XyYaw]
    status: RelocationStatus


class Approval(PlannedRelocation):
    event = "approval"
    answer: Answer


class Paused(Entry):
    event = "pause"


class Resumed(Entry):
    event = "resume"


class Forbidden(Entry):
    event = "forbid"
    object: str


class Allowed(Entry):
    event = "allow"
    object: str


ENTRIES = {
    kind.event: kind
    for kind in (
        Started,
        EntriesDropped,
        GoalStarted,
        GoalEnded,
        RelocationStarted,
        RelocationEnded,
        Approval,
        Paused,
        Resumed,
        Forbidden,
        Allowed,
    )
}
"""Each kind of entry, by its `event`."""
