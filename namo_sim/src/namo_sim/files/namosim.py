"""Converts namosim's SVG scenarios into scenario files."""

from __future__ import annotations

import math
import warnings
from pathlib import Path
from typing import Any, Dict, List, Optional
from xml.etree.ElementTree import Element

import shapely
from shapely.geometry.polygon import orient

from namo_core.configuration.fields import to_number
from namo_core.configuration.footprint import read_footprint
from namo_core.configuration.text_file import InputWarning, blaming, choices_hint, read_text, warn
from namo_core.configuration.yaml_tree import shown
from namo_core.errors import InputError
from namo_core.values.geometry import Pose
from namo_core.values.grasp import HAUL
from namo_sim.files.scenarios import parse_scenario
from namo_sim.files.schema import FORMAT
from namo_sim.files.svg import PRECISION, Ring, filled, parse_svg, path_rings, simple_pieces

GRASP_GAP_CELLS = 4
"""namosim's gap between the robot and the side that it grasps."""
LARGEST_CELL = 0.05
"""namosim tests a load against exact outlines, so its own problem gets cells of at most this many metres."""
MAX_SIDES = 16
"""A rounded object is grasped at only this many of its sides."""
ROUND_SHARE = 0.9
"""A robot counts as round if its inner disc has at least this share of the radius of its outer disc."""

_CM = 0.01


def import_namosim(path: Path, hauled: bool = False) -> Dict[str, Any]:
    """Return the mapping of a scenario file. Whatever is left out or repaired gets a warning.

    `hauled` gives namosim's own problem. Otherwise loads are lifted, and the robot has to discover the map.
    """
    with blaming(path):
        drawing = _Drawing(path)
        try:
            scenario = _convert(drawing, hauled)
        except shapely.errors.GEOSException as error:
            raise InputError(f"an outline cannot be repaired: {error}") from None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # Whoever loads the file gets them.
            parse_scenario(scenario)
    return scenario


class _Drawing:
    """An SVG file's shapes, in metres with y up."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.root = parse_svg(read_text(path))
        self._named = {element.get("id", ""): element for element in self.root.iter() if element.get("id")}
        self._parents = {child: element for element in self.root.iter() for child in element}
        box = [_number(word, "viewBox") for word in self.root.get("viewBox", "").replace(",", " ").split()]
        if len(box) != 4 or min(box[2:]) <= 0:
            raise InputError("viewBox: must be four numbers: x, y, a width and a height")
        self._left, self._bottom = box[0], box[1] + box[3]
        self.size = [box[2] * _CM, box[3] * _CM]

    def obstacles(self, kind: str) -> List[Element]:
        found = []
        for element in self.root.iter():
            if element.get("type") == kind and element.tag == "path" and element.get("id"):
                found.append(element)
            elif element.get("type") == kind:
                warn(self.path, f"{_name(element)}: left out, as in namosim: a {kind} is a path with an id")
        return found

    def first(self, parent: Element, tag: str) -> Element:
        elements = parent.findall(tag)
        if not elements:
            raise InputError(f"{parent.tag}: has no {tag}")
        if len(elements) > 1:
            name = shown(elements[0].get(f"{tag}_id", ""))
            warn(self.path, f"has {len(elements)} {tag}s; taking the first, {name}, and leaving out the rest")
        return elements[0]

    def marker(self, entry: Element) -> Element:
        """Return the SVG path that an agent or a goal names, directly or through its group."""
        key = f"{entry.tag}_id"
        name = entry.get(key, "")
        if name not in self._named:
            raise InputError(f"{key}: no element has the id {name!r}; {choices_hint(name, self._named)}")
        paths = list(self._named[name].iter("path"))
        shapes = [element for element in paths if element.get("type") == "shape"] or paths
        if not shapes:
            raise InputError(f"{key}: {name!r} is not a path, and holds none")
        return shapes[0]

    def rings(self, element: Element) -> List[Ring]:
        ancestor: Optional[Element] = element
        while ancestor is not None and not ancestor.get("transform"):
            ancestor = self._parents.get(ancestor)
        if ancestor is not None:
            warn(self.path, f"{_name(ancestor)}: its transform is ignored, as in namosim")
        with blaming(f"{_name(element)}: d"):
            rings = path_rings(element.get("d", ""))
        return [[((x - self._left) * _CM, (self._bottom - y) * _CM) for x, y in ring] for ring in rings]

    def area(self, element: Element) -> Any:
        rings = self.rings(element)
        with blaming(f"{_name(element)}: d"):
            return filled(rings)

    def solid(self, element: Element) -> Any:
        """Return an element's area as one polygon without holes."""
        area = self.area(element)
        if area.is_empty:
            raise InputError(f"{_name(element)}: d: encloses no area")
        largest = max(shapely.get_parts(area), key=lambda part: part.area)
        if largest.area < 0.99 * area.area:
            warn(
                self.path,
                f"{_name(element)}: its outline crosses itself or has parts; taking the convex hull",
            )
            largest = area.convex_hull
        return orient(shapely.Polygon(largest.exterior).simplify(PRECISION))


def _convert(drawing: _Drawing, hauled: bool) -> Dict[str, Any]:
    config = next(drawing.root.iter("namo_config"), None)
    if config is None:
        raise InputError("namo_config: is missing, so this is not a namosim scenario")
    cell = _number(config.get("cell_size_cm"), "namo_config.cell_size_cm") * _CM
    if cell < PRECISION:
        raise InputError(f"namo_config.cell_size_cm: must be at least {PRECISION / _CM:g}")
    agent = drawing.first(config, "agent")
    robot_path = drawing.marker(agent)
    robot, goal = drawing.solid(robot_path), drawing.solid(drawing.marker(drawing.first(agent, "goal")))
    radius = max(math.dist(corner, robot.centroid.coords[0]) for corner in robot.exterior.coords)
    yaw = math.radians(_number(robot_path.get("angle", "0"), f"{_name(robot_path)}: angle"))
    try:
        body = _body(robot, radius, yaw)
    except InputError as error:
        warn(drawing.path, f"{_name(robot_path)}: becomes the disc round it, which needs more room: {error}")
        body = {"radius": round(radius, 4)}

    fine = min(cell, LARGEST_CELL) if hauled else cell
    holonomic = any(each.get("drive_type") == "holonomic" for each in agent.iter("parameters"))
    classes: Dict[str, Any] = {}
    names: Dict[str, str] = {}
    objects = []
    for element in drawing.obstacles("movable"):
        shape = drawing.solid(element)
        kind = _object_class(
            shape, radius, radius + (max(cell, 2 * fine) if hauled else GRASP_GAP_CELLS * cell)
        )
        if hauled:
            kind["skills"] = [HAUL]
        name = names.setdefault(repr(kind), f"shape_{len(names) + 1}")
        classes[name] = kind
        objects.append(
            {"id": element.get("id"), "class": name, "pose": _rounded(*shape.centroid.coords[0], 0)}
        )

    return {
        "format": FORMAT,
        "name": drawing.path.stem,
        "size": _rounded(*drawing.size),
        "resolution": round(fine, 6),
        "robot": {
            "start": _rounded(*robot.centroid.coords[0], *([yaw] if yaw else [])),
            **body,
            **({"skills": [HAUL], "holonomic": holonomic, "knows": "all"} if hauled else {}),
        },
        "sensor": {"range": math.ceil(4 * radius) if hauled else math.ceil(math.hypot(*drawing.size))},
        "goal": {"center": _rounded(*goal.centroid.coords[0]), "radius": round(cell, 6)},
        "classes": classes,
        "fixed": [wall for element in drawing.obstacles("wall") for wall in _walls(drawing, element, cell)],
        "objects": objects,
    }


def _body(shape: Any, radius: float, yaw: float) -> Dict[str, Any]:
    """Return the key `radius` for a round robot, and else `footprint`. The robot turns about its shape's centroid.

    Raises InputError if the shape cannot be a footprint.
    """
    if shape.exterior.distance(shape.centroid) >= ROUND_SHARE * radius:
        return {"radius": round(radius, 4)}
    frame = Pose(shape.centroid.x, shape.centroid.y, yaw)
    corners = [_rounded(*frame.to_local(corner)) for corner in shape.exterior.coords[:-1]]
    return {"footprint": [list(corner) for corner in read_footprint(corners)]}


def _walls(drawing: _Drawing, element: Element, cell: float) -> List[Dict[str, Any]]:
    area = drawing.area(element)
    if area.is_empty:
        lines = shapely.MultiLineString([ring for ring in drawing.rings(element) if len(set(ring)) > 1])
        area = shapely.set_precision(
            lines.buffer(cell / 4, cap_style="square", join_style="mitre"), PRECISION
        )
    return [
        {"class": "wall", "rect": _rounded(*piece.bounds)}
        if piece.equals(piece.envelope)
        else {"class": "wall", "polygon": [_rounded(*corner) for corner in piece.exterior.coords[:-1]]}
        for piece in simple_pieces(area)
    ]


def _object_class(shape: Any, radius: float, reach: float) -> Dict[str, Any]:
    """Return a class's keys: the outline about its centroid, and a grasp point `reach` metres off each side."""
    ((x, y),) = shape.centroid.coords
    grasps = []
    for (x0, y0), (x1, y1) in zip(shape.exterior.coords, shape.exterior.coords[1:]):
        out = reach / math.hypot(x1 - x0, y1 - y0)
        grasp_point = shapely.Point((x0 + x1) / 2 + out * (y1 - y0), (y0 + y1) / 2 - out * (x1 - x0))
        if shape.distance(grasp_point) > radius:
            grasps.append(_rounded(grasp_point.x - x, grasp_point.y - y))
    grasps.sort(key=lambda grasp: math.atan2(grasp[1], grasp[0]))
    grasps = grasps[:: math.ceil(len(grasps) / MAX_SIDES) or 1]
    if shape.equals(shape.envelope):
        x0, y0, x1, y1 = shape.bounds
        return {"size": _rounded(x1 - x0, y1 - y0), "grasps": grasps}
    # The centroid is rounded first, so that the corners keep their places relative to each other.
    x, y = _rounded(x, y)
    return {"polygon": [_rounded(a - x, b - y) for a, b in shape.exterior.coords[:-1]], "grasps": grasps}


def _rounded(*numbers: float) -> List[float]:
    return [round(float(number), 4) + 0.0 for number in numbers]


def _number(text: Optional[str], key: str) -> float:
    try:
        return to_number(text)
    except ValueError as error:
        raise InputError(f"{key}: {'is missing' if text is None else error}") from None


def _name(element: Element) -> str:
    return shown(f"{element.tag} {element.get('id', 'with no id')}")
