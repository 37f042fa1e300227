"""The keys of a `namo-scenario/1` file."""

from __future__ import annotations

import math
from typing import Any, Callable, Dict, List, Literal, Optional, Tuple

from pydantic import AfterValidator, AliasChoices, BeforeValidator, Field, WrapValidator, model_validator
from typing_extensions import Annotated

from namo_core.compat.renamed import SKILLS_KEYS
from namo_core.configuration.fields import (
    DISTINCT_NAMES,
    Count,
    Name,
    Number,
    Positive,
    Section,
    at_most,
    shaped,
)
from namo_core.configuration.footprint import Footprint, check_one_shape
from namo_core.configuration.polygons import Xy, simple_polygon
from namo_core.values.checks import MAX_GRASPS, checked_skills
from namo_core.values.objects import ObjectClass
from namo_core.values.snapshot import Goal, Robot
from namo_sim.files.limits import MAX_CORNERS, MAX_FIXED, MAX_GOALS, MAX_OBJECTS, MAX_ZONES, MIN_FOV
from namo_sim.world.people import Person

FORMAT = "namo-scenario/1"
FULL_TURN = 6.3
"""A full turn in radians, rounded up as people write it."""


def _polygon_or_path(entry: Any, as_polygon: Callable[[Any], Any]) -> Any:
    """Let text pass, as the path of a mask, and check any other entry of a list of zones as a polygon."""
    return entry if isinstance(entry, str) else as_polygon(entry)


def _ordered_rect(rect: List[float]) -> List[float]:
    if not (rect[0] < rect[2] and rect[1] < rect[3]):
        raise ValueError("must be [x0, y0, x1, y1] with x0 < x1 and y0 < y1")
    return rect


def _field_of_view(angle: float) -> float:
    if angle < MIN_FOV:
        raise ValueError(f"{angle:g} is below the limit of {MIN_FOV:g}")
    if angle > FULL_TURN:
        raise ValueError(f"{angle:g} is more than a full turn; in radians, that is {math.radians(angle):.4g}")
    return math.tau if angle >= 6.28 else angle


XyYaw = Annotated[List[Number], shaped("[x, y] or [x, y, yaw]", 2, 3)]
Size = Annotated[List[Positive], shaped("[size along x, size along y]", 2)]
Rect = Annotated[List[Number], shaped("[x0, y0, x1, y1]", 4), AfterValidator(_ordered_rect)]
Polygon = Annotated[List[Xy], at_most(MAX_CORNERS), AfterValidator(simple_polygon)]
ZoneList = Annotated[List[Annotated[Polygon, WrapValidator(_polygon_or_path)]], at_most(MAX_ZONES)]
Skills = Annotated[Tuple[str, ...], BeforeValidator(checked_skills)]


def _exactly_one(section: Section, first: str, second: str) -> None:
    given = [getattr(section, key) is not None for key in (first, second)]
    if sum(given) != 1:
        raise ValueError(f"{first}, {second}: give one of the two" + (", not both" if all(given) else ""))


class RobotSection(Section):
    start: XyYaw
    radius: Positive = Robot.radius
    footprint: Footprint = Robot.footprint
    speed: Positive = Robot.speed
    skills: Skills = Field(Robot.skills, validation_alias=AliasChoices(*SKILLS_KEYS))
    payload: Positive = Robot.payload
    holonomic: bool = Robot.holonomic
    knows: Optional[Literal["map", "all"]] = None

    @model_validator(mode="after")
    def _one_shape(self) -> RobotSection:
        check_one_shape(self)
        return self


class SensorSection(Section):
    range: Positive
    fov: Annotated[Positive, AfterValidator(_field_of_view)] = Robot.fov
    objects_occlude: bool = False


class GoalSection(Section):
    center: Xy
    radius: Positive = Goal.radius


class ChangeSection(Section):
    id: Name
    pose: Optional[XyYaw] = None

    @model_validator(mode="before")
    @classmethod
    def _has_pose(cls, entries: Any) -> Any:
        """Refuse a change that leaves `pose` out, since here a key with no value means something."""
        if isinstance(entries, dict) and set(entries) == {"id"}:
            raise ValueError("needs a pose: [x, y, yaw], or null to take the object away")
        return entries


class DayGoalSection(GoalSection):
    changes: Annotated[List[ChangeSection], at_most(MAX_OBJECTS)] = Field(default_factory=list)


class ClassSection(Section):
    size: Optional[Size] = None
    polygon: Optional[Polygon] = None
    grasps: Annotated[List[Xy], at_most(MAX_GRASPS)] = Field(default_factory=list)
    movable: bool = ObjectClass.movable
    height: Positive = ObjectClass.height
    mass: Positive = ObjectClass.mass
    skills: Skills = Field(ObjectClass.skills, validation_alias=AliasChoices(*SKILLS_KEYS))
    cost: Optional[Annotated[Number, Field(ge=0)]] = ObjectClass.cost
    needs_approval: bool = False

    @model_validator(mode="after")
    def _one_shape(self) -> ClassSection:
        _exactly_one(self, "size", "polygon")
        return self


class FixedSection(Section):
    label: Name = Field("wall", alias="class")
    rect: Optional[Rect] = None
    polygon: Optional[Polygon] = None

    @model_validator(mode="after")
    def _one_shape(self) -> FixedSection:
        _exactly_one(self, "rect", "polygon")
        return self


class ObjectSection(Section):
    id: Name
    kind: Name = Field(alias="class")
    pose: XyYaw
    stuck: bool = False
    center_of_mass: Optional[Xy] = None


def _in_order(track: List[List[float]]) -> List[List[float]]:
    if not track or any(later[0] <= earlier[0] for earlier, later in zip(track, track[1:])):
        raise ValueError("needs at least one [t, x, y], and times that rise")
    return track


class PersonSection(Section):
    track: Annotated[
        List[Annotated[List[Number], shaped("[t, x, y]", 3)]], at_most(MAX_CORNERS), AfterValidator(_in_order)
    ]
    radius: Positive = Person(()).radius


class ScenarioFile(Section):
    format: str
    name: Optional[Name] = None
    size: Optional[Size] = None
    origin: Optional[Xy] = None
    map: Optional[str] = None
    resolution: Optional[Positive] = None
    robot: RobotSection
    sensor: SensorSection
    goal: Optional[GoalSection] = None
    goals: Optional[Annotated[List[DayGoalSection], at_most(MAX_GOALS)]] = None
    keep_out: ZoneList = Field(default_factory=list)
    keep_clear: ZoneList = Field(default_factory=list)
    h_min: Optional[Count] = None
    classes: Annotated[Dict[Name, ClassSection], DISTINCT_NAMES, at_most(MAX_OBJECTS)] = Field(
        default_factory=dict
    )
    fixed: Annotated[List[FixedSection], at_most(MAX_FIXED)] = Field(default_factory=list)
    objects: Annotated[List[ObjectSection], at_most(MAX_OBJECTS)] = Field(default_factory=list)
    people: Annotated[List[PersonSection], at_most(MAX_OBJECTS)] = Field(default_factory=list)

    @model_validator(mode="after")
    def _has_a_goal(self) -> ScenarioFile:
        if self.goal is None and self.goals is None:
            raise ValueError("goal: is missing")
        _exactly_one(self, "goal", "goals")
        if self.goals == []:
            raise ValueError("goals: needs at least one goal")
        return self

    @model_validator(mode="after")
    def _one_workspace(self) -> ScenarioFile:
        _exactly_one(self, "size", "map")
        if self.size and self.resolution is None:
            raise ValueError("resolution: is missing")
        if self.map and self.origin:
            raise ValueError("origin: a map has its own; give this key only with size")
        return self
