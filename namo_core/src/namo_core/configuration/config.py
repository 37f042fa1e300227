"""The parameters under `namo/`, and the values that follow from them."""

from __future__ import annotations

import contextlib
import math
import os
from dataclasses import fields
from functools import cached_property
from operator import attrgetter
from typing import Any, Dict, List, Literal, Mapping, Optional, Tuple

import pydantic
from pydantic import BeforeValidator, Field
from typing_extensions import Annotated

from namo_core.compat.basic_arm import with_one_holding_skill
from namo_core.configuration.sections import (
    Audit,
    Body,
    ClassEntry,
    Driving,
    FrameNames,
    Name,
    Positive,
    Scans,
    Section,
    Timeouts,
    Topics,
    Workspace,
    ZoneEntry,
)
from namo_core.configuration.settings import Settings
from namo_core.configuration.text_file import FilePath
from namo_core.configuration.zone_lists import read_zones
from namo_core.errors import InputError
from namo_core.values.checks import check_grid, check_zone_count
from namo_core.values.geometry import Outline, Pose
from namo_core.values.grasp import LIFT
from namo_core.values.grid import Grid
from namo_core.values.objects import ObjectClass
from namo_core.values.snapshot import Goal, Robot
from namo_core.values.zones import Zones, polygons_of

MAPPERS = ("scan", "layers", "rgbd", "hydra")
_SHAPE_KEYS = {"radius", "footprint"}


def _by_name(classes: Any) -> Any:
    """Return the classes as a mapping.

    They may be a list of entries with a `name`, since not every name is a ROS key.
    """
    if isinstance(classes, list) and all(isinstance(entry, dict) and "name" in entry for entry in classes):
        return {entry["name"]: {key: entry[key] for key in entry if key != "name"} for entry in classes}
    return classes


class Config(Section):
    """All the parameters under `namo/`. Build it with `parse_config`."""

    frames: FrameNames = Field(default=FrameNames(), description="The names of the tf frames.")
    workspace: Workspace = Field(
        default=Workspace(), description="The map's resolution, and a fence if there is one."
    )
    body: Body = Field(default=Body(), alias="robot", description="The robot.")
    classes: Annotated[Dict[Name, ClassEntry], BeforeValidator(_by_name)] = Field(
        default_factory=dict, description="One entry for each class of objects, by its name."
    )
    keep_out_entries: List[ZoneEntry] = Field(
        default_factory=list,
        alias="keep_out",
        description="Zones that neither the robot nor its load may enter. Each entry is a polygon, as a list of "
        "corners in the map frame, in metres. Or it is the path of a map_server YAML file, relative to this "
        "file, whose occupied cells are the zones.",
    )
    keep_clear_entries: List[ZoneEntry] = Field(
        default_factory=list,
        alias="keep_clear",
        description="Zones that may be crossed, but in which no object may be left. The entries are like those "
        "of keep_out.",
    )
    goal_radius: Positive = Field(
        default=Goal.radius, description="A goal is reached within this distance, in metres."
    )
    mapper: Name = Field(
        default="scan",
        description="Where the map comes from: scan, layers, rgbd, hydra, or package.module:function for your "
        "own.",
    )
    arm_interface: Literal["basic", "typed"] = Field(
        default="basic",
        description="Which actions the arm or hitch serves. With basic, they are grasp and release, and a "
        "class is lifted or hauled but not both. With typed, they are grasp_object and "
        "release_object, which name the skill.",
    )
    topics: Topics = Field(default=Topics(), description="The names of the robot's own topics and actions.")
    scans: Scans = Field(
        default=Scans(), description="How laser scans and a map from SLAM or map_server are read."
    )
    drive: Driving = Field(default=Driving(), description="How the base is driven.")
    timeouts: Timeouts = Field(default=Timeouts(), description="Time limits.")
    audit: Audit = Field(default=Audit(), description="The log of goals, relocations and approvals.")
    tuning: Dict[str, Any] = Field(
        default_factory=dict,
        alias="settings",
        description="The method and its settings: any flag of namo run, with _ for -.",
    )
    _folder: str = ""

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
            body.footprint or (),
        )

    @cached_property
    def object_classes(self) -> Dict[str, ObjectClass]:
        """The classes by name, each with the skills that the arm's interface can express."""
        classes = {name: entry.build(name) for name, entry in self.classes.items()}
        if self.arm_interface == "typed":
            return classes
        return {name: with_one_holding_skill(kind, self.body.skills) for name, kind in classes.items()}

    @cached_property
    def skills(self) -> Tuple[str, ...]:
        """The robot's skills that some class allows. A class that only a detector describes is lifted."""
        wanted = {LIFT, *(name for kind in self.object_classes.values() for name in kind.skills)}
        return tuple(name for name in self.robot.skills if name in wanted)

    @cached_property
    def zones(self) -> Zones:
        """The site's zones, with those of the masks that the entries name."""
        zones = Zones(
            read_zones("keep_out", self.keep_out_entries, self._folder),
            read_zones("keep_clear", self.keep_clear_entries, self._folder),
        )
        return check_zone_count(zones)

    @property
    def keep_clear(self) -> Tuple[Outline, ...]:
        return polygons_of(self.zones.keep_clear)

    @cached_property
    def settings(self) -> Settings:
        known = [entry.name for entry in fields(Settings)]
        for key in self.tuning:
            if key not in known:
                raise InputError(f"settings/{key}: unknown key; the keys are {', '.join(known)}")
        kinds = {entry.name: entry.metadata["type"] for entry in fields(Settings)}
        return Settings(**{key: _unquoted(value, kinds[key]) for key, value in self.tuning.items()})


def _unquoted(value: Any, kind: type) -> Any:
    """Return a number that was given as text as that number. YAML takes 1e3 for text, for example."""
    with contextlib.suppress(ValueError):
        return kind(value) if isinstance(value, str) else value
    return value


def _overlaid(under: Any, over: Any) -> Any:
    """Return two nested mappings merged. Where both have a value, `over` wins."""
    if not (isinstance(under, Mapping) and isinstance(over, Mapping)):
        return over
    return {**under, **{key: _overlaid(under.get(key), value) for key, value in over.items()}}


def _over_defaults(defaults: Any, parameters: Mapping[str, Any]) -> Any:
    """Return the parameters with defaults filled in. A radius or a footprint replaces the defaults' whole shape."""
    merged, robot = _overlaid(defaults, parameters), parameters.get("robot")
    if isinstance(robot, Mapping) and _SHAPE_KEYS & set(robot):
        replaced = _SHAPE_KEYS - set(robot)
        return {
            **merged,
            "robot": {key: value for key, value in merged["robot"].items() if key not in replaced},
        }
    return merged


def parse_config(parameters: Any, foreign: Optional[Tuple[str, ...]] = None, path: FilePath = "") -> Config:
    """Return the parameters as a Config, or raise InputError with the key and the cause.

    `scenario` holds what a scenario says, and `model` what a launch file knows of the robot's model, in the same keys.
    The others take precedence over both.
    `foreign` lists the top-level keys that belong to others; None stands for all that we do not know.
    `path` is the file that the parameters come from, to which the paths in them are relative. Without it, that is the
    parameter `config`, which namo.launch sets.
    """
    if not isinstance(parameters, Mapping):
        raise InputError("the parameters must be a mapping")
    for defaults in ("scenario", "model"):
        parameters = _over_defaults(parameters.get(defaults, {}), parameters)
    own = {entry.alias or name for name, entry in Config.model_fields.items()}
    kept = [key for key in parameters if key in own or (foreign is not None and key not in foreign)]
    try:
        config = Config.model_validate({key: parameters[key] for key in kept})
    except pydantic.ValidationError as error:
        fault = error.errors()[0]
        cause = (
            "unknown key" if fault["type"] == "extra_forbidden" else fault["msg"].replace("Value error, ", "")
        )
        keys = (str(key) for key in fault["loc"] if key != "constrained-str")  # pydantic's name for a choice.
        raise InputError(f"{'/'.join(keys)}: {cause}") from None
    config._folder = os.path.dirname(path or str(parameters.get("config", "")))
    for derived in ("grid", "object_classes", "zones", "settings", "scans.body"):
        attrgetter(derived)(config)
    return config
