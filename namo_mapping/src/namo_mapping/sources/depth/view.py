"""One frame of a depth camera: where its pixels lie in the map, and what it shows to be empty."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Optional, Tuple

import numpy as np
from numpy.typing import NDArray

from namo_core.errors import InputError
from namo_core.values.grid import Mask
from namo_mapping.geometry.shapes import Floats
from namo_mapping.sources.depth import kernels

FLOOR = 0.03
"""Points below this height, in metres, are floor."""

_FLOOR_PER_METRE = 0.012
"""How much that rises with the distance: a lens bends the floor, and no fit of it is exact."""
DROP = 0.05
"""A surface that lies this many metres below the floor, and as much more with the distance, is beyond a drop."""
_SAMPLED_WIDTH = 160
_SHARP_ENOUGH = 0.06
"""Objects are looked for as far as a pixel's noise stays under this many metres."""


class Intrinsics(NamedTuple):
    """Pinhole intrinsics, in pixels."""

    fx: float
    fy: float
    cx: float
    cy: float


@dataclass(frozen=True, eq=False)
class View:
    """A depth image with its intrinsics and its pose.

    `depth` is in metres along the optical axis; 0, NaN and infinity mean no reading. `rgb` is the colour image and
    `labels` a network's label image, for a detector that reads one. `camera` is the 4 x 4 pose of the optical frame
    (x right, y down) in the map, whose floor is z = 0.
    """

    rgb: Optional[NDArray[np.uint8]]
    depth: NDArray[np.float32]
    intrinsics: Intrinsics
    camera: Floats
    labels: Optional[NDArray[np.integer]] = None

    def __post_init__(self) -> None:
        if self.rgb is not None and self.rgb.shape != (*self.depth.shape, 3):
            raise InputError(
                f"the colour image is {self.rgb.shape[1::-1]} and the depth image {self.depth.shape[::-1]}: "
                "depth must be registered to colour"
            )
        if not (self.intrinsics.fx > 0 and self.intrinsics.fy > 0):
            raise InputError("camera_info has no focal length: the camera is not calibrated")

    @cached_property
    def noise(self) -> float:
        """A pixel's standard deviation at 1 m, as this frame shows it. It grows with the square of the depth."""
        return float(kernels.noise_of(self._depth))

    def usable_range(self, reach: float) -> float:
        """Return how many metres away objects can be made out despite the noise, at most `reach`."""
        return min(reach, math.sqrt(_SHARP_ENOUGH / max(self.noise, 1e-9)))

    def distance_to(self, points: Floats) -> Floats:
        """Return how far each of (n, 2) points is from the camera, along the floor."""
        return np.hypot(points[:, 0] - self.camera[0, 3], points[:, 1] - self.camera[1, 3])

    def tolerance(self, points: Floats) -> Floats:
        """Return the error, in metres, of what is seen at each of (n, 2) points."""
        dist = self.distance_to(points)
        return np.minimum(0.005 + 0.003 * dist + 0.4 * self.noise * dist**2, 0.03)

    def points_above_floor(self, reach: float, height: float, spacing: float) -> Floats:
        """Return (n, 3) points between the floor and `height`, within `reach` and about `spacing` apart."""
        pixels = kernels.pixels_between_heights(self._depth, *self._optics, reach, FLOOR, height, spacing)
        points = self.points(*pixels.T)
        return points[self.is_off_the_floor(points)]

    def is_off_the_floor(self, points: Floats) -> Mask:
        """Return which of (n, 3) points are too high to be floor."""
        return points[:, 2] > FLOOR + _FLOOR_PER_METRE * self.distance_to(points)

    def project(self, spots: Floats) -> Floats:
        """Return the column, the row and the depth of each of (n, 3) points, as (n, 3)."""
        x, y, ahead = ((spots - self.camera[:3, 3]) @ self.camera[:3, :3]).T
        scale, intrinsics = 1 / np.maximum(ahead, 1e-6), self.intrinsics
        return np.column_stack(
            (x * scale * intrinsics.fx + intrinsics.cx, y * scale * intrinsics.fy + intrinsics.cy, ahead)
        )

    def has_in_view(self, spots: Floats) -> Mask:
        """Return which of (n, 3) points lie within the field of view, hidden or not."""
        (cols, rows, ahead) = self.project(spots).T
        (height, width) = self.depth.shape
        return np.asarray((ahead > 0.05) & (cols > 1) & (cols < width - 2) & (rows > 1) & (rows < height - 2))

    def points_towards(self, spots: Floats) -> Tuple[Floats, Mask]:
        """Return the point seen in the direction of each of (n, 3) points, or NaN, and which are in view."""
        seen, inside = np.full(spots.shape, np.nan), self.has_in_view(spots)
        cols, rows, _ = np.rint(self.project(spots[inside])).T
        seen[inside] = self.points(rows, cols)
        return seen, inside

    def sample(self, stride: int, reach: float) -> Tuple[Any, Any]:
        """Return the rows and columns of every `stride`-th pixel with a depth under `reach`, without the border."""
        depth = self.depth[1:-1:stride, 1:-1:stride]
        rows, cols = np.nonzero((depth > 0) & (depth < reach))
        return rows * stride + 1, cols * stride + 1

    def points(self, rows: Any, cols: Any, deeper: float = 0.0) -> Floats:
        """Return where pixels lie in the map, as (n, 3), with NaN for a mixed pixel at an edge.

        Noise is smoothed, and each point is moved away from the camera by `deeper` times what is left of it.
        """
        pixels = np.column_stack((rows, cols)).astype(np.int64)
        return kernels.unproject(self._depth, *self._optics, self.noise, pixels, deeper)  # type: ignore[no-any-return]

    def obstacles(self, reach: float, height: float) -> Tuple[Floats, Tuple[Any, Any]]:
        """Return a sample of the (n, 3) points between the floor and `height`, and their rows and columns."""
        rows, cols, rough = self._rough_heights(reach)
        likely = (rough > FLOOR / 2) & (rough < height + FLOOR)
        rows, cols = rows[likely], cols[likely]
        points = self.points(rows, cols, deeper=1.5)
        rays = points[:, :2] - self.camera[:2, 3]
        dist = np.maximum(np.hypot(rays[:, 0], rays[:, 1]), 1e-6)
        occupied = (points[:, 2] > FLOOR + _FLOOR_PER_METRE * dist) & (points[:, 2] < height)
        points = points[occupied]
        # A surface on the border between two cells belongs to the one behind it.
        points[:, :2] += 0.002 * rays[occupied] / dist[occupied, None]
        return points, (rows[occupied], cols[occupied])

    def drops(self, reach: float) -> Floats:
        """Return (n, 2) points at which the floor is missing: rays pass down through them, and meet something lower."""
        rows, cols, rough = self._rough_heights(math.inf)
        points = self.points(rows[rough < -DROP], cols[rough < -DROP])
        points = points[points[:, 2] < -DROP - _FLOOR_PER_METRE * self.distance_to(points)]
        viewpoint = self.camera[:3, 3]
        holes: Floats = viewpoint[:2] + (points[:, :2] - viewpoint[:2]) * (
            viewpoint[2] / (viewpoint[2] - points[:, 2:])
        )
        return holes[self.distance_to(holes) < reach]

    def _rough_heights(self, reach: float) -> Tuple[Any, Any, Floats]:
        """Return the rows, columns and heights of a sample of pixels. Most are plainly floor, and need no smoothing."""
        rows, cols = self.sample(max(self.depth.shape[1] // _SAMPLED_WIDTH, 1), reach)
        (right, down, ahead, up) = self.camera[2].tolist()
        intrinsics = self.intrinsics
        rise = (
            right * (cols - intrinsics.cx) / intrinsics.fx
            + down * (rows - intrinsics.cy) / intrinsics.fy
            + ahead
        )
        return rows, cols, up + rise * self._depth[rows, cols]

    def bounds(self, reach: float) -> Floats:
        """Return (n, 2) points round all the floor that the view shows within `reach` metres."""
        (height, width), intrinsics = self.depth.shape, self.intrinsics
        cols, rows = np.meshgrid(np.linspace(0, width, 7), np.linspace(0, height, 3))
        optical = np.stack(
            (
                (cols - intrinsics.cx) / intrinsics.fx,
                (rows - intrinsics.cy) / intrinsics.fy,
                np.ones(rows.shape),
            )
        )
        rays = (self.camera[:2, :3] @ optical.reshape(3, -1)).T
        rays *= 1.03 * reach / np.maximum(np.hypot(*rays.T), 1)[:, None]
        return np.vstack(((0, 0), rays)) + self.camera[:2, 3]

    def sees_past(self, points: Floats, height: Any) -> Mask:
        """Return whether the camera sees something clearly behind each of (n, 2) points at `height`."""
        return self._compare(points, height) == kernels.BEHIND

    def sees_over(self, points: Floats) -> Mask:
        """Return whether each of (n, 2) points of the floor lies below the view, whose lowest rays go beyond it."""
        return self._compare(points, 2 * FLOOR) == kernels.OVER

    def sees_floor(self, points: Floats) -> Mask:
        """Return whether the camera sees as far as the floor at each of (n, 2) points."""
        shown = np.array([self._compare(points, height) for height in (0.0, FLOOR / 2, FLOOR)])
        return np.asarray(((shown == kernels.THERE) | (shown == kernels.BEHIND)).any(axis=0))

    def sees_below_floor(self, points: Floats) -> Mask:
        """Return whether the camera sees through the space beneath each of (n, 2) points, as at a drop."""
        return self.sees_past(points, -DROP - _FLOOR_PER_METRE * self.distance_to(points))

    def sees_surface(self, points: Floats) -> Mask:
        """Return whether the ray towards each of (n, 2) points of the floor ends at the floor's height."""
        seen = self.points_towards(np.column_stack((points, np.zeros(len(points)))))[0]
        return np.asarray(np.abs(seen[:, 2]) < FLOOR / 2)

    def has_no_reading(self, points: Floats, height: Any) -> Mask:
        """Return whether each of (n, 2) points at `height` is in view, and its pixel has no reading."""
        return self._compare(points, height) == kernels.BLANK

    def _compare(self, points: Floats, height: Any) -> Any:
        spots = np.empty((len(points), 3))
        spots[:, :2], spots[:, 2] = points, height
        return kernels.compare(self._depth, *self._optics, self.noise, spots)

    @cached_property
    def _depth(self) -> NDArray[np.float32]:
        return np.ascontiguousarray(self.depth, np.float32)

    @cached_property
    def _optics(self) -> Tuple[Floats, Floats]:
        return np.array(self.intrinsics, np.float64), np.ascontiguousarray(self.camera, np.float64)
