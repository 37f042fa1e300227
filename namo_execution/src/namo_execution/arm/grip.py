"""Where the fingers take hold of a class of objects, and whether this arm can carry it."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from typing import List, NamedTuple, Optional, Tuple

import shapely

from namo_core.errors import StepFailed
from namo_core.values.geometry import Point, Pose, bearing
from namo_core.values.objects import ObjectClass
from namo_core.values.snapshot import Robot
from namo_execution.arm.kinematics import MAX_GAP, MIN_GAP, STOWED, Joints, Tool, forward, inverse

# The dimensions of the OpenMANIPULATOR-X on a TurtleBot3. Lengths are in metres.
PAYLOAD_KG = 0.5
REACH = 0.24
"""From the axle to the tool while it grips."""
DEPTH = 0.025
"""From the object's near face to the tool."""
FINGERTIPS = 0.02
"""From the tool to the ends of the fingers."""
HAND_HALF_WIDTH = 0.05
CLEARANCE = 0.005
"""The least room beside each open finger."""
BEST_HEIGHT = 0.19
BELOW_TOP = 0.02
"""The tool grips at BEST_HEIGHT, or this far below the top of a lower object."""
LIFT_M = 0.025
SET_DOWN_GAP = 0.001
"""How high the load is above the floor while the base moves with it, and when the fingers open."""


class Bounds(NamedTuple):
    """A box around the load, in the tool's frame."""

    center: Tuple[float, float, float]
    size: Tuple[float, float, float]


@dataclass(frozen=True)
class Grip:
    """How the hand holds an object. `tool` is in the object's frame and heads as the robot does. `width` is the gap."""

    tool: Pose
    width: float
    bounds: Bounds
    holding: Joints
    lifted: Joints
    lowered: Joints

    def stance(self, item: Pose, reach: float) -> Pose:
        """Return where the robot stands, in line with the grip and `reach` metres from it."""
        return Pose(*item.to_world(self.tool.to_world((-reach, 0))), item.yaw + self.tool.yaw)

    def held_at(self, robot: Pose) -> Pose:
        """Return where the object is while a robot at that pose grips it."""
        x, y = self.tool.to_local((0, 0))
        return Pose(*robot.to_world((REACH + x, y)), robot.yaw - self.tool.yaw)


def find_grip(kind: ObjectClass, grasp: int, robot: Robot) -> Grip:
    """Return the grip from one of the class's grasp points. Raises `StepFailed`."""
    if not 0 <= grasp < len(kind.grasps):
        raise StepFailed(f"class {kind.name} has no grasp {grasp}")
    if kind.mass > PAYLOAD_KG:
        raise StepFailed(f"class {kind.name} weighs {kind.mass:g} kg, and the arm lifts {PAYLOAD_KG:g} kg")
    start = kind.grasps[grasp]
    nearest = shapely.shortest_line(shapely.Polygon(kind.outline), shapely.Point(start)).coords[0]
    pinches = (_pinch(kind, Pose(*start, bearing(start, target))) for target in (nearest, (0, 0)))
    pinch = next(filter(None, pinches), None)
    if pinch is None:
        span = f"{MIN_GAP + CLEARANCE:g} to {MAX_GAP - 2 * CLEARANCE:g} m"
        raise StepFailed(f"class {kind.name} shows grasp {grasp} no end that is {span} wide, for the fingers")
    tool, width = pinch
    height = min(BEST_HEIGHT, kind.height - BELOW_TOP)
    holding, lifted, lowered = (inverse(Tool(REACH, height + up)) for up in (0, LIFT_M, SET_DOWN_GAP))
    if holding is None or lifted is None or lowered is None:
        raise StepFailed(f"class {kind.name} is {kind.height:g} m high, too low for the arm")
    x0, y0, x1, y1 = shapely.Polygon(map(tool.to_local, kind.outline)).bounds
    bounds = Bounds(((x0 + x1) / 2, (y0 + y1) / 2, kind.height / 2 - height), (x1 - x0, y1 - y0, kind.height))
    if robot.footprint and not shapely.Polygon(robot.footprint).covers(
        shapely.MultiPoint(stowed_corners(bounds))
    ):
        raise StepFailed(f"class {kind.name} cannot be stowed within the robot's footprint")
    if stowed_radius(bounds) > robot.radius:
        raise StepFailed(
            f"class {kind.name} cannot be stowed within the robot's radius of {robot.radius:g} m"
        )
    return Grip(tool, width, bounds, holding, lifted, lowered)


def stowed_radius(bounds: Bounds) -> float:
    """Return how far the stowed load reaches from the robot's centre."""
    return max(math.hypot(*corner) for corner in stowed_corners(bounds))


def stowed_corners(bounds: Bounds) -> List[Point]:
    """Return the corners of the stowed load as seen from above, in the robot's frame."""
    tool = forward(STOWED)
    xs, ys, zs = ((mid - size / 2, mid + size / 2) for mid, size in zip(*bounds))
    turn = cmath.rect(1, tool.elevation)
    return [Point(tool.reach + (complex(x, z) * turn).real, y) for x in xs for y in ys for z in zs]


def _pinch(kind: ObjectClass, approach: Pose) -> Optional[Tuple[Pose, float]]:
    """Return the tool's pose and the width between the fingers, if the hand fits around what it meets first."""
    shape = shapely.Polygon(map(approach.to_local, kind.outline))
    ahead = shapely.clip_by_rect(shape, 0, -HAND_HALF_WIDTH, shape.bounds[2], HAND_HALF_WIDTH)
    if ahead.is_empty:
        return None
    face = ahead.bounds[0]
    _, right, _, left = shapely.clip_by_rect(
        shape, 0, -2 * MAX_GAP, face + DEPTH + FINGERTIPS, 2 * MAX_GAP
    ).bounds
    if not MIN_GAP + CLEARANCE <= left - right <= MAX_GAP - 2 * CLEARANCE + 1e-9:
        return None
    return Pose(*approach.to_world(Point(face + DEPTH, (left + right) / 2)), approach.yaw), left - right
