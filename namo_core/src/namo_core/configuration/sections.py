"""The sections of the parameters under `namo/`. The parameter reference is made from their descriptions."""

from __future__ import annotations

from dataclasses import replace
from statistics import fmean
from typing import List, Optional, Tuple, Union

import pydantic
from pydantic import AfterValidator, BeforeValidator, Field
from typing_extensions import Annotated

from namo_core.compat.renamed import with_skills_key
from namo_core.configuration.footprint import Footprint, check_one_shape
from namo_core.errors import InputError
from namo_core.values.checks import check_class, checked_outline, checked_skills
from namo_core.values.geometry import Outline, Point, rectangle
from namo_core.values.objects import ObjectClass
from namo_core.values.snapshot import Robot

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


def _path_or_corners(entry: object) -> object:
    """Return text as it is, and anything else as corners, so that a mistake in a polygon is reported as one."""
    return entry if isinstance(entry, str) else pydantic.TypeAdapter(Corners).validate_python(entry)


ZoneEntry = Annotated[Union[str, Corners], BeforeValidator(_path_or_corners)]


class Section(pydantic.BaseModel):
    """A group of parameters. It is immutable, and refuses unknown keys."""

    model_config = pydantic.ConfigDict(frozen=True, extra="forbid", defer_build=True)


class _SectionWithSkills(Section):
    _accept_earlier_key = pydantic.model_validator(mode="before")(with_skills_key)


class FrameNames(Section):
    """The names of the tf frames."""

    map: Frame = Field(default="map", description="The fixed frame of the map, the goals and the zones.")
    base: Frame = Field(
        default="base_footprint", description="The frame on the floor about whose origin the robot turns."
    )
    odom: Frame = Field(
        default="odom",
        description="The odometry frame. If tf has it, jumps of the pose are noticed, and NAMO's own "
        "controllers steer by it.",
    )


class Workspace(Section):
    """The map's extent. It grows as needed, unless `origin` or `size` is given, which makes it a fence."""

    origin: Tuple[Number, Number, Number] = Field(
        default=(0, 0, 0),
        description="The fence's corner in the map frame: x and y in metres, and yaw in radians.",
    )
    size: Tuple[Positive, Positive] = Field(
        default=(20, 20), description="The fence's length along x and along y, in metres."
    )
    resolution: Positive = Field(default=0.05, description="The side of one cell of the map, in metres.")


class Body(_SectionWithSkills):
    """The robot."""

    radius: Positive = Field(
        default=Robot.radius,
        description="The radius of the disc that covers the base, the arm and a stowed load, in metres.",
    )
    footprint: Optional[Footprint] = Field(
        default=None,
        description="The outline of the base, the arm and a stowed load, as costmap_2d takes it: a list of "
        "[x, y] in the base frame, in metres. Give this or radius.",
    )
    speed: Positive = Field(
        default=Robot.speed,
        description="The typical speed of the base, in m/s. With settings/delta it gives the distance between "
        "two decisions.",
    )
    fov: Annotated[Positive, Field(le=6.3)] = Field(
        default=Robot.fov,
        description="The angle about the heading in which objects are detected, in radians. If it is less "
        "than a full turn, the robot turns to look.",
    )
    gripper_width: Positive = Field(
        default=Robot.gripper_width,
        description="The width of the floor that must be free for the gripper just before an object that it "
        "lifts, in metres.",
    )
    margin: Annotated[Length, Field(le=0.5)] = Field(
        default=Robot.margin,
        description="How far localisation may be off, in metres. The robot keeps this much extra room "
        "wherever a route allows it.",
    )
    skills: Skills = Field(
        default=Robot.skills,
        description="The skills with which the robot can move objects: any of lift, push and haul. With push "
        "alone it needs no arm.",
    )
    payload: Positive = Field(
        default=Robot.payload,
        description="The most that the arm lifts, in kilograms. A heavier class that would be lifted gets a "
        "warning.",
    )
    holonomic: bool = Field(
        default=Robot.holonomic, description="Whether the base may slide sideways in a haul."
    )

    @pydantic.model_validator(mode="after")
    def _has_one_shape(self) -> Body:
        check_one_shape(self)
        return self


class ClassEntry(_SectionWithSkills):
    """One class of objects."""

    size: Optional[Tuple[Positive, Positive]] = Field(
        default=None,
        description="The length and width of a rectangle about the object's origin, in metres. Give this or "
        "polygon.",
    )
    polygon: Optional[Corners] = Field(
        default=None,
        description="The corners of the outline in the object's frame, in metres. Give this or size.",
    )
    grasps: Corners = Field(
        default_factory=list,
        description="The points at which the robot's centre stands to lift or haul the object, in the "
        "object's frame, in metres. A push needs none.",
    )
    movable: bool = Field(
        default=ObjectClass.movable, description="Whether the robot may move objects of this class."
    )
    height: Positive = Field(
        default=ObjectClass.height,
        description="The object's height, in metres. The camera's detectors and the arm need it.",
    )
    mass: Positive = Field(default=ObjectClass.mass, description="The object's mass, in kilograms.")
    skills: Skills = Field(
        default=ObjectClass.skills,
        description="The skills with which the object may be moved: any of lift, push and haul.",
    )
    cost: Optional[Length] = Field(
        default=ObjectClass.cost,
        description="The metres of driving that moving one such object is worth. Left out, it is "
        "settings/relocation_cost.",
    )
    size_range: Optional[Tuple[Span, Span]] = Field(
        default=None,
        description="The least and greatest length, and the least and greatest width, in metres. With it, "
        "each object is measured.",
    )
    height_range: Optional[Span] = Field(
        default=None,
        description="The least and greatest height, in metres. With it, each object is measured.",
    )
    needs_approval: bool = Field(
        default=False, description="Whether the robot must ask the operator before it moves such an object."
    )

    def build(self, name: str) -> ObjectClass:
        """Return the class that this entry describes. Raises InputError."""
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


class Topics(Section):
    """The names of the robot's own topics and actions. A relative name stays inside the launch's namespace."""

    scan: Union[Topic, Annotated[List[Topic], Field(min_length=1)]] = Field(
        default="scan",
        description="The laser's sensor_msgs/LaserScan topic, or a list of them for several lasers.",
    )
    map: Topic = Field(
        default="map",
        description="The nav_msgs/OccupancyGrid topic of SLAM, map_server or your own mapper. Its _updates "
        "topic is read too.",
    )
    detections: Topic = Field(
        default="namo/detections",
        description="The topic of your detector: namo_msgs/ObjectArray, or vision_msgs/Detection3DArray with "
        "camera/labels.",
    )
    move_base: Topic = Field(default="move_base", description="The action that drives the base.")
    arm: Topic = Field(
        default="namo/arm",
        description="The namespace of the actions and the state topic of the arm or hitch.",
    )
    cmd_vel: Topic = Field(
        default="cmd_vel",
        description="The geometry_msgs/Twist topic for pushes, hauls, narrow places and the last decimetres "
        "before a grasp.",
    )

    @property
    def lasers(self) -> List[str]:
        """The scan topics, without repeats."""
        return [self.scan] if isinstance(self.scan, str) else list(dict.fromkeys(self.scan))


class Scans(Section):
    """How laser scans and a map from SLAM or map_server are read."""

    object_margin: Length = Field(
        default=0.05,
        description="An obstacle within this distance of a known object is taken for part of it, in metres.",
    )
    forget_within: Length = Field(
        default=1.5,
        description="An object within this distance and in plain sight is forgotten if it is not detected, in "
        "metres. 0 means never.",
    )
    use_map: bool = Field(
        default=True,
        description="Whether the mappers scan and rgbd take the walls from topics/map, if it is published.",
    )
    occupied_from: Optional[Annotated[int, Field(ge=1, le=100)]] = Field(
        default=None,
        description="The value from 1 to 100 at which a cell of topics/map counts as a wall. Left out, NAMO "
        "tells a costmap from a plain map by itself.",
    )
    clear_saved_map: bool = Field(
        default=False,
        description="Whether a saved map's obstacles, drawn lines too, are cleared where a sensor sees "
        "through them.",
    )
    robot_outline: Optional[Corners] = Field(
        default=None,
        description="The corners of a polygon round what the sensors see of the robot itself, in the base "
        "frame, in metres. Left out, it is robot/footprint, or else it is learnt.",
    )

    @property
    def body(self) -> Optional[Outline]:
        """`robot_outline` as a checked polygon."""
        outline = self.robot_outline
        return None if outline is None else checked_outline(outline, "scans/robot_outline")


class Driving(Section):
    """How move_base is held to a route, and how NAMO's own controllers drive on cmd_vel."""

    tolerance: Length = Field(
        default=0.1,
        description="A corner of a route that stands out by less than this gets no move_base goal, in metres.",
    )
    spacing: Annotated[Number, Field(ge=0.1)] = Field(
        default=1.5, description="The longest distance between two move_base goals, in metres."
    )
    handover: Length = Field(
        default=0.4,
        description="How far before a corner the next move_base goal is sent, so that the base keeps moving, "
        "in metres. With 0 the base stops at each corner and for each decision.",
    )
    corridor: Length = Field(
        default=0.15,
        description="How far namo/route_map is free beyond the robot's radius on each side of the route, in "
        "metres.",
    )
    settle: Length = Field(
        default=0.3,
        description="The time that move_base's costmaps get to take in a new namo/route_map, in seconds.",
    )
    push_speed: Annotated[Number, Field(ge=0.02, le=0.3)] = Field(
        default=0.1, description="The speed of the base in a push, in m/s."
    )
    haul_speed: Annotated[Number, Field(ge=0.05, le=0.5)] = Field(
        default=0.2,
        description="The greatest speed of the base in a haul, and of the load's furthest corner in a turn, "
        "in m/s. max_speed also limits the base.",
    )
    max_speed: Annotated[Number, Field(ge=0.05, le=0.5)] = Field(
        default=0.2,
        description="The greatest speed at which NAMO itself lines the base up, backs it away, hauls or passes a "
        "narrow place, in m/s. move_base has its own limits, and a push has push_speed.",
    )
    max_turn_rate: Annotated[Number, Field(ge=0.4, le=3)] = Field(
        default=1.6,
        description="The greatest rate at which NAMO itself turns the base on the spot, in rad/s.",
    )
    push_turn_rate: Annotated[Number, Field(ge=0.05, le=1)] = Field(
        default=0.35, description="The greatest rate at which the base steers during a push, in rad/s."
    )
    push_heading_gain: Annotated[Number, Field(ge=0.5, le=20)] = Field(
        default=4.0,
        description="How hard a push steers back to its line, in radians turned per metre driven for each "
        "radian of error.",
    )
    push_skew_gain: Annotated[Number, Field(ge=0, le=50)] = Field(
        default=16.0,
        description="How hard a push follows an object that turns away, in radians turned per metre driven "
        "for each radian of skew. A round bumper needs it, and a flat one does not.",
    )


class Timeouts(Section):
    """Time limits. The first six count ROS time, and the others wall time."""

    sensors: Positive = Field(
        default=3,
        description="The robot stops when its newest sensor data or transform is older than this, in seconds.",
    )
    correction: Positive = Field(
        default=5,
        description="The robot stops when localisation's map to odom transform lags behind odometry by more "
        "than this, in seconds.",
    )
    supervision: Positive = Field(
        default=2,
        description="The robot stops when the decision node or the execution node has not heard from the "
        "other for this long, in seconds.",
    )
    progress: Positive = Field(
        default=20,
        description="A drive fails when the base gets no nearer to its goal for this long, in seconds.",
    )
    arm: Positive = Field(
        default=180, description="The longest that one grasp or release may take, in seconds."
    )
    approval: Positive = Field(
        default=60,
        description="The longest wait for the operator's approval, in seconds. No answer counts as a no.",
    )
    plan: Positive = Field(
        default=60, description="The longest that one search may take, in seconds of wall time."
    )
    server: Positive = Field(
        default=30,
        description="The longest wait for a node, a server or a fresh map that has gone missing, in seconds "
        "of wall time.",
    )
    clock: Positive = Field(
        default=30,
        description="The longest wait for a paused clock in the middle of a step, in seconds of wall time.",
    )
    start: Positive = Field(
        default=120,
        description="The longest wait for a node, a server or a map to come up for the first time, in seconds "
        "of wall time.",
    )


class Audit(Section):
    """The audit log."""

    path: Annotated[str, Field(pattern=r"^[^\x00]*$")] = Field(
        default="namo/audit.jsonl",
        description="The file of the audit log. A relative path starts at $ROS_HOME, which is usually ~/.ros, "
        "followed by the nodes' namespace. An empty one turns the log off.",
    )
    max_bytes: Annotated[int, Field(ge=1000)] = Field(
        default=10_000_000, description="The size at which the file is renamed and a new one begun, in bytes."
    )
    backups: Annotated[int, Field(ge=1, le=1000)] = Field(
        default=10, description="How many of the renamed files are kept."
    )
