"""The parameters under `namo/`, with their defaults."""

from __future__ import annotations

import contextlib
import math
from dataclasses import fields, replace
from functools import cached_property
from operator import attrgetter
from statistics import fmean
from typing import Any, Dict, List, Mapping, Optional, Tuple, Union

import pydantic
from pydantic import AfterValidator, BeforeValidator, Field
from typing_extensions import Annotated

from namo_core.compat.renamed import with_skills_key
from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_core.values.checks import check_class, check_grid, checked_outline, checked_skills
from namo_core.values.geometry import Outline, Point, Pose, rectangle
from namo_core.values.grasp import HAUL, LIFT
from namo_core.values.grid import Grid
from namo_core.values.objects import ObjectClass
from namo_core.values.snapshot import Goal, Robot

Number = Annotated[float, Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Length = Annotated[Number, Field(ge=0)]
Name = Annotated[str, Field(min_length=1)]
Frame = Annotated[Name, AfterValidator(lambda name: name.lstrip("/") or name)]
"""tf2 refuses the leading slash that tf allowed."""
Topic = Annotated[str, Field(pattern=r"^[/~]?[A-Za-z]\w*(/\w+)*$")]
Skills = Annotated[Tuple[str, ...], BeforeValidator(checked_skills)]
Span = Tuple[Annotated[Number, Field(ge=0.001)], Annotated[Number, Field(le=100)]]
Corners = List[Tuple[Number, Number]]

MAPPERS = ("scan", "layers", "rgbd", "hydra")


class _Section(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(frozen=True, extra="forbid", defer_build=True)


class FrameNames(_Section):
    map: Frame = "map"
    base: Frame = "base_footprint"
    odom: Frame = "odom"


class Workspace(_Section):
    """A fence, if `origin` or `size` is given."""

    origin: Tuple[Number, Number, Number] = (0, 0, 0)
    size: Tuple[Positive, Positive] = (20, 20)
    resolution: Positive = 0.05


class _SectionWithSkills(_Section):
    _accept_earlier_key = pydantic.model_validator(mode="before")(with_skills_key)


class Body(_SectionWithSkills):
    radius: Positive = Robot.radius
    speed: Positive = Robot.speed
    fov: Annotated[Positive, Field(le=6.3)] = Robot.fov
    gripper_width: Positive = Robot.gripper_width
    margin: Annotated[Length, Field(le=0.5)] = Robot.margin
    skills: Skills = Robot.skills
    payload: Positive = Robot.payload
    holonomic: bool = Robot.holonomic


class ClassEntry(_SectionWithSkills):
    size: Optional[Tuple[Positive, Positive]] = None
    polygon: Optional[Corners] = None
    grasps: Corners = Field(default_factory=list)
    movable: bool = ObjectClass.movable
    height: Positive = ObjectClass.height
    mass: Positive = ObjectClass.mass
    skills: Skills = ObjectClass.skills
    cost: Optional[Length] = ObjectClass.cost
    size_range: Optional[Tuple[Span, Span]] = None
    height_range: Optional[Span] = None

    def build(self, name: str) -> ObjectClass:
        size = self.size or (self.size_range and (fmean(self.size_range[0]), fmean(self.size_range[1])))
        if (size is None) == (self.polygon is None):
            raise InputError(f"class {name!r}: give either size or polygon")
        outline = rectangle(*size) if size else tuple(Point(*xy) for xy in self.polygon or ())
        grasps = tuple(Point(*xy) for xy in self.grasps)
        height = (
            self.height if "height" in self.model_fields_set else fmean(self.height_range or [self.height])
        )
        kind = check_class(
            ObjectClass(name, outline, grasps, self.movable, height, self.mass, self.skills, cost=self.cost)
        )
        if not (self.size_range or self.height_range):
            return kind
        if size is None:
            raise InputError(f"class {name!r}: a polygon cannot have a height_range; give size")
        length, width = self.size_range or ((size[0], size[0]), (size[1], size[1]))
        ranges = length, width, self.height_range or (height, height)
        for what, value, (low, high) in zip(("length", "width", "height"), (*size, height), ranges):
            if not low <= value <= high:
                raise InputError(
                    f"class {name!r}: its {what} of {value:g} is not from {low:g} up to {high:g}"
                )
        return replace(kind, ranges=ranges)


class Topics(_Section):
    scan: Union[Topic, Annotated[List[Topic], Field(min_length=1)]] = "scan"
    map: Topic = "map"
    detections: Topic = "namo/detections"
    move_base: Topic = "move_base"
    arm: Topic = "namo/arm"
    cmd_vel: Topic = "cmd_vel"

    @property
    def lasers(self) -> List[str]:
        return [self.scan] if isinstance(self.scan, str) else list(dict.fromkeys(self.scan))


class Scans(_Section):
    object_margin: Length = 0.05
    forget_within: Length = 1.5
    use_map: bool = True
    occupied_from: Optional[Annotated[int, Field(ge=1, le=100)]] = None
    clear_saved_map: bool = False
    robot_outline: Optional[Corners] = None

    @property
    def body(self) -> Optional[Outline]:
        outline = self.robot_outline
        return None if outline is None else checked_outline(outline, "scans/robot_outline")


class Driving(_Section):
    tolerance: Length = 0.1
    spacing: Annotated[Number, Field(ge=0.1)] = 1.5
    handover: Length = 0.4
    corridor: Length = 0.15
    settle: Length = 0.3
    push_speed: Annotated[Number, Field(ge=0.02, le=0.3)] = 0.1
    haul_speed: Annotated[Number, Field(ge=0.05, le=0.5)] = 0.2


class Timeouts(_Section):
    sensors: Positive = 3
    correction: Positive = 5
    supervision: Positive = 2
    progress: Positive = 20
    arm: Positive = 180
    plan: Positive = 60
    server: Positive = 30
    clock: Positive = 30
    start: Positive = 120


def _by_name(classes: Any) -> Any:
    """A list of entries that hold their `name` is accepted too, since not every name can be a ROS key."""
    if isinstance(classes, list) and all(isinstance(entry, dict) and "name" in entry for entry in classes):
        return {entry["name"]: {key: entry[key] for key in entry if key != "name"} for entry in classes}
    return classes


class Config(_Section):
    """Build it with `parse_config`."""

    frames: FrameNames = FrameNames()
    workspace: Workspace = Workspace()
    body: Body = Field(Body(), alias="robot")
    classes: Annotated[Dict[Name, ClassEntry], BeforeValidator(_by_name)] = Field(default_factory=dict)
    zones: List[Corners] = Field(default_factory=list, alias="keep_clear")
    goal_radius: Positive = Goal.radius
    mapper: Name = "scan"
    topics: Topics = Topics()
    scans: Scans = Scans()
    drive: Driving = Driving()
    timeouts: Timeouts = Timeouts()
    tuning: Dict[str, Any] = Field(default_factory=dict, alias="settings")

    @property
    def grows(self) -> bool:
        """Whether the map has no fence. A user's own mapper keeps to `grid`, which it may have indexed by."""
        return self.mapper in MAPPERS and not self.workspace.model_fields_set & {"origin", "size"}

    @cached_property
    def grid(self) -> Grid:
        """The workspace. A map that grows takes only its resolution."""
        space = self.workspace
        return check_grid(Grid.within(Pose(*space.origin), *space.size, space.resolution), "workspace")

    @cached_property
    def robot(self) -> Robot:
        body = self.body
        fov = math.tau if body.fov >= 6.28 else body.fov
        return Robot(
            body.radius,
            body.speed,
            fov,
            body.gripper_width,
            body.margin,
            body.skills,
            body.payload,
            body.holonomic,
        )

    @cached_property
    def object_classes(self) -> Dict[str, ObjectClass]:
        """The actions grasp and release cannot say whether to lift or to hitch, so a class keeps one of the two."""
        classes = {name: entry.build(name) for name, entry in self.classes.items()}
        dropped = HAUL if LIFT in self.body.skills else LIFT
        for name, kind in classes.items():
            if LIFT in kind.skills and HAUL in kind.skills:
                classes[name] = replace(kind, skills=tuple(way for way in kind.skills if way != dropped))
        return classes

    @cached_property
    def skills(self) -> Tuple[str, ...]:
        """Those that the robot has a use for. A class that only a detector describes is lifted."""
        wanted = {LIFT, *(way for kind in self.object_classes.values() for way in kind.skills)}
        return tuple(way for way in self.robot.skills if way in wanted)

    @cached_property
    def keep_clear(self) -> Tuple[Outline, ...]:
        return tuple(checked_outline(zone, f"keep_clear[{index}]") for index, zone in enumerate(self.zones))

    @cached_property
    def settings(self) -> Settings:
        known = [entry.name for entry in fields(Settings)]
        for key in self.tuning:
            if key not in known:
                raise InputError(f"settings/{key}: unknown key; the keys are {', '.join(known)}")
        kinds = {entry.name: entry.metadata["type"] for entry in fields(Settings)}
        return Settings(**{key: _unquoted(value, kinds[key]) for key, value in self.tuning.items()})


def _unquoted(value: Any, kind: type) -> Any:
    """A number in quotes is that number, as in every other section. So is 1e3, which YAML takes for text."""
    with contextlib.suppress(ValueError):
        return kind(value) if isinstance(value, str) else value
    return value


def _overlaid(under: Any, over: Any) -> Any:
    if not (isinstance(under, Mapping) and isinstance(over, Mapping)):
        return over
    return {**under, **{key: _overlaid(under.get(key), value) for key, value in over.items()}}


def parse_config(parameters: Any, foreign: Optional[Tuple[str, ...]] = None) -> Config:
    """Raises InputError with the key and the cause.

    `scenario` holds what a scenario says, in the same keys; the others take precedence over it.
    `foreign` lists the top-level keys that belong to others; None stands for all that we do not know.
    """
    if not isinstance(parameters, Mapping):
        raise InputError("the parameters must be a mapping")
    parameters = _overlaid(parameters.get("scenario", {}), parameters)
    own = {entry.alias or name for name, entry in Config.model_fields.items()}
    kept = [key for key in parameters if key in own or (foreign is not None and key not in foreign)]
    try:
        config = Config.model_validate({key: parameters[key] for key in kept})
    except pydantic.ValidationError as error:
        fault = error.errors()[0]
        cause = "unknown key" if fault["type"] == "extra_forbidden" else fault["msg"]
        keys = (str(key) for key in fault["loc"] if key != "constrained-str")  # pydantic's name for a choice.
        raise InputError(f"{'/'.join(keys)}: {cause}") from None
    for derived in ("grid", "object_classes", "keep_clear", "settings", "scans.body"):
        attrgetter(derived)(config)
    return config
