"""Camera frames and laser scans of upright prisms, by ray casting."""

import math
from types import SimpleNamespace

import numpy as np
from scipy.spatial.transform import Rotation

from namo_core.values.geometry import Point, Pose, rectangle
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.sources.depth.view import Intrinsics, View
from namo_mapping.sources.laser import read_scan

BOX = ObjectClass("box", rectangle(0.3, 0.055), (Point(0.6, 0), Point(-0.6, 0)))
"""Not from `support`: a rostest, which has a module of that name and may lack pytest, imports this file."""
RED, GREY = (255, 0, 0), (150, 140, 130)
MAST = (0.04, 0.10, 0.45, math.radians(20))
LOW = (0.07, 0.0, 0.10, 0.0)


def box(x, y, yaw=0.0, name="b"):
    return MapObject(name, BOX, Pose(x, y, yaw))


def block(x0, y0, x1, y1, top=1.0, bottom=0.0):
    return ((x0, y0), (x1, y0), (x1, y1), (x0, y1)), bottom, top, GREY


def prism(item, colour=RED):
    return item.footprint, 0.0, item.kind.height, colour


def room(door=(1.5, 2.5)):
    """6 x 4 m, with a wall across it at x = 3."""
    outer = [block(0, 0, 6, 0.08), block(0, 3.92, 6, 4), block(0, 0, 0.08, 4), block(5.92, 0, 6, 4)]
    return [*outer, block(2.92, 0, 3.08, door[0]), block(2.92, door[1], 3.08, 4)]


def cast(origin, rays, prisms):
    """How far along each ray the first convex, counter-clockwise prism or the floor is, and which (-1: none)."""
    x, y, z = np.ascontiguousarray(rays.T, dtype=np.float32)
    z = np.where(z == 0, np.float32(1e-9), z)
    best = np.where(z < 0, -float(origin[2]) / z, np.inf)
    which = np.full(len(rays), -1)
    for index, (corners, bottom, top, _) in enumerate(prisms):
        low, high = float(bottom - origin[2]) / z, float(top - origin[2]) / z
        enter, leave = np.minimum(low, high), np.maximum(low, high)
        for (ax, ay), (bx, by) in zip(corners, (*corners[1:], corners[0])):
            nx, ny = by - ay, ax - bx
            rate = nx * x + ny * y + np.float32(1e-12)
            at = float(nx * (ax - origin[0]) + ny * (ay - origin[1])) / rate
            enter = np.where(rate < 0, np.maximum(enter, at), enter)
            leave = np.where(rate > 0, np.minimum(leave, at), leave)
        hit = (enter < leave) & (enter > 0) & (enter < best)
        best[hit], which[hit] = enter[hit], index
    return best, which


def view(robot, prisms, mount=MAST, width=320, noise=0.0, rng=None):
    """`noise` is the depth's standard deviation at 1 m."""
    height, focal = width * 3 // 4, width / 2 / math.tan(math.radians(40))
    intrinsics = Intrinsics(focal, focal, (width - 1) / 2, (height - 1) / 2)
    cos, sin, pitch = math.cos(robot.yaw), math.sin(robot.yaw), mount[3]
    ahead = np.array([cos * math.cos(pitch), sin * math.cos(pitch), -math.sin(pitch)])
    right = np.array([sin, -cos, 0])
    camera = np.eye(4)
    camera[:3] = np.column_stack((right, np.cross(ahead, right), ahead, (*robot.to_world(mount), mount[2])))
    rows, cols = np.mgrid[:height, :width].reshape(2, -1)
    rays = (
        np.outer((cols - intrinsics.cx) / focal, right)
        + np.outer((rows - intrinsics.cy) / focal, camera[:3, 1])
        + ahead
    )
    depth, which = cast(camera[:3, 3], rays, prisms)
    depth[depth > 10] = np.nan
    if noise:
        depth += rng.normal(0, noise, depth.shape) * depth
    colours = np.array([*(entry[3] for entry in prisms), GREY], dtype=np.uint8)
    return View(colours[which].reshape(height, width, 3), depth.reshape(height, width), intrinsics, camera)


def mounted(x=0.0, y=0.0, z=0.132, yaw=0.0, pitch=0.0, roll=0.0):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_euler("ZYX", (yaw, pitch, roll)).as_matrix(), (x, y, z)
    return matrix


def message(ranges, first=0.0, step=math.tau / 360, reach=3.5):
    """What mapping reads of a LaserScan."""
    return SimpleNamespace(
        ranges=np.array(ranges, float), angle_min=first, angle_increment=step, range_min=0.12, range_max=reach
    )


def laser(robot, prisms, mount=None, degrees=360, reach=3.5, noise=0.0, rng=None, turn=0.0):
    """A ray a degree. The robot turns by `turn` from the first to the last."""
    mount = mounted() if mount is None else mount
    angles = np.radians(np.arange(degrees) - degrees // 2)
    x, y, z = mount[:3, :2] @ (np.cos(angles), np.sin(angles))
    flat = (x + 1j * y) * np.exp(1j * (robot.yaw + np.linspace(0, turn, degrees)))
    ranges = cast(
        (*robot.to_world(mount[:2, 3]), mount[2, 3]), np.column_stack((flat.real, flat.imag, z)), prisms
    )[0]
    if noise:
        ranges += rng.normal(0, noise, degrees)
    return message(np.where(ranges < reach, ranges, np.inf), angles[0], reach=reach)


def scan(robot, prisms, rng):
    """A scan of the TurtleBot3's laser."""
    return read_scan(laser(robot, prisms, noise=0.01, rng=rng), mounted(), robot, None, 0.3)


def errors(pose, truth):
    """Metres and degrees between two poses of a box."""
    return math.dist(pose[:2], truth[:2]), abs(math.degrees(math.remainder(pose[2] - truth[2], math.pi)))


def image(pixels, encoding, padding=0):
    rows = pixels.reshape(len(pixels), -1).view(np.uint8)
    data = np.pad(rows, ((0, 0), (0, padding)))
    fields = {"height": len(pixels), "width": pixels.shape[1], "step": data.shape[1], "data": data.tobytes()}
    return SimpleNamespace(encoding=encoding, is_bigendian=pixels.dtype.byteorder == ">", **fields)
