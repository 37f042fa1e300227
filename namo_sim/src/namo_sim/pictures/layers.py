"""Draws the result of `namo layers`: the occupancy and the objects, with the robot's path or Hydra's nodes."""

from __future__ import annotations

import io
from typing import Any, Dict, List, Optional, Sequence, Tuple

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from namo_core.values.geometry import Point, rectangle
from namo_core.values.grid import FREE, OCCUPIED
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot
from namo_mapping.detectors.picture import draw_detections
from namo_mapping.sources.hydra.graph import SceneGraph
from namo_sim.files.map_writer import upright_part
from namo_sim.pictures.style import AREAS, BLUE, INK, RED, legend_entry, plot_style

_CELLS = ("unknown", "free", "fixed obstacle")
_MOST_PIXELS = 1200
_NODE: Dict[str, Any] = {"facecolor": "none", "edgecolor": BLUE, "linewidth": 0.7}
_UNCONFIRMED: Dict[str, Any] = {"facecolor": "none", "edgecolor": RED, "linewidth": 0.7, "linestyle": "--"}


def draw_layers(
    snapshot: Snapshot,
    title: str,
    file_format: str,
    graph: Optional[SceneGraph] = None,
    label: int = 0,
    trail: Sequence[Point] = (),
    frame: Optional[Tuple[Any, ...]] = None,
    unconfirmed: Sequence[MapObject] = (),
) -> bytes:
    """Return the picture as a file's bytes. `frame` has the arguments of the detector's picture beside the map."""
    grid, occupancy = upright_part(snapshot)
    (x0, y0), _, (x1, y1), _ = grid.outline
    with plot_style([]):
        height = float(np.clip(7.4 * (y1 - y0) / (x1 - x0), 2, 8)) + 1
        figure = Figure((14, max(height, 5.5)) if frame else (8, height), 160, layout="constrained")
        axes = figure.add_subplot(1, 2 if frame else 1, 1, title=title, xlabel="x (m)", ylabel="y (m)")
        if frame:
            camera = figure.add_subplot(1, 2, 2, title="the detector's fullest frame", xticks=[], yticks=[])
            camera.imshow(draw_detections(*frame))
        colours = np.array([to_rgb(AREAS[name]["facecolor"]) for name in _CELLS]) * 255
        # A large map is thinned here: matplotlib needs dozens of bytes a cell, and would drop thin walls.
        step = max(max(grid.shape) // _MOST_PIXELS, 1)
        states = (occupancy == FREE).view(np.uint8) + 2 * (occupancy == OCCUPIED).view(np.uint8)
        for axis in (0, 1):
            states = np.maximum.reduceat(states, np.arange(0, grid.shape[axis], step), axis)
        axes.imshow(
            colours.astype(np.uint8)[states], origin="lower", extent=(x0, x1, y0, y1), interpolation="nearest"
        )
        axes.autoscale(False)
        axes.add_collection(PolyCollection([item.footprint for item in snapshot.objects], **AREAS["object"]))
        entries = list(map(legend_entry, ("unknown", "fixed obstacle", "object")))
        if unconfirmed:
            axes.add_collection(PolyCollection([item.footprint for item in unconfirmed], **_UNCONFIRMED))
            entries.append(Patch(label="unconfirmed", **_UNCONFIRMED))
        if len(trail) > 1:
            entries += axes.plot(*np.transpose(trail), color=BLUE, linewidth=0.5, label="the robot's path")
        if graph is not None:
            entries += _draw_graph(axes, graph, label)
        for item in snapshot.objects:
            axes.annotate(item.id, max(item.footprint), (4, 0), textcoords="offset points", size=7, color=INK)
        figure.legend(handles=entries, loc="outside lower center", ncols=5, frameon=False, markerscale=5)
        stream = io.BytesIO()
        figure.savefig(stream, format=file_format, bbox_inches="tight")
    return stream.getvalue()


def _draw_graph(axes: Any, graph: SceneGraph, label: int) -> List[Any]:
    nodes = [node for node in graph.nodes if node.label == label and np.isfinite(node.pose).all()]
    boxes = [list(map(node.pose.to_world, rectangle(*node.size))) for node in nodes]
    axes.add_collection(PolyCollection(boxes, **_NODE))
    vertices = graph.vertices[graph.labels == label, :2]
    dots = axes.plot(*vertices.T, ".", color=RED, markersize=1, label="labelled vertex")
    return [Patch(label="Hydra's node", **_NODE), *dots]
