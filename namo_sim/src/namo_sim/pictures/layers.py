"""The two layers, over the evidence that Hydra gave for the objects."""

from __future__ import annotations

import io
from typing import Any, Dict

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from namo_core.geometry import rectangle
from namo_core.grid import FREE, OCCUPIED
from namo_core.snapshot import Snapshot
from namo_mapping.hydra.graph import SceneGraph
from namo_sim.pictures.style import AREAS, BLUE, INK, RED, house_style, legend_entry

_CELLS = ("unknown", "free", "fixed obstacle")
_NODE: Dict[str, Any] = {"facecolor": "none", "edgecolor": BLUE, "linewidth": 0.7}


def draw_layers(snapshot: Snapshot, graph: SceneGraph, label: int, title: str, file_format: str) -> bytes:
    (x0, y0), _, (x1, y1), _ = snapshot.grid.outline
    with house_style([]):
        figure = Figure((8, float(np.clip(7.4 * (y1 - y0) / (x1 - x0), 2, 8)) + 1), 160, layout="constrained")
        axes = figure.add_subplot(title=title, xlabel="x (m)", ylabel="y (m)")
        axes.imshow(
            (snapshot.occupancy == FREE) + 2 * (snapshot.occupancy == OCCUPIED),
            ListedColormap([AREAS[name]["facecolor"] for name in _CELLS]),
            vmin=0,
            vmax=2,
            origin="lower",
            extent=(x0, x1, y0, y1),
            interpolation="nearest",
        )
        axes.autoscale(False)
        axes.add_collection(PolyCollection([item.footprint for item in snapshot.objects], **AREAS["object"]))
        nodes = [node for node in graph.nodes if node.label == label and np.isfinite(node.pose).all()]
        boxes = [list(map(node.pose.to_world, rectangle(*node.size))) for node in nodes]
        axes.add_collection(PolyCollection(boxes, **_NODE))
        vertices = graph.vertices[graph.labels == label, :2]
        dots = axes.plot(*vertices.T, ".", color=RED, markersize=1, label="labelled vertex")
        for item in snapshot.objects:
            axes.annotate(item.id, max(item.footprint), (4, 0), textcoords="offset points", size=7, color=INK)
        entries = [
            *map(legend_entry, ("unknown", "fixed obstacle", "object")),
            Patch(label="Hydra's node", **_NODE),
            *dots,
        ]
        figure.legend(handles=entries, loc="outside lower center", ncols=5, frameon=False, markerscale=5)
        stream = io.BytesIO()
        figure.savefig(stream, format=file_format, bbox_inches="tight")
    return stream.getvalue()
