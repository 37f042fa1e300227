"""One RGB-D frame: where its pixels lie, and what it shows to be empty."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Dict, Mapping, NamedTuple, Tuple

import numpy as np
from numpy.typing import NDArray

from namo_core.errors import InputError
from namo_core.values.grid import Mask
from namo_core.values.objects import ObjectClass
from namo_mapping.fitting import Evidence, thin
from namo_mapping.rgbd import depths
from namo_mapping.rgbd.colours import NO_CLASS, Palette
from namo_mapping.shapes import Floats

FLOOR = 0.03
"""Points below this height, in metres, are floor."""

_FLOOR_PER_METRE = 0.012
"""How much that rises with the distance: a lens bends the floor, and no fit of it is exact."""
_SAMPLED_WIDTH = 160
_SHARP_ENOUGH = 0.06
"""Objects are looked for as far as a pixel's noise stays under this many metres."""
_TOP = 0.015
"""Points this near to a class's height may lie on an object's top."""


class Lens(NamedTuple):
    """Pinhole intrinsics, in pixels."""

    fx: float
    fy: float
    cx: float
    cy: float


@dataclass(frozen=True, eq=False)
class View:
    """`depth` is in metres along the optical axis; 0, NaN and infinity mean no reading.

    `camera` is the 4 x 4 pose of the optical frame (x right, y down) in the map, whose floor is z = 0.
    """

    rgb: NDArray[np.uint8]
    depth: NDArray[np.float32]
    lens: Lens
    camera: Floats

    def __post_init__(self) -> None:
        if self.rgb.shape != (*self.depth.shape, 3):
            raise InputError(
                f"the colour image is {self.rgb.shape[1::-1]} and the depth image {self.depth.shape[::-1]}: "
                "depth must be registered to colour"
            )
        if not (self.lens.fx > 0 and self.lens.fy > 0):
            raise InputError("camera_info has no focal length: the camera is not calibrated")

    @cached_property
    def noise(self) -> float:
        """A pixel's standard deviation at 1 m, as this frame shows it. It grows with the square of the depth."""
        return float(depths.noise_of(self._depth))

    def sample(self, stride: int, reach: float) -> Tuple[Any, Any]:
        """Rows and columns of every `stride`-th pixel with a depth under `reach`, the border left out."""
        depth = self.depth[1:-1:stride, 1:-1:stride]
        rows, cols = np.nonzero((depth > 0) & (depth < reach))
        return rows * stride + 1, cols * stride + 1

    def points(self, rows: Any, cols: Any, deeper: float = 0.0) -> Floats:
        """Where pixels lie in the map, as (n, 3), or NaN for one in mid-air at an edge.

        Noise is smoothed, and each is moved back by `deeper` times what is left of it.
        """
        pixels = np.column_stack((rows, cols)).astype(np.int64)
        return depths.unproject(self._depth, *self._optics, self.noise, pixels, deeper)  # type: ignore[no-any-return]

    def obstacles(self, reach: float, height: float) -> Tuple[Floats, NDArray[np.uint8]]:
        """A sample of the points between the floor and `height`, and their colours."""
        rows, cols = self.sample(max(self.depth.shape[1] // _SAMPLED_WIDTH, 1), reach)
        # Most pixels are plainly on the floor or too high, and need no smoothing.
        (right, down, ahead, up), lens = self.camera[2].tolist(), self.lens
        rise = right * (cols - lens.cx) / lens.fx + down * (rows - lens.cy) / lens.fy + ahead
        rough = up + rise * self._depth[rows, cols]
        likely = (rough > FLOOR / 2) & (rough < height + FLOOR)
        rows, cols = rows[likely], cols[likely]
        points = self.points(rows, cols, deeper=1.5)
        rays = points[:, :2] - self.camera[:2, 3]
        away = np.maximum(np.hypot(rays[:, 0], rays[:, 1]), 1e-6)
        solid = (points[:, 2] > FLOOR + _FLOOR_PER_METRE * away) & (points[:, 2] < height)
        points = points[solid]
        # A surface on the border between two cells belongs to the one behind it.
        points[:, :2] += 0.002 * rays[solid] / away[solid, None]
        return points, self.rgb[rows[solid], cols[solid]]

    def bounds(self, reach: float) -> Floats:
        """Points on the floor plan round all that the frame shows within `reach`."""
        (height, width), lens = self.depth.shape, self.lens
        cols, rows = np.meshgrid(np.linspace(0, width, 7), np.linspace(0, height, 3))
        optical = np.stack(((cols - lens.cx) / lens.fx, (rows - lens.cy) / lens.fy, np.ones(rows.shape)))
        rays = (self.camera[:2, :3] @ optical.reshape(3, -1)).T
        rays *= 1.03 * reach / np.maximum(np.hypot(*rays.T), 1)[:, None]
        return np.vstack(((0, 0), rays)) + self.camera[:2, 3]

    def sees_past(self, points: Floats, height: Any) -> Mask:
        """Whether the camera sees something clearly behind each of (n, 2) points at `height`."""
        return self._compare(points, height) == depths.BEHIND

    def sees_over(self, points: Floats) -> Mask:
        """Whether each of (n, 2) points of the floor lies below the view, whose lowest rays go beyond it."""
        return self._compare(points, 2 * FLOOR) == depths.OVER

    def sees_floor(self, points: Floats) -> Mask:
        """Whether the camera sees as far as the floor at each of (n, 2) points, which may lie a little high."""
        shown = np.array([self._compare(points, height) for height in (0.0, FLOOR / 2, FLOOR)])
        return np.asarray(((shown == depths.THERE) | (shown == depths.BEHIND)).any(axis=0))

    def is_blank(self, points: Floats, height: Any) -> Mask:
        """Whether each of (n, 2) points at `height` is in view, and its pixel has no reading."""
        return self._compare(points, height) == depths.BLANK

    def _compare(self, points: Floats, height: Any) -> Any:
        spots = np.empty((len(points), 3))
        spots[:, :2], spots[:, 2] = points, height
        return depths.compare(self._depth, *self._optics, self.noise, spots)

    @cached_property
    def _depth(self) -> NDArray[np.float32]:
        return np.ascontiguousarray(self.depth, np.float32)

    @cached_property
    def _optics(self) -> Tuple[Floats, Floats]:
        return np.array(self.lens, np.float64), np.ascontiguousarray(self.camera, np.float64)

    def evidence(
        self, palette: Palette, classes: Mapping[str, ObjectClass], reach: float, spacing: float = 0.012
    ) -> Dict[str, Evidence]:
        """What the frame shows of each class within `reach`, as points about `spacing` apart."""
        stride = 2 if spacing > 0.01 else 1
        labels = palette.classify(self.rgb[1:-1:stride, 1:-1:stride])
        rows, cols = np.nonzero(labels != NO_CLASS)
        labels, rows, cols = labels[rows, cols], rows * stride + 1, cols * stride + 1
        depth = self.depth[rows, cols]
        keep = (depth > 0) & (depth < min(reach, math.sqrt(_SHARP_ENOUGH / max(self.noise, 1e-9))))
        # On a silhouette, colour and depth may belong to different things.
        for down, right in ((0, 1), (0, -1), (-1, 0)):
            keep &= palette.classify(self.rgb[rows + down, cols + right]) == labels
        points, labels = self.points(rows[keep], cols[keep]), labels[keep]  # NaN fails each test of height.
        return {
            name: self._evidence(points[labels == index], classes[name].height, spacing)
            for index, name in enumerate(palette.names)
        }

    def _evidence(self, points: Floats, height: float, spacing: float) -> Evidence:
        points = points[(points[:, 2] > min(FLOOR, height / 3)) & (points[:, 2] < height + 0.1)]
        on_side = points[:, 2] < height - _TOP
        sides, tops = thin(points[on_side, :2], spacing), thin(points[~on_side, :2], 1.5 * spacing)
        flat = np.concatenate((sides, tops))
        away = np.hypot(*(flat - self.camera[:2, 3]).T)
        tolerance = np.minimum(0.005 + 0.003 * away + 0.4 * self.noise * away**2, 0.03)

        def empty(spots: Floats) -> Mask:
            return self.sees_past(spots, 0.3 * height) | self.sees_past(spots, 0.8 * height)

        return Evidence(flat, np.arange(len(flat)) < len(sides), tolerance, empty)
