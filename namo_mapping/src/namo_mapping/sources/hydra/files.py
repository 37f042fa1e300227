"""Reads scene graphs from a file: a payload, a saved graph or a bag."""

from __future__ import annotations

import codecs
import json
import tempfile
from pathlib import Path
from typing import Any, Iterable, Iterator, NamedTuple, Optional, Tuple

import numpy as np
from scipy.spatial.transform import Rotation

from namo_core.configuration.text_file import read_bytes
from namo_core.errors import InputError
from namo_core.values.geometry import Pose
from namo_core.values.grid import Grid, Occupancy
from namo_mapping.bag.records import MAGIC, Topic, read_bag
from namo_mapping.sources.grid import read_grid
from namo_mapping.sources.hydra.graph import ObjectNode, SceneGraph, object_node
from namo_mapping.sources.hydra.messages import TYPE, read_update
from namo_mapping.sources.hydra.payload import VERSION, PayloadReader, decode
from namo_mapping.sources.hydra.records import U8

_SAVED = b"\xdd\x09\x00\x00\x00SPARK_DSG"
_BEFORE_JSON = b" \t\r\n\0" + codecs.BOM_UTF8 + codecs.BOM_UTF16
MAX_GRAPH_BYTES = 2**30


class Recorded(NamedTuple):
    """A graph, and the grid that came before it, if a new one did."""

    graph: SceneGraph
    grid: Optional[Tuple[Grid, Occupancy]] = None


def read_recording(path: Path) -> Iterator[Recorded]:
    """Yield the graphs in a file, in order. The kind of file is told from its first bytes."""
    try:
        with open(path, "rb") as stream:
            is_bag = stream.read(len(MAGIC)) == MAGIC
        data = b"" if is_bag else read_bytes(path, MAX_GRAPH_BYTES)
        if is_bag:
            yield from _bag(path)
        elif data.startswith(_SAVED):
            yield Recorded(_saved(data))
        elif data.lstrip(_BEFORE_JSON)[:1] == b"{":
            yield Recorded(_from_json(data))
        else:
            yield Recorded(decode(data))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _saved(data: bytes) -> SceneGraph:
    """Return the graph in a .sparkdsg file. Another version than ours is converted with the package spark-dsg."""
    reader = PayloadReader(data, len(_SAVED))
    reader.text()
    version = tuple(reader.numbers(U8, 3))
    if version == VERSION:
        return decode(data, reader.at)
    name = "Spark-DSG " + ".".join(map(str, version))
    try:
        import spark_dsg
    except ImportError:
        raise InputError(f"is from {name}: save it as JSON, or install spark-dsg to convert it") from None
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "graph.sparkdsg")
        target = Path(folder, "graph.json")
        source.write_bytes(data)
        try:
            spark_dsg.DynamicSceneGraph.load(str(source)).save(str(target))
        except (ValueError, RuntimeError, IndexError, MemoryError) as error:
            raise InputError(f"is from {name}, and spark-dsg cannot read it: {error}") from None
        return _from_json(target.read_bytes())


def _from_json(data: bytes) -> SceneGraph:
    try:
        record = json.loads(data)
        objects = (node for node in record["nodes"] if node["attributes"]["type"] == "ObjectNodeAttributes")
        nodes, mesh = tuple(map(_node, objects)), record.get("mesh") or {}
        points, labels = mesh.get("points", []), mesh.get("labels", [])
        if len(points) != len(labels):
            return SceneGraph(nodes)
        return SceneGraph(
            nodes, np.array(points, np.float32).reshape(len(points), 3), np.array(labels, np.uint32)
        )
    except KeyError as error:
        raise InputError(f"is not a saved scene graph: the key {error} is missing") from None
    except (ValueError, TypeError, AttributeError, IndexError, OverflowError, RecursionError) as error:
        raise InputError(f"is not a saved scene graph: {error}") from None


def _node(record: Any) -> ObjectNode:
    attributes = record["attributes"]
    box = attributes["bounding_box"]
    identity = (int(record["id"]), int(attributes["semantic_label"]))
    if box["type"] in (None, "INVALID"):
        return object_node(*identity, attributes["position"], (0, 0, 0), np.eye(3))
    dimensions = box["dimensions"] if "dimensions" in box else np.subtract(box["max"], box["min"])
    rotation = Rotation.from_quat([box["world_R_center"][part] for part in "xyzw"]).as_matrix()
    return object_node(*identity, box["world_P_center"], dimensions, rotation)


def _bag(path: Path) -> Iterator[Recorded]:
    topics = {record.topic for record in read_bag(path)}
    graphs, grid = _topic(topics, TYPE, "backend/dsg", ""), None
    if graphs is None:
        raise InputError(f"holds no {TYPE}")
    grids = _topic(topics, "nav_msgs/OccupancyGrid", "tsdf/occupancy")
    for record in read_bag(path):
        if record.topic.name == grids:
            grid = read_grid(record.decode(), Pose(0, 0))
        elif record.topic.name == graphs:
            yield Recorded(read_update(record.data, record.topic.md5).graph, grid)
            grid = None


def _topic(topics: Iterable[Topic], kind: str, *endings: str) -> Optional[str]:
    """Return the first topic of a type whose name has one of the endings, trying the endings in order."""
    names = sorted(topic.name for topic in topics if topic.kind == kind)
    return next((name for ending in endings for name in names if name.endswith(ending)), None)
