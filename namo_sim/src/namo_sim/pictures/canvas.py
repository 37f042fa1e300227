"""A figure of one scenario, on which a plot or a frame is drawn in metres."""

from __future__ import annotations

import math
from typing import Collection, Iterable, Optional, Sequence, Tuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.image import AxesImage
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray
from PIL import Image

from namo_core.costmap.raster import rasterize_all
from namo_core.costmap.zones import zone_mask
from namo_core.values.actions import Action
from namo_core.values.footprint import outline_at, poses_along
from namo_core.values.geometry import Outline, Point, Pose
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN
from namo_core.values.objects import MapObject
from namo_core.values.result import RunResult
from namo_core.values.snapshot import Goal, Snapshot
from namo_core.values.zones import polygons_of
from namo_sim.pictures.map_figure import MapFigure
from namo_sim.pictures.style import AREAS, RED
from namo_sim.pictures.timeline import WorldState
from namo_sim.scenario import Scenario
from namo_sim.wording import counted

_CELL_KINDS = ("free", "unknown", "unseen obstacle", "fixed obstacle")
_PALETTE = [round(255 * part) for kind in _CELL_KINDS for part in to_rgb(AREAS[kind]["facecolor"])]
_MAX_MAP_PIXELS = 2000


class Canvas(MapFigure):
    """A `MapFigure` that can draw a scenario's map, objects and robot.

    It shows the floor round the points in `focus`, or else what the `last` snapshot has seen.
    """

    def __init__(
        self,
        scenario: Scenario,
        last: Optional[Snapshot],
        legend: Sequence[str],
        dpi: int,
        focus: Sequence[Point] = (),
        axes: Optional[Axes] = None,
    ) -> None:
        zones = {"keep out": scenario.zones.keep_out, "keep clear": scenario.zones.keep_clear}
        self._zones = {name: polygons_of(each) for name, each in zones.items() if each}
        super().__init__(
            _view(scenario, np.array(focus) if focus else _seen(scenario, last)),
            [*legend, *self._zones],
            dpi,
            axes,
        )
        self._scenario = scenario
        self._keep_out = zone_mask(scenario.grid, scenario.zones.keep_out)
        self._solid = rasterize_all(scenario.grid, [item.outline for item in scenario.fixed])

    def known_map(self, snapshot: Optional[Snapshot]) -> None:
        """Draw a snapshot's occupancy, with the unseen true obstacles faintly, and the zones.

        Without a snapshot, draw the true map.
        """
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
        # The robot's map has the keep-out zones as obstacles.
        kinds[self._keep_out[row0:row1, col0:col1] & ~solid] = _CELL_KINDS.index("free")
        picture = Image.fromarray(kinds)
        picture.putpalette(_PALETTE)
        image = AxesImage(self.axes, origin="lower", extent=(0, kinds.shape[1], 0, kinds.shape[0]), zorder=0)
        image.set_data(
            np.asarray(picture.convert("RGB").reduce(math.ceil(max(kinds.shape) / _MAX_MAP_PIXELS)))
        )
        to_world = Affine2D().translate(col0, row0).scale(grid.resolution).rotate(grid.origin.yaw)
        image.set_transform(to_world.translate(grid.origin.x, grid.origin.y) + self.axes.transData)
        self.layers.append(self.axes.add_image(image))
        for name, polygons in self._zones.items():
            self.areas(name, polygons, zorder=0.2)

    def disc_of(self, goal: Goal) -> Outline:
        """Return a goal's disc, enlarged if it would be too small to see."""
        return _disc(goal.center, max(goal.radius, 0.05 / self._scale))

    def changes(self, put: Sequence[MapObject], taken: Sequence[MapObject]) -> None:
        """Draw where people have put some objects, and from where they have taken others away."""
        if put:
            outlines = [item.footprint for item in put]
            self.areas("put by people", outlines, zorder=0.4)
            self.areas("put by people", outlines, facecolor="none", zorder=2.55)
        if taken:
            self.marks("taken away", [item.pose.point for item in taken], zorder=2.8)

    def arrows(self, moved: Iterable[Tuple[MapObject, MapObject]]) -> None:
        """Draw an arrow from the old place of each moved object to its new one."""
        arrow = {"arrowstyle": "-|>", "color": RED, "linewidth": 0.6, "linestyle": ":", "shrinkB": 4}
        for before, after in moved:
            self.layers.append(self.axes.annotate("", after.pose.point, before.pose.point, arrowprops=arrow))

    def earlier_poses(self, actions: Iterable[Action]) -> None:
        """Draw a robot's footprint along its way, about once for each of its own lengths."""
        robot, shown = self._scenario.task.robot, [self._scenario.start]
        for action in actions:
            for pose in poses_along(robot, action.track, robot.radius / 4):
                if math.dist(pose.point, shown[-1].point) >= 2 * robot.radius:
                    shown.append(pose)
        self.areas("earlier pose", list(map(self._robot_at, shown)))

    def scene(self, now: WorldState, known: Collection[str], scenario: Optional[Scenario] = None) -> None:
        """Draw the goal, the route so far, the objects and the robot. `known` has the ids that the robot has seen.

        For one leg of a day, pass that leg's `scenario`.
        """
        scenario = scenario or self._scenario
        task, moved = scenario.task, {item.id for item, _ in now.moved}
        goal = self.disc_of(task.goal)
        self.areas("goal", [goal])
        self.areas("robot", [self._robot_at(now.robot)])
        self.areas("goal", [goal], facecolor="none")
        self.lines("route", now.moves)
        self.lines("relocation", now.relocation_paths)
        self.marks("start", [scenario.start.point])
        self.lines("route", [(now.robot.point, now.robot.to_world((task.robot.bumper, 0)))])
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

    def _robot_at(self, pose: Pose) -> Outline:
        return outline_at(self._scenario.task.robot, pose)


def heading_of(scenario: Scenario, result: RunResult) -> str:
    return f"{scenario.name}: {result.outcome.value.replace('_', ' ')}"


def totals_text(relocations: int, metres: float) -> str:
    return f"{counted(relocations, 'relocation')}, {metres:.1f} m"


def _seen(scenario: Scenario, last: Optional[Snapshot]) -> NDArray[np.float64]:
    """Return points that span what the robot has seen, its start and its goal. With no snapshot, that is all."""
    if last is None:
        return np.array(scenario.grid.outline)
    cells = np.argwhere(last.occupancy[::2, ::2] != UNKNOWN) * 2
    return np.vstack((last.grid.centers(cells), scenario.start.point, scenario.task.goal.center))


def _view(scenario: Scenario, points: NDArray[np.float64]) -> Tuple[Point, Point]:
    """Return the corners of the area to show: the workspace, or the part round some points if that is far smaller."""
    whole = np.array(scenario.grid.outline)
    low, high = whole.min(axis=0), whole.max(axis=0)
    margin = 0.5 + 0.05 * np.ptp(points, axis=0).max()
    near, far = np.maximum(points.min(axis=0) - margin, low), np.minimum(points.max(axis=0) + margin, high)
    if np.prod(far - near) < np.prod(high - low) / 2:
        low, high = near, far
    return Point(*low), Point(*high)


def _disc(center: Point, radius: float) -> Outline:
    return tuple(Pose(*center, math.tau * step / 40).to_world((radius, 0)) for step in range(40))
