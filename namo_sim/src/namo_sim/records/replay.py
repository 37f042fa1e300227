"""Replays actions on exact polygons. It uses no grid, so it also catches errors in the planner's grids."""

from __future__ import annotations

import math
from typing import Any, Iterable, List, NamedTuple, Optional, Sequence, Set, Tuple

import numpy as np
import shapely

from namo_core.costmap.zones import zones_near
from namo_core.errors import InvalidRun
from namo_core.skills.registry import skill_of, skills_for
from namo_core.skills.sliding import check_no_sliding
from namo_core.values.actions import Action, Move
from namo_core.values.geometry import Outline, Path, Point, Pose, PosePath, path_length, split_path
from namo_core.values.objects import MapObject
from namo_core.values.zones import polygons_of
from namo_sim.scenario import Change, Scenario
from namo_sim.world.outline_sweep import swept_shapes
from namo_sim.world.slack import CLEARANCE_SLACK, OVERLAP_SLACK, POSITION_SLACK

_TOUCHING = 1e-9


class _Contact(NamedTuple):
    name: str
    gap: float
    point: Point


class _Obstacles:
    """The true world's shapes. An object is left out while it is being moved.

    A keep-out zone counts as a fixed obstacle.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.workspace = shapely.Polygon(scenario.grid.outline)
        edge = _segments((*scenario.grid.outline, scenario.grid.outline[0]))
        keep_out = scenario.zones.keep_out
        outlines = [*(item.outline for item in scenario.fixed), *polygons_of(keep_out)]
        self._fixed = shapely.STRtree([*_polygons(outlines), *edge])
        self._labels = [f"a fixed obstacle ({item.label})" for item in scenario.fixed]
        self._labels += [f"the zone {zone.name}" for zone in keep_out for _ in zone.polygons]
        self._labels += ["the workspace's boundary"] * len(edge)
        self._shapes = {item.id: shapely.Polygon(item.footprint) for item in scenario.objects}
        self._objects = shapely.STRtree(list(self._shapes.values()))

    def take(self, item: MapObject) -> None:
        self._shapes.pop(item.id, None)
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


class Replay:
    """The `GroundTruth` in which each skill validates its own actions.

    `trail`, `relocations` and `distance` count from `start_run`.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.cell = scenario.grid.resolution
        self._obstacles = _Obstacles(scenario)
        self._objects = {item.id: item for item in scenario.objects}
        self.robot = scenario.task.robot
        self.slack = POSITION_SLACK * self.cell
        self.trail: List[Point] = [scenario.start.point]
        self.pose = scenario.start
        """Where the last action has left the robot. Only with a footprint does its yaw count."""
        self._earlier_trails: List[Any] = []
        self.start_run()

    @property
    def objects(self) -> Tuple[MapObject, ...]:
        return tuple(self._objects.values())

    def change(self, change: Change) -> None:
        """Apply what someone does between two goals. Nothing is checked."""
        if change.placed is None:
            self._objects.pop(change.item.id, None)
            self._obstacles.take(change.item)
        else:
            self._objects[change.item.id] = change.placed
            self._obstacles.put(change.placed)

    def start_run(self) -> None:
        """Begin the run to a goal, from where the robot stands."""
        self._earlier_trails.append(_line(self.trail))
        self.trail, self.relocations, self.distance = self.trail[-1:], 0, 0.0
        self._moved: Set[str] = set()

        # A robot that starts too near an obstacle, or in a keep-out zone, has its own diameter of travel to get clear.
        radius = self.robot.inner_radius
        self._clearance = max(radius - CLEARANCE_SLACK * self.cell, _TOUCHING)
        cramped = self._obstacles.nearest([shapely.Point(self.trail[0])], self._clearance)
        self._starts_inside = cramped is not None and cramped.gap == 0
        self._escape_m = 2 * radius if cramped else 0.0
        self._escape_clearance = max(cramped.gap - self.cell, _TOUCHING) if cramped else self._clearance

    def follow(self, action: Action) -> None:
        """Check one action, and apply it."""
        if math.dist(self.trail[-1], action.path[0]) > self.slack:
            raise InvalidRun(
                f"starts at {place_text(action.path[0])}, but the robot is at {place_text(self.trail[-1])}"
            )
        if self.robot.footprint and not action.headings:
            raise InvalidRun("the path needs [x, y, heading] at each point, since the robot has a footprint")
        if isinstance(action, Move):
            self._check_outline(action.track)
            self.drive(action.path)
        else:
            item = self._objects.get(action.object_id)
            if item is None or not item.kind.movable or item.id in self._scenario.stuck:
                raise InvalidRun(f"{action.object_id} is not a movable object of the scenario")
            skill = skill_of(action.skill_grasp)
            if skill not in skills_for(item, self.robot):
                raise InvalidRun(f"this robot cannot {skill.name} {item.id}")
            self.take(item)
            self._check_outline(action.track)
            skill.validate(self, item, action)
        self.trail.extend(action.path)
        self.pose = Pose(*(action.track or action.path)[-1])

    def _check_outline(self, track: PosePath) -> None:
        """Check that all of a footprint stays clear along a track, in its turns too."""
        if not self.robot.footprint:
            return
        track = (self.pose, *track)
        check_no_sliding(self.robot, track, self.cell)
        for leg in zip(track, track[1:]):
            contact = self._obstacles.nearest(swept_shapes(self.robot, leg, self.cell), _TOUCHING)
            if contact:
                raise InvalidRun(f"the robot's outline touches {contact.name} at {place_text(contact.point)}")

    def check_keep_clear(self) -> None:
        """Raise InvalidRun if an object that was moved in this run stands in a keep-clear zone."""
        for name in sorted(self._moved):
            inner = self._inner(shapely.Polygon(self._objects[name].footprint))
            for zone in zones_near(self._scenario.zones.keep_clear, inner):
                raise InvalidRun(f"{name} is left in the zone {zone.name}")

    def drive(self, path: Path) -> None:
        route = rest = (self.trail[-1], *path)
        length, escape = path_length(route), self._escape_m - self.distance
        if escape > 0:
            first, rest = split_path(route, escape)
            if not self._starts_inside:
                self._keep_clear(first, self._escape_clearance)
        if escape <= 0 or length > escape:
            self._keep_clear(rest, self._clearance)
        self.distance += length

    def _keep_clear(self, path: Path, clearance: float) -> None:
        contact = self._obstacles.nearest(_segments(path), clearance)
        if contact:
            where = f"at {place_text(contact.point)}, where its centre is {contact.gap:.3f} m from it"
            raise InvalidRun(f"the robot touches {contact.name} {where}")

    def take(self, item: MapObject) -> None:
        self._obstacles.take(item)

    def sweep(self, item: MapObject, floor: shapely.Geometry, verb: str = "driven") -> None:
        inner = self._inner(floor)
        contact = self._obstacles.nearest([inner], _TOUCHING)
        if contact or not self._obstacles.workspace.contains(inner):
            raise InvalidRun(
                f"{item.id} is {verb} {f'into {contact.name}' if contact else 'outside the workspace'}"
            )

    def _inner(self, shape: shapely.Geometry) -> shapely.Geometry:
        """Return the part of an object's shape that may overlap nothing."""
        inner = shape.buffer(-OVERLAP_SLACK * self.cell)
        return shape.centroid if inner.is_empty else inner

    def put(self, item: MapObject, sensed: bool = True) -> None:
        shape = shapely.Polygon(item.footprint)
        self.sweep(item, shape, "put")
        # The trail ends where the relocation began: a placement is chosen from what was sensed by then.
        nearest_view = shapely.distance([*self._earlier_trails, _line(self.trail)], shape.centroid).min()
        if sensed and not self._scenario.knows and nearest_view > self._scenario.sensor.range + self.slack:
            raise InvalidRun(
                f"{item.id} is put at {place_text(item.pose)}, which had never been in sensor range"
            )
        self._objects[item.id] = item
        self._obstacles.put(item)
        self._moved.add(item.id)
        self.relocations += 1

    def between(self, point: Point, item: MapObject) -> str:
        tip = Point(*shapely.shortest_line(shapely.Polygon(item.footprint), shapely.Point(point)).coords[0])
        if math.dist(point, tip) <= self.slack:
            return ""
        contact = self._obstacles.nearest(_segments(split_path((tip, point), self.slack)[1]), _TOUCHING)
        return contact.name if contact else ""


def _line(path: Sequence[Point]) -> shapely.Geometry:
    return shapely.LineString(path) if len(set(path)) > 1 else shapely.Point(path[0])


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


def place_text(point: Sequence[float]) -> str:
    return f"({point[0]:.2f}, {point[1]:.2f})"
