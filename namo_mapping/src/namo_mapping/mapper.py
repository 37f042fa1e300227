"""The one pipeline: readings become evidence and then occupancy, and sightings become objects."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace
from typing import Any, Callable, Deque, Iterable, NamedTuple, Optional, Sequence, Tuple

import numpy as np

from namo_core.configuration.config import Scans
from namo_core.costmap.raster import Patch
from namo_core.skills.grasps import load_on_floor
from namo_core.values.geometry import Point, Pose, wrap_angle
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Cell, Grid, Mask, Occupancy
from namo_core.values.objects import Glimpse, MapObject, ObjectClass
from namo_core.values.sizes import largest
from namo_core.values.snapshot import Robot, Snapshot
from namo_mapping.body import BodyFilter
from namo_mapping.cells import disc_at, whole, widened
from namo_mapping.chart import Chart, resample
from namo_mapping.detectors.base import Doubt
from namo_mapping.detectors.choice import detector_for
from namo_mapping.detectors.passages import with_fronts_in_passages
from namo_mapping.duplicate_walls import drop_duplicate_walls
from namo_mapping.layers import Layers
from namo_mapping.occupancy import Rules, explained_by, halo
from namo_mapping.pushes import PushedObject
from namo_mapping.redrawing import Redrawer
from namo_mapping.rgbd.options import CameraOptions
from namo_mapping.rgbd.view import View
from namo_mapping.saved_maps import MapPublisher, contradicts
from namo_mapping.shapes import Floats, on_objects, to_local
from namo_mapping.sightings import Seen, detected, in_blind_spot, listed, seen_through
from namo_mapping.sweep import Sweep
from namo_mapping.tally import Tally
from namo_mapping.tracking import Tracker

_JUMP = 0.15
"""A correction that moves the floor a metre from the robot by more than this, in metres, makes the map stale."""
_CLOCK_RESET_S = 2.0
_MOVING_MARGIN = 0.09
"""A return within this many metres of an object that is being moved belongs to it, since its pose is not exact."""


class Place(NamedTuple):
    """Where the robot was for a reading. `correction` is the odometry frame's pose in the map, if there is one."""

    robot: Pose
    time: float = 0.0
    correction: Optional[Pose] = None

    @property
    def odometry(self) -> Pose:
        """The robot's pose in a frame that does not jump, if there is one."""
        return self.correction.inverse.compose(self.robot) if self.correction else self.robot


class Mapper:
    """Keeps `layers`, starting from what they hold. Readings show in the occupancy with the next `snapshot`.

    With a `camera`, obstacles that could be objects are held back until it has seen them. Without `has_sensors`,
    another node's grid and list are all that the robot knows.
    """

    def __init__(
        self,
        layers: Layers,
        robot: Robot,
        classes: Iterable[ObjectClass] = (),
        settings: Scans = Scans(),  # noqa: B008 (frozen)
        camera: Optional[CameraOptions] = None,
        has_sensors: bool = True,
    ) -> None:
        self.layers, self.robot, self.tracker = layers, robot, Tracker()
        self.classes = {kind.name: kind for kind in classes}
        self.camera = camera or CameraOptions()
        self.detector = detector_for(self.camera, self.classes)
        self._trusts_chart = True
        self.doubts: Sequence[Doubt] = ()
        """What the detector held back in its last frame."""
        longest = max((2 * largest(kind).extent for kind in self.classes.values()), default=0.0)
        self._above_objects = 1.25 * max(
            (largest(kind).height for kind in self.classes.values()), default=0.0
        )
        holds_back = camera is not None and self.detector is not None
        self.rules = Rules(
            settings.object_margin + robot.margin, longest, holds_back, settings.clear_saved_map
        )
        self.tally = Tally(layers.grid)
        self.chart: Optional[Chart] = None
        self.pushed: Optional[PushedObject] = None
        self._settings, self._has_sensors, self._has_slam = settings, has_sensors, False
        self._laser_body, self._camera_body = (BodyFilter(robot.radius, settings.body) for _ in range(2))
        self._map_publisher = MapPublisher()
        self._redrawer = Redrawer(layers)
        self._sweeps: Deque[Tuple[float, Sweep]] = deque(maxlen=3)
        self._place: Optional[Place] = None
        self._stood: Optional[Cell] = None
        self._jumped_at = -math.inf
        self.tally.restore(layers.snapshot(Pose(0, 0)).occupancy, layers.stale)

    def cover(self, points: Any = ()) -> Grid:
        """Grow the map to (n, 2) points, and keep up with whatever else has made it grow. Returns its grid."""
        self.layers.cover(points)
        grid = self.layers.grid
        if self.tally.grid != grid:
            self.tally.regrid(grid)
            if self.chart is not None:
                self.chart.regrid(grid)
            self._redrawer.regrid()
            self._stood = None
        return grid

    def stand(self, robot: Pose) -> None:
        """Nothing else is where the robot is. Its disc has room to spare, so only the middle clears obstacles."""
        if self._stood == self.tally.grid.cell(robot) and self.tally.grid == self.layers.grid:
            return
        self.layers.stand(robot, self.robot.radius + self.robot.margin)
        grid = self.cover()
        self._stood = grid.cell(robot)
        self._free(disc_at(grid, robot, self.robot.radius / 2))

    def add_sweep(self, sweep: Sweep, place: Place) -> None:
        if not self.arrive(place):
            return
        if self.pushed:
            self.pushed.add_sweep(sweep, place)
        sweep = sweep.with_near_hits(self._is_obstacle(self._laser_body, sweep.near_points))
        pushed = self.pushed.item if self.pushed else None
        for moving in filter(None, (load_on_floor(self.layers.load, place.robot), pushed)):
            sweep = sweep.without(moving, _MOVING_MARGIN)
        bounds = sweep.bounds
        self.cover(bounds)
        self._redrawer.touch(self.tally.add_sweep(sweep, bounds))
        self._sweeps.append((place.time, sweep))
        # A detector that reads frames tells what has gone, except where it is too near to see.
        watched = (
            self.layers.objects if self.detector is None else self._in_blind_spot(self.layers.objects, place)
        )
        self._track(seen_through(watched, sweep, place.robot, self._settings.forget_within), place)

    def rays_on_objects(self, sweep: Sweep, robot: Pose) -> Mask:
        """Return which rays of a sweep ended on something that the robot can move, or is moving."""
        load = load_on_floor(self.layers.load, robot)
        movable = [item for item in (*self.layers.objects, load) if item and item.kind.movable]
        return sweep.has_return & on_objects(sweep.ends, movable, _MOVING_MARGIN)

    def add_view(self, view: View, place: Place) -> None:
        """A depth camera as a source, and for the detector."""
        if not self.arrive(place):
            return
        robot, options, load = place.robot, self.camera, load_on_floor(self.layers.load, place.robot)

        def keep(points: Floats) -> Mask:
            others: Mask = np.hypot(points[:, 0] - robot.x, points[:, 1] - robot.y) >= self.robot.radius
            return others & ~on_objects(points, [load], _MOVING_MARGIN) if load else others

        points, pixels = view.obstacles(options.range, options.height)
        others = keep(points[:, :2])
        others[~others] = self._is_obstacle(self._camera_body, to_local(robot, points[~others, :2])[0])
        movable = np.zeros(len(points), bool)
        if self.detector is not None:
            findings = self.detector.look(view, self.layers.objects, keep)
            passage = 2 * (self.robot.radius + self.robot.margin + self.layers.grid.resolution)
            findings = with_fronts_in_passages(findings, view, self._obstacles_near, passage)
            self.doubts = findings.doubts
            self._track_detections(findings.seen, place)
            told, movable = findings.sort(points, pixels)
            others &= told
        # From so near that the space above a point is out of view, a wall looks like an object.
        above = np.column_stack((points[:, :2], np.full(len(points), self._above_objects)))
        unclear = movable & ~view.has_in_view(above)
        self.cover(view.bounds(options.range))
        self._redrawer.touch(
            self.tally.add_view(view, points[others], movable[others], unclear[others], options.range)
        )

    def add_drops(self, view: View) -> None:
        """Take only the drops from a frame, for a source that maps the obstacles itself."""
        self.cover(view.bounds(self.camera.range))
        self._redrawer.touch(self.tally.add_drops(view, self.camera.range))

    def add_map(self, source: Grid, cells: Occupancy, publisher: str = "") -> bool:
        """Take the whole of another node's map in place of its last. Return whether it is a different saved map.

        Such a map clears all that was learnt on the old one. Where a SLAM map has changed, it knows better than we do.
        """
        chart = self.chart_over(np.array(source.outline))
        cells, window = resample(source, cells, chart.grid), whole(chart.grid)
        if publisher != self._map_publisher.name:
            self._map_publisher = MapPublisher(publisher)
        if chart.differs_from(cells):
            self._map_publisher.note_change(self.tracker.now)
        chart.is_saved = self._has_sensors and not self._map_publisher.is_slam
        is_replaced = chart.is_saved and contradicts(chart.cells, cells, chart.grid)
        if is_replaced:
            self._start_anew()
        self.tally.forget(window, chart.redraw(cells) & (self.tally.cells["score"] < 0))
        self._has_slam, self._stood = True, None
        halos = ((item, halo(chart.grid, item, self.rules.margin)) for item in self.tracker.vacated)
        self.tracker.vacated = [item for item, (at, mask) in halos if (chart.cells[at][mask] != FREE).any()]
        return is_replaced

    def chart_over(self, points: Any = ()) -> Chart:
        """The chart, grown to (n, 2) points, for a source that is about to draw on it."""
        grid = self.cover(points)
        # Resampling moves an object's cells by up to half a cell.
        self.rules = self.rules._replace(margin=max(self.rules.margin, grid.resolution / 2))
        self.chart = self.chart or Chart(grid)
        self._redrawer.touch_all()
        return self.chart

    def add_detections(self, objects: Sequence[MapObject], place: Place) -> None:
        """What another node's detector has in view. Those with no id get one."""
        sweeps = [sweep for time, sweep in self._sweeps if abs(time - place.time) < 0.5]
        view = place.robot, self.robot.fov, self._settings.forget_within, sweeps
        objects = self._named(objects, place.robot)
        self._track_detections(detected(objects, self.layers.objects, *view), self._in_odometry(place))

    def add_tagged(self, item: MapObject, place: Place) -> None:
        """A tag that is not seen may face the other way, so only a laser shows that an object has gone."""
        if self.arrive(place):
            self._track(detected([item], (), place.robot, 0, 0, ()), place)

    def add_list(self, objects: Sequence[MapObject], robot: Optional[Pose] = None) -> None:
        """All the objects that another mapper knows."""
        seen = listed(self._named(self.tracker.with_old_ids(objects), robot), self.layers.objects)
        self.tracker.update(self.layers, self.tracker.without_ghosts(self.layers, seen))

    def _named(self, objects: Sequence[MapObject], robot: Optional[Pose]) -> Sequence[MapObject]:
        """With no id, only its place tells the load from a new object."""
        load = None
        if robot is not None and self.layers.load:
            load, reach = load_on_floor(self.layers.load, robot), self.robot.radius
            objects = [each for each in objects if each.id or math.dist(each.pose.point, robot.point) > reach]
        return self.tracker.name(self.layers, objects, [load] if load else [])

    def begin_push(self, item: MapObject, on_glimpse: Callable[[Glimpse], None] = lambda _: None) -> None:
        """Until `end_push`, the object is followed in every reading."""
        self.end_push()
        known = next((known for known in self.layers.objects if known.id == item.id), item)
        self.pushed = PushedObject(self, known, on_glimpse)

    def end_push(self, item: Optional[MapObject] = None) -> None:
        """`item` is where it stands, if that is known better than it was seen."""
        pushed, self.pushed = self.pushed, None
        if pushed:
            pushed.finish(item)

    def vacate(self, item: MapObject) -> None:
        """An object was lifted, or its place was seen to be empty from close by."""
        self._erase(item)
        self.tracker.vacate(self.layers, item)

    def settle(self, item: MapObject) -> None:
        """An object was put down, or measured from close by."""
        self.tracker.settle(self.layers, item)

    def mark_stale(self) -> None:
        """Every obstacle is stale until our own sensors see it again."""
        self.cover()
        self._redrawer.touch_all()
        self.tally.mark_stale()
        if self.chart is not None:
            self.chart.is_stale = True

    def doubt_chart(self) -> None:
        """With no sensors of our own, nothing tells which walls were seen lately. So in a live grid, none was."""
        self._trusts_chart = self.chart is None or not self.chart.has_changed

    def clear(self) -> None:
        """Forget the obstacles that our own sensors have added."""
        window = whole(self.cover())
        self._redrawer.touch_all()
        self.tally.forget(window, self.tally.cells["score"] > 0)

    def snapshot(self, pose: Pose) -> Snapshot:
        self.cover()
        redrawer = self._redrawer
        redrawer.follow_objects(self.tracker.vacated, self.rules.margin)
        if redrawer.changed and self._has_slam and self.chart is not None and self._place is not None:
            redrawer.touch(drop_duplicate_walls(self.tally, self.chart, redrawer.changed, self._place.robot))
        redrawer.draw(self.tally, self.chart, self.rules)
        snapshot = self.layers.snapshot(pose)
        if redrawer.unconfirmed:
            snapshot = replace(snapshot, unconfirmed=redrawer.unconfirmed)
        return snapshot if self._trusts_chart else replace(snapshot, stale=snapshot.occupancy == OCCUPIED)

    def arrive(self, place: Place) -> bool:
        """Follow the robot and its localisation. False for a reading from before a jump."""
        last = self._place
        if last is not None and last.time - _CLOCK_RESET_S < place.time < last.time:
            return place.time >= self._jumped_at
        self._place, self.tracker.now = place, place.time
        if place.time < self._jumped_at:  # The clock was reset.
            self._jumped_at = -math.inf
        if last and last.correction and place.correction and last.correction != place.correction:
            shift = place.correction.compose(last.correction.inverse)
            for item in self.tracker.jump(self.layers, shift, place.robot):
                self._erase(item)
                self.tracker.leave(item)
            moved = math.dist(shift.to_world(place.robot), place.robot.point)
            if moved + abs(wrap_angle(shift.yaw)) > _JUMP:
                self._follow_slam()
                self._jumped_at = place.time
        self.stand(place.robot)
        return True

    def _track(self, seen: Seen, place: Place) -> None:
        self.tracker.update(self.layers, self.pushed.take_from(seen, place) if self.pushed else seen)

    def _track_detections(self, seen: Seen, place: Place) -> None:
        """Track a frame of a camera, which is no evidence against an object that is too near for it to see."""
        unseen = self._in_blind_spot(seen.absent, place)
        self._track(seen._replace(absent=[item for item in seen.absent if item not in unseen]), place)

    def _in_blind_spot(self, objects: Iterable[MapObject], place: Place) -> Sequence[MapObject]:
        return [item for item in objects if in_blind_spot(item, place.robot, self.robot.radius)]

    def _is_obstacle(self, body: BodyFilter, points: Floats) -> Mask:
        """Return which of a reading's (n, 2) points within the radius are neither the robot nor a load that it has."""
        return np.zeros(len(points), bool) if self.layers.load else ~body.is_body(points)

    def _obstacles_near(self, point: Point, metres: float) -> Floats:
        grid = self.cover()
        rows, cols = window = grid.window(grid.cell(point), metres)
        solid = self.tally.cells["score"][window] > 0
        if self.chart is not None:
            solid |= self.chart.cells[window] == OCCUPIED
        return grid.centers(np.argwhere(solid) + (rows.start, cols.start))

    def _erase(self, item: MapObject) -> None:
        """Free the floor at a pose that an object no longer has, with the hits that it made there."""
        grid, margin = self.cover(), self.rules.margin
        window = widened(halo(grid, item, margin).window, 4 + math.ceil(grid.span(margin)), grid)
        solid = self.tally.cells["score"][window] > 0
        self._free(Patch(window, explained_by(grid, window, [item], margin, solid)))

    def _start_anew(self) -> None:
        for item in self.layers.objects:
            self.tracker.drop(self.layers, item, "a different map has come")
        self.tracker.recall()
        self.tally.clear()
        self.layers.reset()

    def _in_odometry(self, place: Place) -> Place:
        """A place that was read without its correction gets the newest."""
        return place._replace(correction=place.correction or (self._place and self._place.correction))

    def _follow_slam(self) -> None:
        """SLAM corrects its past and we cannot, so its map replaces what our lasers saw."""
        self.mark_stale()
        if self.chart is not None and self._has_slam:
            window = whole(self.tally.grid)
            self.tally.forget(window, self.tally.on_laser_plane(window) & (self.chart.cells != UNKNOWN))

    def _free(self, patch: Patch) -> None:
        self.tally.free(patch)
        self._redrawer.touch(patch.window)
