"""Show what mapping makes of Hydra's output: a DsgUpdate payload, a saved graph or a bag."""

from __future__ import annotations

import argparse
import json
import math
from pathlib import Path
from typing import Any, Dict

import numpy as np

from namo_core.checks import check_class, check_grid
from namo_core.errors import InputError
from namo_core.geometry import Pose, rectangle
from namo_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from namo_core.objects import ObjectClass
from namo_core.snapshot import Snapshot
from namo_sim.cli.options import check_outputs
from namo_sim.files.output import suffix_of, write_whole
from namo_sim.pictures import PLOT_SUFFIXES

RESOLUTION = 0.05


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "graph", metavar="GRAPH", help="a payload, a .json or .sparkdsg graph, or a ROS 1 bag"
    )
    parser.add_argument("--label", type=int, required=True, metavar="ID", help="the movable class's label id")
    parser.add_argument(
        "--size", type=float, nargs=2, required=True, metavar=("LENGTH", "WIDTH"), help="its footprint, m"
    )
    parser.add_argument(
        "--height",
        type=float,
        default=ObjectClass.height,
        metavar="X",
        help="its height, m (default: %(default)s)",
    )
    parser.add_argument("--name", default="box", help="its name in the output (default: %(default)s)")
    parser.add_argument("--out", metavar="layers.json", help="write the objects, and the grid's extent")
    parser.add_argument(
        "--plot", metavar="layers.png", help="draw the layers, as " + ", ".join(PLOT_SUFFIXES)
    )


def run(args: argparse.Namespace) -> int:
    from namo_mapping.hydra.files import read_recording
    from namo_mapping.hydra.mapper import HydraMapper
    from namo_mapping.layers import Layers

    kind = _class_from(args)
    plot_format = suffix_of(args.plot, PLOT_SUFFIXES)[1:] if args.plot is not None else None
    check_outputs({"--out": args.out, "--plot": args.plot}, args.graph)
    grid = _grid_around(read_recording(Path(args.graph)), kind, args.graph)
    layers, mapper = Layers(grid), HydraMapper(grid, {args.label: kind})
    for graph, source in read_recording(Path(args.graph)):
        if source:
            mapper.add_grid(*source)
        mapper.add_graph(layers, graph)
    snapshot = layers.snapshot(Pose(0, 0))

    if args.out:
        write_whole(args.out, json.dumps(_record(snapshot), indent=1) + "\n")
    nodes = sum(node.label == args.label for node in graph.nodes)
    vertices = int(np.count_nonzero(graph.labels == args.label))
    title = (
        f"{len(snapshot.objects)} objects from {nodes} nodes and {vertices} vertices with label {args.label}"
    )
    print(f"{args.graph}: {title}")
    for item in snapshot.objects:
        print("  {}  x {:.3f}  y {:.3f}  yaw {:.3f}".format(item.id, *item.pose))
    if not nodes and not vertices:
        labels = sorted({*np.unique(graph.labels).tolist(), *(node.label for node in graph.nodes)})
        print(f"  the graph's labels are: {', '.join(map(str, labels)) or 'none'}")
    if plot_format:
        from namo_sim.pictures.layers import draw_layers

        write_whole(args.plot, draw_layers(snapshot, graph, args.label, title, plot_format))
    return 0


def _class_from(args: argparse.Namespace) -> ObjectClass:
    if not 0 <= args.label < 2**32:
        raise InputError(f"--label: {args.label} is not a label id")
    for flag, values in (("--size", args.size), ("--height", [args.height])):
        if not all(0.001 <= value <= 100 for value in values):
            raise InputError(f"{flag}: {' '.join(map(str, values))} is not between 0.001 and 100 m")
    return check_class(ObjectClass(args.name, rectangle(*args.size), height=args.height))


def _grid_around(recording: Any, kind: ObjectClass, name: str) -> Grid:
    """Our grid, on the lattice of Hydra's, over all that the recording shows."""
    extremes = []
    for graph, source in recording:
        parts = [graph.vertices[:, :2], np.reshape([node.pose[:2] for node in graph.nodes], (-1, 2))]
        if source:
            parts.append(source[0].centers(np.argwhere(source[1] != UNKNOWN)))
        points = np.concatenate(parts)
        points = points[(np.abs(points) < 1e6).all(axis=1)]
        if len(points):
            extremes += [points.min(axis=0), points.max(axis=0)]
    margin, extremes = kind.extent + 0.3, extremes or [np.zeros(2)]
    left, bottom = (math.floor((low - margin) / RESOLUTION) for low in np.min(extremes, axis=0))
    right, top = (math.ceil((high + margin) / RESOLUTION) for high in np.max(extremes, axis=0))
    origin = Pose(round(left * RESOLUTION, 6), round(bottom * RESOLUTION, 6))
    return check_grid(Grid(origin, RESOLUTION, top - bottom, right - left), name)


def _record(snapshot: Snapshot) -> Dict[str, Any]:
    grid, states = snapshot.grid, {"free": FREE, "occupied": OCCUPIED, "unknown": UNKNOWN}
    return {
        "format": "namo-layers/1",
        "objects": [
            {"id": item.id, "class": item.kind.name, "pose": [round(value, 4) for value in item.pose]}
            for item in snapshot.objects
        ],
        "grid": {
            "origin": list(grid.origin),
            "resolution": grid.resolution,
            "rows": grid.rows,
            "cols": grid.cols,
        },
        "cells": {name: int(np.count_nonzero(snapshot.occupancy == state)) for name, state in states.items()},
    }
