"""A figure of one scenario, on which a plot or a frame is drawn in metres."""

from __future__ import annotations

import math
from typing import Collection, Optional, Sequence, Tuple

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.image import AxesImage
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray
from PIL import Image

from namo_core.costmap.raster import rasterize_all
from namo_core.values.geometry import Outline, Point, Pose
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot
from namo_sim.pictures.map_figure import MapFigure
from namo_sim.pictures.style import AREAS
from namo_sim.pictures.timeline import WorldState
from namo_sim.scenario import Scenario
from namo_sim.wording import counted

_CELL_KINDS = ("free", "unknown", "unseen obstacle", "fixed obstacle")
_PALETTE = [round(255 * part) for kind in _CELL_KINDS for part in to_rgb(AREAS[kind]["facecolor"])]
_MAX_MAP_PIXELS = 2000


class Canvas(MapFigure):
    """A `MapFigure` that can draw a scenario's map, objects and robot."""

    def __init__(self, scenario: Scenario, last: Optional[Snapshot], legend: Sequence[str], dpi: int) -> None:
        super().__init__(_view(scenario, last), legend, dpi)
        self._scenario = scenario
        self._solid = rasterize_all(scenario.grid, [item.outline for item in scenario.fixed])

    def known_map(self, snapshot: Optional[Snapshot]) -> None:
        """Draw a snapshot's occupancy, with the unseen true obstacles faintly. Without one, draw the true map."""
        grid = self._scenario.grid
        (x0, y0), (x1, y1) = self._view
        corners = grid.cells([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])
        (row0, col0), (row1, col1) = corners.min(axis=0).clip(0), corners.max(axis=0) + 1
        solid = self._solid[row0:row1, col0:col1]
        cells = snapshot.occupancy[row0:row1, col0:col1] if snapshot else np.where(solid, OCCUPIED, FREE)
        kinds: NDArray[np.uint8] = np.full(cells.shape, _CELL_KINDS.index("free"), np.uint8)
        kinds[cells == UNKNOWN] = _CELL_KINDS.index("unknown")
        kinds[(cells == UNKNOWN) & solid] = _CELL_KINDS.index("unseen obstacle")
        kinds[cells == OCCUPIED] = _CELL_KINDS.index("fixed obstacle")
        picture = Image.fromarray(kinds)
        picture.putpalette(_PALETTE)
        image = AxesImage(self.axes, origin="lower", extent=(0, kinds.shape[1], 0, kinds.shape[0]), zorder=0)
        image.set_data(
            np.asarray(picture.convert("RGB").reduce(math.ceil(max(kinds.shape) / _MAX_MAP_PIXELS)))
        )
        to_world = Affine2D().translate(col0, row0).scale(grid.resolution).rotate(grid.origin.yaw)
        image.set_transform(to_world.translate(grid.origin.x, grid.origin.y) + self.axes.transData)
        self.layers.append(self.axes.add_image(image))

    def scene(self, now: WorldState, known: Collection[str]) -> None:
        """Draw the goal, the route so far, the objects and the robot. `known` has the ids that the robot has seen."""
        task, moved = self._scenario.task, {item.id for item, _ in now.moved}
        goal = _disc(task.goal.center, max(task.goal.radius, 0.05 / self._scale))
        self.areas("goal", [goal])
        self.areas("robot", [_disc(now.robot.point, task.robot.radius)])
        self.areas("goal", [goal], facecolor="none")
        self.lines("route", now.moves)
        self.lines("relocation", now.relocation_paths)
        self.marks("start", [self._scenario.start.point])
        self.lines("route", [(now.robot.point, now.robot.to_world((task.robot.radius, 0)))])
        self.areas("old place", [before.footprint for before, _ in now.moved])

        def look(item: MapObject) -> str:
            if item.id in moved:
                return "moved object"
            if item.id not in known:
                return "unseen obstacle"
            return "object" if item.movable else "unmovable object"

        for name in ("unseen obstacle", "unmovable object", "object", "moved object"):
            self.areas(
                name, [item.footprint for item in now.objects.values() if look(item) == name], zorder=2.5
            )
        if now.load:
            self.areas("moved object", [now.load.footprint], zorder=3)


def totals_text(relocations: int, metres: float) -> str:
    return f"{counted(relocations, 'relocation')}, {metres:.1f} m"


def _view(scenario: Scenario, last: Optional[Snapshot]) -> Tuple[Point, Point]:
    """Return the corners of the area to show: the workspace, or the part that was seen if that is far smaller."""
    whole = np.array(scenario.grid.outline)
    low, high = whole.min(axis=0), whole.max(axis=0)
    if last is not None:
        cells = np.argwhere(last.occupancy[::2, ::2] != UNKNOWN) * 2
        seen = np.vstack((last.grid.centers(cells), scenario.start.point, scenario.task.goal.center))
        margin = 0.5 + 0.05 * np.ptp(seen, axis=0).max()
        near, far = np.maximum(seen.min(axis=0) - margin, low), np.minimum(seen.max(axis=0) + margin, high)
        if np.prod(far - near) < np.prod(high - low) / 2:
            low, high = near, far
    return Point(*low), Point(*high)


def _disc(center: Point, radius: float) -> Outline:
    return tuple(Pose(*center, math.tau * step / 40).to_world((radius, 0)) for step in range(40))
