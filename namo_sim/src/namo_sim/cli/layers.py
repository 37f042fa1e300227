"""Show what mapping makes of your robot's bag (with --config), or of Hydra's output (with --label and --size)."""

from __future__ import annotations

import argparse
import json
import math
import os
from pathlib import Path
from typing import Any, Dict, List, NamedTuple

import numpy as np

from namo_core.compat.class_names import name_with_size
from namo_core.errors import InputError
from namo_core.values.checks import check_class, check_grid
from namo_core.values.geometry import Pose, rectangle
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid
from namo_core.values.objects import ObjectClass
from namo_core.values.sizes import size_of
from namo_core.values.snapshot import Robot, Snapshot
from namo_mapping.bag.files import METADATA, ROS2_SUFFIXES, storage_files
from namo_sim.cli.options import check_outputs
from namo_sim.files.map_writer import image_beside, write_map
from namo_sim.files.output import suffix_of, write_whole
from namo_sim.pictures import PLOT_SUFFIXES

RESOLUTION = 0.05


class _Result(NamedTuple):
    """What mapping made of the input. `extras` are further arguments for `draw_layers`."""

    snapshot: Snapshot
    title: str
    notes: List[str]
    extras: Dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "graph",
        metavar="FILE",
        help="a ROS 1 or ROS 2 bag (its folder, .db3 or .mcap); or Hydra's payload, or its .json or .sparkdsg graph",
    )
    parser.add_argument("--config", metavar="ROBOT.yaml", help="replay the bag through this robot's mapper")
    parser.add_argument("--label", type=int, metavar="ID", help="Hydra's label id of the movable class")
    parser.add_argument("--size", type=float, nargs=2, metavar=("LENGTH", "WIDTH"), help="its footprint, m")
    parser.add_argument(
        "--height",
        type=float,
        default=ObjectClass.height,
        metavar="X",
        help="its height, m (default: %(default)s)",
    )
    parser.add_argument("--name", default="box", help="its name in the output (default: %(default)s)")
    parser.add_argument(
        "--map-out", metavar="map.yaml", help="write a map_server map, with the objects in it"
    )
    parser.add_argument("--out", metavar="layers.json", help="write the objects, and the grid's extent")
    parser.add_argument(
        "--plot", metavar="layers.png", help="draw the layers, as " + ", ".join(PLOT_SUFFIXES)
    )


def run(args: argparse.Namespace) -> int:
    given = [flag for flag in ("--label", "--size") if getattr(args, flag[2:]) is not None]
    if len(given) != (0 if args.config is not None else 2):
        raise InputError("give either --config, or both --label and --size (see `namo layers --help`)")
    plot_format = suffix_of(args.plot, PLOT_SUFFIXES)[1:] if args.plot is not None else None
    outputs = {"--out": args.out, "--plot": args.plot, "--map-out": args.map_out}
    if args.map_out is not None:
        suffix_of(args.map_out, (".yaml", ".yml"))
        outputs["the image of --map-out"] = str(image_beside(args.map_out))
    recording = Path(args.graph)
    for source in filter(None, (*storage_files(recording), recording / METADATA, args.config)):
        check_outputs(outputs, source)

    snapshot, title, notes, extras = _from_graph(args) if args.config is None else _from_bag(args)
    if args.out:
        write_whole(args.out, json.dumps(_record(snapshot), indent=1) + "\n")
    if args.map_out:
        write_map(args.map_out, snapshot)
    print(f"{args.graph}: {title}")
    for item in snapshot.objects:
        kind = f"  {name_with_size(item.kind)}" if args.config else ""
        print("  {}  x {:.3f}  y {:.3f}  yaw {:.3f}".format(item.id, *item.pose) + kind)
    for note in notes:
        print(f"  {note}")
    if plot_format:
        from namo_sim.pictures.layers import draw_layers

        write_whole(args.plot, draw_layers(snapshot, title, plot_format, **extras))
    return 0


def _from_bag(args: argparse.Namespace) -> _Result:
    from namo_sim.cli.bags import describe, replay_bag

    replay, snapshot = replay_bag(Path(args.graph), args.config)
    frame, rejections = replay.highlights.frame, replay.highlights.rejections(snapshot.objects)
    extras = {
        "trail": replay.trail,
        "frame": frame,
        "unconfirmed": [each.item for each in rejections if not each.final],
    }
    return _Result(snapshot, *describe(replay, snapshot), extras)


def _from_graph(args: argparse.Namespace) -> _Result:
    from namo_mapping.layers import Layers
    from namo_mapping.mapper import Mapper
    from namo_mapping.sources.hydra.files import read_recording
    from namo_mapping.sources.hydra.source import HydraSource

    if os.path.isdir(args.graph) or args.graph.endswith(ROS2_SUFFIXES):
        raise InputError(
            f"{args.graph}: --label and --size read a file from Hydra for ROS 1; for a ROS 2 bag, give --config"
        )
    kind = _class_from(args)
    grid = _grid_around(read_recording(Path(args.graph)), kind, args.graph)
    mapper = Mapper(Layers(grid), Robot(), [kind])
    hydra = HydraSource(mapper, {args.label: kind})
    for graph, source in read_recording(Path(args.graph)):
        if source:
            hydra.add_grid(*source)
        hydra.add_graph(graph)
    snapshot = mapper.snapshot(Pose(0, 0))
    nodes = sum(node.label == args.label for node in graph.nodes)
    vertices = int(np.count_nonzero(graph.labels == args.label))
    title = (
        f"{len(snapshot.objects)} objects from {nodes} nodes and {vertices} vertices with label {args.label}"
    )
    notes = []
    if not nodes and not vertices:
        labels = sorted({*np.unique(graph.labels).tolist(), *(node.label for node in graph.nodes)})
        notes.append(f"the graph's labels are: {', '.join(map(str, labels)) or 'none'}")
    return _Result(snapshot, title, notes, {"graph": graph, "label": args.label})


def _class_from(args: argparse.Namespace) -> ObjectClass:
    if not 0 <= args.label < 2**32:
        raise InputError(f"--label: {args.label} is not a label id")
    for flag, values in (("--size", args.size), ("--height", [args.height])):
        if not all(0.001 <= value <= 100 for value in values):
            raise InputError(f"{flag}: {' '.join(map(str, values))} is not between 0.001 and 100 m")
    return check_class(ObjectClass(args.name, rectangle(*args.size), height=args.height))


def _grid_around(recording: Any, kind: ObjectClass, name: str) -> Grid:
    """Return a grid that covers all that a recording shows, with its cells aligned to Hydra's."""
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
            {
                "id": item.id,
                "class": item.kind.name,
                "pose": [round(value, 4) for value in item.pose],
                **({"size": list(size_of(item.kind))} if item.kind.measured_size else {}),
            }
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
