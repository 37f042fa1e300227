"""Perception with Hydra's errors, `--faults hydra`. The robot copes with them by the code of `mapper: hydra`."""

from __future__ import annotations

import math
import time
from collections import deque
from contextlib import contextmanager
from typing import Callable, Deque, Dict, Iterator, List, Sequence

import numpy as np

from namo_core.costmap.raster import inflate
from namo_core.errors import StepFailed
from namo_core.skills.push.lanes import Lane
from namo_core.skills.registry import skill_of
from namo_core.values.actions import ManipulationAction
from namo_core.values.geometry import Pose
from namo_core.values.grasp import Grasp
from namo_core.values.grid import FREE, UNKNOWN
from namo_core.values.objects import MapObject
from namo_core.values.result import RunResult
from namo_core.values.snapshot import Load
from namo_mapping.detectors.hydra import LIVE_CAMERA_RANGE, HydraDetector
from namo_mapping.detectors.measuring import MEASURE_RADIUS
from namo_mapping.geometry.fitting import ObservedPoints
from namo_mapping.geometry.overlap import overlap
from namo_mapping.geometry.shapes import on_objects, shape_of, to_world
from namo_mapping.tracking.tracker import MEASURED_TOLERANCE, Tracker
from namo_sim.faults import Faults
from namo_sim.records.true_objects import in_true_terms
from namo_sim.robot.ideal import IdealPerception
from namo_sim.robot.noisy_graph import noisy_graph
from namo_sim.robot.perception import Clock, PushListener
from namo_sim.world.sensor import Observation
from namo_sim.world.true_world import TrueWorld

_FREE_FLOOR_GAP_M = 0.1
"""Floor counts as seen free if it is further from every object than this, plus the noise."""


class HydraNoise(IdealPerception):
    """The pose and the walls are exact, but objects reach the map as a noisy, late scene graph.

    Only a view from close by is exact. The map has ids of its own, and may have a symmetric object the other way
    round.
    """

    def __init__(self, world: TrueWorld, faults: Faults, seed: int, clock: Clock = time.perf_counter) -> None:
        self._faults, self._seed = faults, seed
        self._labels = {name: label for label, name in enumerate(world.scenario.classes)}
        self._tracker = Tracker()
        self._graph_objects = HydraDetector(dict(enumerate(world.scenario.classes.values())), self._tracker)
        self._seen: Deque[Dict[str, MapObject]] = deque([{}], maxlen=faults.late + 1)
        """The objects seen so far, at each of the latest readings. The graph shows the oldest entry."""
        self.true_releases: List[ManipulationAction] = []
        """The true id, grasp and final pose of each object that was held and moved. The paths are empty."""
        self._objects_at_start = world.listed
        super().__init__(world, clock)

    def measure(self, item: MapObject) -> MapObject:
        real = self._true_object(item)
        measured = item.at(shape_of(item.kind.outline).turned_like(real.pose, item.pose.yaw))
        self._tracker.pin(self.layers, measured)
        return measured

    def grasp(self, item: MapObject, grasp: Grasp) -> None:
        real, measured = self._true_object(item), self.measure(item)
        # If the map has the object the other way round, the same place is another grasp of the true object.
        skill = skill_of(grasp)
        place = skill.start_poses(measured, self.task.robot)[grasp]
        true_places = skill.start_poses(real, self.task.robot)
        self.world.grasp(real.id, min(true_places, key=lambda each: math.dist(true_places[each], place)))
        self.layers.lift(item.id, grasp)
        self._tracker.vacate(self.layers, measured)
        self.sense()

    def release(self, load: Load, to: Pose) -> Pose:
        held, mapped = self.world.load, self.layers.load
        if held is None or mapped is None:
            raise StepFailed("the gripper is empty")
        shape, was_hitched = shape_of(held.item.kind.outline), self.world.hitch is not None
        yaw_offset = held.item.pose.yaw - mapped.item.pose.yaw
        true_pose = self.world.release(shape.turned_like(to, to.yaw + yaw_offset))
        if true_pose != held.item.pose or not was_hitched:
            action_type = skill_of(held.grasp).action_type
            self.true_releases.append(action_type(held.item.id, held.grasp.index, true_pose, ()))
        mapped_pose = shape.turned_like(true_pose, to.yaw) if was_hitched else to
        self.layers.place(mapped_pose)
        self._tracker.pin(self.layers, load.item.at(mapped_pose))
        self.sense()
        return mapped_pose

    @contextmanager
    def track_push(
        self, item: MapObject, grasp: Grasp, lane: Lane, report: Callable[[Pose], None]
    ) -> Iterator[PushListener]:
        measured = latest = lane.item
        real = self._true_object(measured)
        offset = real.pose.inverse.compose(measured.pose)

        def follow_true_object(pushed_m: float) -> None:
            nonlocal latest
            moved = item.at(Pose(*self.world.objects[real.id].pose.point, real.pose.yaw).compose(offset))
            if moved.pose.point != latest.pose.point:
                self._tracker.vacate(self.layers, latest)
                self._tracker.pin(self.layers, moved)
                latest = moved
            if math.dist(moved.pose.point, measured.pose.point) > MEASURED_TOLERANCE:
                report(moved.pose)

        yield follow_true_object

    def start_run(self) -> None:
        self.true_releases, self._objects_at_start = [], self.world.listed

    def true_result(self, result: RunResult) -> RunResult:
        return in_true_terms(result, self.true_releases, self._objects_at_start)

    def _true_object(self, item: MapObject) -> MapObject:
        """Return the object that one of the map's stands for. If there is none, drop `item` and raise `StepFailed`."""
        alike = [real for real in self.world.objects.values() if real.kind == item.kind]
        real = min(alike, key=lambda real: math.dist(real.pose.point, item.pose.point), default=None)
        if real is None or math.dist(real.pose.point, item.pose.point) > MEASURE_RADIUS:
            self._tracker.vacate(self.layers, item)
            raise StepFailed(f"there is no {item.kind.name} within {MEASURE_RADIUS} m of {item.id}")
        return real

    def _is_gone(self, item: MapObject, observation: Observation) -> bool:
        """Return whether an object's place is seen to be empty. The true object has another id, and is no intruder."""
        alike = (real for real in self.world.objects.values() if real.kind == item.kind)
        return not any(overlap(item, real) for real in alike) and super()._is_gone(item, observation)

    def _update_map(self, observation: Observation) -> None:
        # The graph has no say over a pinned object, so only the live camera can find that it has gone.
        for item in list(self._tracker.pinned.values()):
            if self._is_gone(item, observation):
                self._tracker.vacate(self.layers, item)
        unmoved = {
            name: item for name, item in self._seen[-1].items() if self.world.objects.get(name) == item
        }
        self._seen.append({**unmoved, **{item.id: item for item in observation.objects}})
        shown = self._seen[0].values()
        graph = noisy_graph(shown, self._labels, self._faults, self._seed)
        gap = _FREE_FLOOR_GAP_M + self._faults.noise
        self._graph_objects.update(self.layers, graph, lambda points: ~on_objects(points, shown, gap))
        self._refit_near_objects(observation.objects)
        self.layers.observe(observation.window, observation.cells)
        self._free_floor_round_near_objects()

    def _refit_near_objects(self, visible: Sequence[MapObject]) -> None:
        """Give the mapper the exact outlines of the objects that are close by, as its depth camera would."""
        near = [
            item for item in visible if math.dist(item.pose.point, self.world.pose.point) < LIVE_CAMERA_RANGE
        ]

        def is_empty(spots: np.ndarray) -> np.ndarray:
            return on_objects(spots, near, MEASURE_RADIUS) & ~on_objects(
                spots, self.world.objects.values(), MEASURED_TOLERANCE
            )

        for kind in {item.kind.name: item.kind for item in near}.values():
            rim = shape_of(kind.outline).rim
            points = to_world([item.pose for item in near if item.kind == kind], rim).reshape(-1, 2)
            sides, tolerance = np.ones(len(points), dtype=bool), np.full(len(points), MEASURED_TOLERANCE)
            self._graph_objects.add_live_view(
                self.layers, kind, ObservedPoints(points, sides, tolerance, is_empty)
            )

    def _free_floor_round_near_objects(self) -> None:
        """Mark the unknown cells next to a near object as free. The true object covers them, its estimate not."""
        for item in self.layers.objects:
            if math.dist(item.pose.point, self.world.pose.point) <= LIVE_CAMERA_RANGE:
                window, close = inflate(self.layers.grid, item, self.layers.grid.resolution)
                known = self.snapshot().occupancy[window]
                self.layers.overwrite(window, np.where(close & (known == UNKNOWN), FREE, known))
