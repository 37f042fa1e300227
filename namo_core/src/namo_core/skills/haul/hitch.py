"""The rigid connection between the robot and a hauled object."""

from __future__ import annotations

import math
from typing import Iterable, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from namo_core.values.geometry import Point, Pose, PosePath, bearing, poses_between, wrap_angle
from namo_core.values.objects import MapObject


class Hitch(NamedTuple):
    """An object, and its pose in the frame of the robot that holds it."""

    item: MapObject
    offset: Pose

    @classmethod
    def at(cls, item: MapObject, point: Point) -> Hitch:
        """Return the hitch of a robot that stands at a point and faces the object."""
        return cls(item, Pose(*point, bearing(point, item.pose)).inverse.compose(item.pose))

    @property
    def start(self) -> Pose:
        """The robot's pose when it takes hold."""
        return self.item.pose.compose(self.offset.inverse)

    @property
    def load_radius(self) -> float:
        """How far the load reaches from the robot's centre, in metres."""
        return max(math.hypot(*corner) for corner in self.item.at(self.offset).footprint)

    def load_at(self, robot: Pose) -> MapObject:
        """Return the object as it stands when the robot is at a pose."""
        x, y, yaw = robot.compose(self.offset)
        return self.item.at(Pose(round(x, 6), round(y, 6), round(wrap_angle(yaw), 6)))

    def shapes(self, track: Iterable[Pose]) -> NDArray[np.object_]:
        """Return the load's shapely polygon at each of the robot's poses."""
        x, y, yaw = np.array(list(track)).T[:, :, None]
        corners = np.array(self.item.at(self.offset).footprint) @ (1, 1j) * np.exp(1j * yaw) + x + 1j * y
        polygons: NDArray[np.object_] = shapely.polygons(np.stack((corners.real, corners.imag), axis=-1))
        return polygons

    def interpolate(self, track: PosePath, spacing: float) -> PosePath:
        """Return a track with so many poses added that the load moves at most `spacing` metres between two."""
        radius = self.load_radius
        return track[:1] + tuple(
            pose for leg in zip(track, track[1:]) for pose in poses_between(*leg, radius, spacing)
        )

    def swept_area(self, track: PosePath, spacing: float) -> shapely.Geometry:
        """Return the floor that the load covers along a track, sampled every `spacing` metres."""
        return shapely.union_all(self.shapes(self.interpolate(track, spacing)))
