"""Replays a run record on exact polygons. It uses no grid, so it also catches errors in the planner's grids."""

from __future__ import annotations

import math
from typing import Any, Iterable, List, Mapping, NamedTuple, Optional, Sequence

import numpy as np
import shapely

from namo_core.errors import InvalidRun
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.actions import Action, Move
from namo_core.values.geometry import Outline, Path, Point, path_length, split_path
from namo_core.values.objects import MapObject
from namo_core.values.result import Outcome
from namo_sim.records.schema import parse_record
from namo_sim.scenario import Scenario
from namo_sim.world.people import first_approach
from namo_sim.world.true_world import CLEARANCE_SLACK, OVERLAP_SLACK, POSITION_SLACK

_TOUCHING = 1e-9


class Totals(NamedTuple):
    relocations: int
    distance_m: float


def validate_run(scenario: Scenario, record: Mapping[str, Any]) -> Totals:
    """Replay a record, and return its totals. A run that did not reach its goal can be valid too.

    Raises InvalidRun if the run breaks a rule, and InputError if the record is malformed.
    """
    claimed, replay = parse_record(record), _Replay(scenario)
    for index, entry in enumerate(claimed.actions):
        try:
            replay.follow(entry.action())
        except InvalidRun as fault:
            raise InvalidRun(f"actions[{index}]: {fault}") from None
    totals = Totals(replay.relocations, replay.distance)
    if claimed.outcome is Outcome.REACHED:
        goal, end = scenario.task.goal, replay.trail[-1]
        if math.dist(end, goal.center) > goal.radius + replay.slack:
            raise InvalidRun(f"outcome: is reached, but the robot ends outside the goal, at {_at(end)}")
        if totals.relocations < (scenario.h_min or 0):
            raise InvalidRun(f"outcome: is reached with {totals.relocations} relocations, fewer than h_min")
    if claimed.relocations != totals.relocations:
        raise InvalidRun(f"relocations: is {claimed.relocations}, but the actions hold {totals.relocations}")
    if abs(claimed.distance_m - totals.distance_m) > 0.05 + totals.distance_m / 100:
        raise InvalidRun(
            f"distance_m: is {claimed.distance_m:.2f}, but the paths give {totals.distance_m:.2f}"
        )
    if scenario.people:
        _check_trace(scenario, np.array(claimed.trace or [[0, *scenario.start.point]]), replay)
    return totals


def _check_trace(scenario: Scenario, trace: Any, replay: _Replay) -> None:
    """Check that the timed trace follows the actions at a possible speed, and never drives into a person."""
    steps = np.diff(trace, axis=0)
    lengths, robot = np.hypot(*steps[:, 1:].T), scenario.task.robot
    if (steps[:, 0] <= 0).any() or (lengths > 1.05 * robot.speed * steps[:, 0] + 1e-3).any():
        raise InvalidRun("trace: goes back in time, or is faster than the robot")
    off = shapely.distance(shapely.LineString(replay.trail[:1] + replay.trail), shapely.points(trace[:, 1:]))
    if lengths.sum() < 0.95 * replay.distance or off.max() > replay.slack:
        raise InvalidRun("trace: is not the path of the actions")
    time = first_approach(scenario.people, trace, robot.radius - replay.slack, step=0.05)
    if time is not None:
        raise InvalidRun(f"trace: the robot drives towards a person whom it touches, at {time:.1f} s")


class _Contact(NamedTuple):
    name: str
    gap: float
    point: Point


class _Obstacles:
    """The true world's shapes. An object is left out while it is being moved."""

    def __init__(self, scenario: Scenario) -> None:
        self.workspace = shapely.Polygon(scenario.grid.outline)
        edge = _segments((*scenario.grid.outline, scenario.grid.outline[0]))
        self._fixed = shapely.STRtree([*_polygons([item.outline for item in scenario.fixed]), *edge])
        self._labels = [f"a fixed obstacle ({item.label})" for item in scenario.fixed]
        self._labels += ["the workspace's boundary"] * len(edge)
        self._shapes = {item.id: shapely.Polygon(item.footprint) for item in scenario.objects}
        self._objects = shapely.STRtree(list(self._shapes.values()))

    def take(self, item: MapObject) -> None:
        del self._shapes[item.id]
        self._objects = shapely.STRtree(list(self._shapes.values()))

    def put(self, item: MapObject) -> None:
        self._shapes[item.id] = shapely.Polygon(item.footprint)
        self._objects = shapely.STRtree(list(self._shapes.values()))

    def nearest(self, shapes: Any, within: float) -> Optional[_Contact]:
        """Return the obstacle that comes nearest to any of the shapes, if it is nearer than `within` metres."""
        contacts = []
        for tree, names in ((self._fixed, self._labels), (self._objects, list(self._shapes))):
            (ours, theirs), gaps = tree.query_nearest(shapes, max_distance=within, return_distance=True)
            if len(gaps) and gaps.min() < within:
                best = gaps.argmin()
                link = shapely.shortest_line(shapes[ours[best]], tree.geometries[theirs[best]])
                contacts.append(_Contact(names[theirs[best]], float(gaps[best]), Point(*link.coords[0])))
        return min(contacts, key=lambda contact: contact.gap, default=None)


class _Replay:
    """The `GroundTruth` in which each skill validates its own actions."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.cell = scenario.grid.resolution
        self._obstacles = _Obstacles(scenario)
        self._objects = {item.id: item for item in scenario.objects}
        self.robot = scenario.task.robot
        self.slack = POSITION_SLACK * self.cell
        self.trail: List[Point] = [scenario.start.point]
        self.relocations = 0
        self.distance = 0.0

        # A robot that starts too near an obstacle has its own diameter of travel to get clear.
        radius = scenario.task.robot.radius
        self._clearance = max(radius - CLEARANCE_SLACK * self.cell, _TOUCHING)
        cramped = self._obstacles.nearest([shapely.Point(self.trail[0])], self._clearance)
        self._escape_m = 2 * radius if cramped else 0.0
        self._escape_clearance = max(cramped.gap - self.cell, _TOUCHING) if cramped else self._clearance

    def follow(self, action: Action) -> None:
        """Check one action, and apply it."""
        if math.dist(self.trail[-1], action.path[0]) > self.slack:
            raise InvalidRun(f"starts at {_at(action.path[0])}, but the robot is at {_at(self.trail[-1])}")
        if isinstance(action, Move):
            self.drive(action.path)
        else:
            item = self._objects.get(action.object_id)
            if item is None or not item.kind.movable or item.id in self._scenario.stuck:
                raise InvalidRun(f"{action.object_id} is not a movable object of the scenario")
            skill = skill_of(action.skill_grasp)
            if skill not in skills_for(item, self.robot):
                raise InvalidRun(f"this robot cannot {skill.name} {item.id}")
            skill.validate(self, item, action)
        self.trail.extend(action.path)

    def drive(self, path: Path) -> None:
        route = rest = (self.trail[-1], *path)
        length, escape = path_length(route), self._escape_m - self.distance
        if escape > 0:
            first, rest = split_path(route, escape)
            self._keep_clear(first, self._escape_clearance)
        if escape <= 0 or length > escape:
            self._keep_clear(rest, self._clearance)
        self.distance += length

    def _keep_clear(self, path: Path, clearance: float) -> None:
        contact = self._obstacles.nearest(_segments(path), clearance)
        if contact:
            where = f"at {_at(contact.point)}, where its centre is {contact.gap:.3f} m from it"
            raise InvalidRun(f"the robot touches {contact.name} {where}")

    def take(self, item: MapObject) -> None:
        self._obstacles.take(item)

    def sweep(self, item: MapObject, floor: shapely.Geometry, verb: str = "driven") -> None:
        inner = floor.buffer(-OVERLAP_SLACK * self.cell)
        inner = floor.centroid if inner.is_empty else inner
        contact = self._obstacles.nearest([inner], _TOUCHING)
        if contact or not self._obstacles.workspace.contains(inner):
            raise InvalidRun(
                f"{item.id} is {verb} {f'into {contact.name}' if contact else 'outside the workspace'}"
            )

    def put(self, item: MapObject, sensed: bool = True) -> None:
        shape = shapely.Polygon(item.footprint)
        self.sweep(item, shape, "put")
        # The trail ends where the relocation began: a placement is chosen from what was sensed by then.
        nearest_view = shapely.distance(_segments(self.trail), shape.centroid).min()
        if sensed and not self._scenario.knows and nearest_view > self._scenario.sensor.range + self.slack:
            raise InvalidRun(f"{item.id} is put at {_at(item.pose)}, which had never been in sensor range")
        self._objects[item.id] = item
        self._obstacles.put(item)
        self.relocations += 1

    def between(self, point: Point, item: MapObject) -> str:
        tip = Point(*shapely.shortest_line(shapely.Polygon(item.footprint), shapely.Point(point)).coords[0])
        if math.dist(point, tip) <= self.slack:
            return ""
        contact = self._obstacles.nearest(_segments(split_path((tip, point), self.slack)[1]), _TOUCHING)
        return contact.name if contact else ""


def _segments(path: Sequence[Point]) -> Any:
    """Return a path as separate line segments, so that a spatial index can skip most obstacles for each."""
    points = np.array(path, dtype=float)
    moves = (points[1:] != points[:-1]).any(axis=1)
    if not moves.any():
        return shapely.points(points[:1])
    return shapely.linestrings(np.stack((points[:-1][moves], points[1:][moves]), axis=1))


def _polygons(outlines: Sequence[Outline]) -> Iterable[Any]:
    if not outlines:
        return ()
    owners = np.repeat(np.arange(len(outlines)), [len(outline) for outline in outlines])
    numbers = np.fromiter((number for outline in outlines for corner in outline for number in corner), float)
    return list(shapely.polygons(shapely.linearrings(numbers.reshape(-1, 2), indices=owners)))


def _at(point: Sequence[float]) -> str:
    return f"({point[0]:.2f}, {point[1]:.2f})"
