"""A figure with a heading and a legend, on which shapes and labels are drawn in metres."""

from __future__ import annotations

import io
import math
from typing import Any, Dict, Iterable, List, Optional, Sequence, Tuple

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox, offset_copy

from namo_core.values.geometry import Outline, Path, Point
from namo_sim.pictures.style import AREAS, INK, LINES, legend_entry, legible, plot_style

_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1.3), (0, -1.3), (1.2, 0), (-1.2, 0)])
_LEFT, _RIGHT, _TOP, _BOTTOM, _WIDTH, _MAX_HEIGHT = 0.45, 0.25, 0.6, 0.8, 8.0, 7.0  # inches
_LEGEND_COLUMNS, _LEGEND_ROW = 7, 0.17
"""The most entries side by side, and the inches that each row after the second adds."""
_LEGEND_COLUMN = 1.15  # inches
_LEGEND_LOOK: Dict[str, Any] = {
    "frameon": False,
    "fontsize": 8,
    "columnspacing": 0.9,
    "handlelength": 1.5,
    "handletextpad": 0.5,
}


class _NotebookFigure(Figure):
    """A figure that a notebook shows although pyplot does not manage it."""

    def _repr_png_(self) -> bytes:
        return image_of(self, "png")


def image_of(figure: Figure, file_format: str) -> bytes:
    """Return a figure as the bytes of a file."""
    stream = io.BytesIO()
    with plot_style(()):
        figure.savefig(stream, format=file_format)
    return stream.getvalue()


class MapFigure:
    """A figure of the area between the two corners of `view`. With `axes`, it is drawn on those, in their figure.

    `layers` holds what has been drawn, without the axes, ticks and legend.
    """

    def __init__(
        self, view: Tuple[Point, Point], legend: Sequence[str], dpi: int, axes: Optional[Axes] = None
    ) -> None:
        self.layers: List[Artist] = []
        self._label_boxes: List[Bbox] = []
        (x0, y0), (x1, y1) = self._view = view
        self._owns_figure = axes is None
        entries = list(map(legend_entry, legend))
        if axes is None:
            axes = _axes_in_new_figure(x1 - x0, y1 - y0, entries, dpi)
            axes.set(xlim=(x0, x1), ylim=(y0, y1))
        else:
            axes.set(xlim=(x0, x1), ylim=(y0, y1), aspect="equal")
            axes.apply_aspect()
            below = offset_copy(axes.transAxes, axes.figure.figure, y=-12, units="points")
            columns = max(int(axes.bbox.width / axes.figure.dpi / _LEGEND_COLUMN), 1)
            place: Dict[str, Any] = {"bbox_to_anchor": (0.5, 0), "bbox_transform": below}
            axes.legend(handles=entries, loc="upper center", ncols=columns, **place, **_LEGEND_LOOK)
        self.axes, self.figure = axes, axes.figure.figure
        self._scale = axes.bbox.width / self.figure.dpi / (x1 - x0)
        axes.tick_params(length=2, pad=2)
        axes.xaxis.set_major_formatter("{x:.10g} m")
        axes.yaxis.set_major_formatter("{x:.10g}")

    def clear(self) -> None:
        self._label_boxes = []
        while self.layers:
            self.layers.pop().remove()

    def heading(self, title: str, detail: str, totals: str, colour: str = INK) -> None:
        if not self._owns_figure:
            self.axes.set_title(f"{_shortened(title, 48)}\n{totals}", loc="left", fontsize=9, color=colour)
            return

        def write(x: float, drop: float, text: str, **look: Any) -> None:
            self.layers.append(
                self.figure.text(x / _WIDTH, 1 - drop / self.figure.get_figheight(), text, **look)
            )

        write(_LEFT, 0.27, _shortened(title, 48), fontsize=11, weight="bold", color=colour)
        write(_WIDTH - _RIGHT, 0.27, totals, color=INK, ha="right")
        write(_LEFT, 0.48, _shortened(detail, 125), color=INK, fontsize=8.5)

    def areas(self, name: str, outlines: Sequence[Outline], **changes: Any) -> None:
        shapes = PolyCollection(outlines, **{"linewidth": 0, **AREAS[name], **changes})
        self.layers.append(self.axes.add_collection(shapes, autolim=False))

    def lines(self, name: str, paths: Iterable[Path], **changes: Any) -> None:
        shapes = LineCollection([path for path in paths if len(path) > 1], **{**LINES[name], **changes})
        self.layers.append(self.axes.add_collection(shapes, autolim=False))

    def marks(self, name: str, points: Sequence[Point], **changes: Any) -> None:
        self.layers += self.axes.plot(*np.reshape(points, (-1, 2)).T, **{**LINES[name], **changes})

    def labels(
        self,
        named: Iterable[Tuple[str, Outline]],
        size: float,
        avoid: Iterable[Path] = (),
        inside: bool = False,
        **look: Any,
    ) -> None:
        """Label shapes, each on the side where the label hides least of `avoid`. A label with no room is left out.

        With `inside`, a label that fits into its shape's bounds goes there.
        """
        to_pixels, gap = self.axes.transData.transform, 4 * self.figure.dpi / 72
        drawn = shapely.MultiLineString([to_pixels(path) for path in avoid if len(path) > 1])
        frame, taken = self.axes.bbox, self._label_boxes
        for name, outline in named:
            text = self.axes.text(
                0, 0, _shortened(name, 30), size=size, ha="center", va="center", **{"color": INK, **look}
            )
            half = np.add(text.get_window_extent().size, 2) / 2
            corners = to_pixels(outline)
            low, high = corners.min(axis=0), corners.max(axis=0)
            middles = (low + high) / 2 + (half + np.maximum((high - low) / 2 + 2, gap)) * _SIDES
            if inside and (2 * half <= high - low).all():
                middles = [(low + high) / 2]
            boxes = [Bbox([middle - half, middle + half]) for middle in middles]
            free = [box for box in boxes if frame.count_contains(box.corners()) == 4]
            free = [box for box in free if not box.count_overlaps(taken)]
            if not free:
                text.remove()
                continue
            box = min(free, key=lambda box: shapely.clip_by_rect(drawn, *box.extents).length)
            x, y = self.axes.transData.inverted().transform(box.min + half)
            text.set(position=(x, y), zorder=4)
            taken.append(box)
            self.layers.append(text)


def _axes_in_new_figure(width_m: float, height_m: float, legend: Sequence[Artist], dpi: int) -> Axes:
    """Return axes with a map's proportions, in a figure with room for a heading above and the legend below."""
    scale = min((_WIDTH - _LEFT - _RIGHT) / width_m, _MAX_HEIGHT / height_m)
    wide, high = scale * width_m, scale * height_m
    rows = max(math.ceil(len(legend) / _LEGEND_COLUMNS), 2)
    bottom = _BOTTOM + (rows - 2) * _LEGEND_ROW
    height = math.ceil((high + _TOP + bottom) * 10) / 10
    figure = _NotebookFigure((_WIDTH, height), dpi)
    FigureCanvasAgg(figure)
    figure.legend(handles=legend, loc="lower center", ncols=math.ceil(len(legend) / rows), **_LEGEND_LOOK)
    left = (_LEFT + _WIDTH - _RIGHT - wide) / 2
    return figure.add_axes((left / _WIDTH, bottom / height, wide / _WIDTH, high / height))


def _shortened(text: str, length: int) -> str:
    text = legible(text)
    return text if len(text) <= length else text[: length - 1] + "\N{HORIZONTAL ELLIPSIS}"
