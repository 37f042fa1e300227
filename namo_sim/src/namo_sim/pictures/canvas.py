"""A figure of one scenario, on which a plot or a frame is drawn in metres."""

from __future__ import annotations

import math
from typing import Any, Collection, Iterable, List, Optional, Sequence, Tuple

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.transforms import Affine2D, Bbox
from numpy.typing import NDArray
from PIL import Image

from namo_core.costmap.raster import rasterize_all
from namo_core.values.geometry import Outline, Path, Point, Pose
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot
from namo_sim.pictures.style import AREAS, INK, LINES, legend_entry, legible
from namo_sim.pictures.timeline import WorldState
from namo_sim.scenario import Scenario
from namo_sim.wording import counted

_CELL_KINDS = ("free", "unknown", "unseen obstacle", "fixed obstacle")
_PALETTE = [round(255 * part) for kind in _CELL_KINDS for part in to_rgb(AREAS[kind]["facecolor"])]
_MAX_MAP_PIXELS = 2000
_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1.3), (0, -1.3), (1.2, 0), (-1.2, 0)])
_LEFT, _RIGHT, _TOP, _BOTTOM, _WIDTH, _MAX_HEIGHT = 0.45, 0.25, 0.6, 0.8, 8.0, 7.0  # inches


class Canvas:
    """A figure with axes in metres. `layers` holds what has been drawn, without the axes, ticks and legend."""

    def __init__(self, scenario: Scenario, last: Optional[Snapshot], legend: Sequence[str], dpi: int) -> None:
        self._scenario = scenario
        self._solid = rasterize_all(scenario.grid, [item.outline for item in scenario.fixed])
        self.layers: List[Artist] = []
        (x0, y0), (x1, y1) = self._view = _view(scenario, last)
        self._scale = min((_WIDTH - _LEFT - _RIGHT) / (x1 - x0), _MAX_HEIGHT / (y1 - y0))
        wide, high = self._scale * (x1 - x0), self._scale * (y1 - y0)
        height = math.ceil((high + _TOP + _BOTTOM) * 10) / 10
        self.figure = Figure((_WIDTH, height), dpi)
        FigureCanvasAgg(self.figure)
        left = (_LEFT + _WIDTH - _RIGHT - wide) / 2
        self.axes = self.figure.add_axes((left / _WIDTH, _BOTTOM / height, wide / _WIDTH, high / height))
        self.axes.set(xlim=(x0, x1), ylim=(y0, y1))
        self.axes.tick_params(length=2, pad=2)
        self.axes.xaxis.set_major_formatter("{x:.10g} m")
        self.axes.yaxis.set_major_formatter("{x:.10g}")
        entries, columns = list(map(legend_entry, legend)), math.ceil(len(legend) / 2)
        self.figure.legend(
            handles=entries,
            loc="lower center",
            ncols=columns,
            frameon=False,
            fontsize=8,
            columnspacing=0.9,
            handlelength=1.5,
            handletextpad=0.5,
        )

    def clear(self) -> None:
        while self.layers:
            self.layers.pop().remove()

    def heading(self, title: str, detail: str, totals: str, colour: str = INK) -> None:
        def write(x: float, drop: float, text: str, **look: Any) -> None:
            self.layers.append(
                self.figure.text(x / _WIDTH, 1 - drop / self.figure.get_figheight(), text, **look)
            )

        write(_LEFT, 0.27, _shortened(title, 48), fontsize=11, weight="bold", color=colour)
        write(_WIDTH - _RIGHT, 0.27, totals, color=INK, ha="right")
        write(_LEFT, 0.48, _shortened(detail, 125), color=INK, fontsize=8.5)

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

    def areas(self, name: str, outlines: Sequence[Outline], **changes: Any) -> None:
        shapes = PolyCollection(outlines, **{"linewidth": 0, **AREAS[name], **changes})
        self.layers.append(self.axes.add_collection(shapes, autolim=False))

    def lines(self, name: str, paths: Iterable[Path], **changes: Any) -> None:
        shapes = LineCollection([path for path in paths if len(path) > 1], **{**LINES[name], **changes})
        self.layers.append(self.axes.add_collection(shapes, autolim=False))

    def marks(self, name: str, points: Sequence[Point], **changes: Any) -> None:
        self.layers += self.axes.plot(*np.reshape(points, (-1, 2)).T, **{**LINES[name], **changes})

    def labels(self, named: Iterable[Tuple[str, MapObject]], size: float, avoid: Iterable[Path] = ()) -> None:
        """Label objects, each on the side where the label hides least of `avoid`. A label with no room is left out."""
        to_pixels, gap = self.axes.transData.transform, 4 * self.figure.dpi / 72
        drawn = shapely.MultiLineString([to_pixels(path) for path in avoid if len(path) > 1])
        frame = self.axes.bbox
        taken: List[Bbox] = []
        for name, item in named:
            text = self.figure.text(
                0, 0, _shortened(name, 30), size=size, color=INK, ha="center", va="center"
            )
            half = np.add(text.get_window_extent().size, 2) / 2
            corners = to_pixels(item.footprint)
            low, high = corners.min(axis=0), corners.max(axis=0)
            middles = (low + high) / 2 + (half + np.maximum((high - low) / 2 + 2, gap)) * _SIDES
            boxes = [Bbox([middle - half, middle + half]) for middle in middles]
            free = [box for box in boxes if frame.count_contains(box.corners()) == 4]
            free = [box for box in free if not box.count_overlaps(taken)]
            if not free:
                text.remove()
                continue
            box = min(free, key=lambda box: shapely.clip_by_rect(drawn, *box.extents).length)
            x, y = self.figure.transFigure.inverted().transform(box.min + half)
            text.set(position=(x, y), zorder=4)
            taken.append(box)
            self.layers.append(text)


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


def _shortened(text: str, length: int) -> str:
    text = legible(text)
    return text if len(text) <= length else text[: length - 1] + "\N{HORIZONTAL ELLIPSIS}"
