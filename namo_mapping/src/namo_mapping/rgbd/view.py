"""One RGB-D frame: where its pixels lie, and what it shows to be empty."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Dict, Mapping, NamedTuple, Tuple

import numpy as np
from numpy.typing import NDArray

from namo_core.errors import InputError
from namo_core.grid import Mask
from namo_core.objects import ObjectClass
from namo_mapping.fitting import Evidence, thin
from namo_mapping.rgbd.colours import NO_CLASS, Palette
from namo_mapping.shapes import Floats

FLOOR = 0.03
"""Points below this height, in metres, are floor."""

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

    def sample(self, stride: int, reach: float) -> Tuple[Any, Any]:
        """Rows and columns of every `stride`-th pixel with a depth under `reach`, the border left out."""
        depth = self.depth[1:-1:stride, 1:-1:stride]
        rows, cols = np.nonzero((depth > 0) & (depth < reach))
        return rows * stride + 1, cols * stride + 1

    def points(self, rows: Any, cols: Any) -> Floats:
        """Where pixels lie in the map, as (n, 3)."""
        depth, lens = self.depth[rows, cols], self.lens
        optical = np.stack(((cols - lens.cx) / lens.fx * depth, (rows - lens.cy) / lens.fy * depth, depth))
        return np.einsum("ij,jn->ni", self.camera[:3, :3], optical) + self.camera[:3, 3]

    def sees_past(self, points: Floats, height: Any) -> Mask:
        """Whether the camera sees something clearly behind each of (n, 2) points at `height`."""
        dx, dy, dz = (
            points[:, 0] - self.camera[0, 3],
            points[:, 1] - self.camera[1, 3],
            height - self.camera[2, 3],
        )
        right, down, ahead = (axis[0] * dx + axis[1] * dy + axis[2] * dz for axis in self.camera[:3, :3].T)
        safe = np.maximum(ahead, 1e-3)
        cols = (right / safe * self.lens.fx + self.lens.cx + 0.5).astype(int)
        rows = (down / safe * self.lens.fy + self.lens.cy + 0.5).astype(int)
        inside = (ahead > 0.05) & (cols > 0) & (cols < self.depth.shape[1] - 1)
        inside &= (rows > 0) & (rows < self.depth.shape[0])
        rows, cols = rows[inside], cols[inside]
        # The nearest of three pixels, so that a point on a silhouette does not count.
        seen = np.minimum(self.depth[rows, cols - 1], self.depth[rows, cols + 1])
        seen = np.minimum(seen, self.depth[rows, cols])
        inside[inside] = np.isfinite(seen) & (seen > 1.005 * ahead[inside] + 0.015)
        return inside

    def evidence(
        self, palette: Palette, classes: Mapping[str, ObjectClass], reach: float, spacing: float = 0.012
    ) -> Dict[str, Evidence]:
        """What the frame shows of each class within `reach`, as points about `spacing` apart."""
        stride = 2 if spacing > 0.01 else 1
        labels = palette.classify(self.rgb[1:-1:stride, 1:-1:stride])
        rows, cols = np.nonzero(labels != NO_CLASS)
        labels, rows, cols = labels[rows, cols], rows * stride + 1, cols * stride + 1
        depth = self.depth[rows, cols]
        keep = (depth > 0) & (depth < reach)
        # On a silhouette, colour and depth may belong to different things.
        for down, right in ((0, 1), (0, -1), (-1, 0)):
            keep &= palette.classify(self.rgb[rows + down, cols + right]) == labels
        points, labels = self.points(rows[keep], cols[keep]), labels[keep]
        return {
            name: self._evidence(points[labels == index], classes[name].height, spacing)
            for index, name in enumerate(palette.names)
        }

    def _evidence(self, points: Floats, height: float, spacing: float) -> Evidence:
        points = points[(points[:, 2] > min(FLOOR, height / 3)) & (points[:, 2] < height + 0.1)]
        on_side = points[:, 2] < height - _TOP
        sides, tops = thin(points[on_side, :2], spacing), thin(points[~on_side, :2], 1.5 * spacing)
        flat = np.concatenate((sides, tops))
        tolerance = np.minimum(0.005 + 0.003 * np.hypot(*(flat - self.camera[:2, 3]).T), 0.03)

        def empty(spots: Floats) -> Mask:
            return self.sees_past(spots, 0.3 * height) | self.sees_past(spots, 0.8 * height)

        return Evidence(flat, np.arange(len(flat)) < len(sides), tolerance, empty)
