"""The embedded robot with Hydra's errors. It recovers from them with the code of `mapper:=hydra`."""

from __future__ import annotations

import math
import time
from collections import deque
from random import Random
from typing import Callable, Deque, Dict, Iterable, Iterator, List, Mapping, Sequence, Tuple

import numpy as np

from namo_core.costmap.raster import inflate
from namo_core.errors import StepFailed
from namo_core.skills.push.lanes import lane_of
from namo_core.skills.registry import skill_of
from namo_core.values.actions import Carry, ManipulationAction
from namo_core.values.geometry import Pose
from namo_core.values.grasp import Grasp
from namo_core.values.grid import FREE, UNKNOWN
from namo_core.values.objects import MapObject
from namo_core.values.result import RunResult
from namo_core.values.snapshot import Load
from namo_mapping.detectors.measuring import WITHIN
from namo_mapping.fitting import Evidence
from namo_mapping.hydra.graph import ObjectNode, SceneGraph
from namo_mapping.hydra.objects import SECOND_LOOK, GraphObjects
from namo_mapping.shapes import on_objects, shape_of, to_local, to_world
from namo_mapping.tracking import MEASURED, Tracker
from namo_sim.executor import EmbeddedRobot
from namo_sim.faults import Faults, in_true_terms
from namo_sim.sensing import Observation
from namo_sim.world import TrueWorld


def faulty_graph(
    objects: Iterable[MapObject], labels: Mapping[str, int], faults: Faults, seed: int
) -> SceneGraph:
    """Object nodes with the errors. As in a fused map, an object's errors last for as long as it stands still."""
    return SceneGraph(tuple(_nodes(sorted(objects, key=lambda item: item.id), labels, faults, seed)))


def _nodes(
    left: List[MapObject], labels: Mapping[str, int], faults: Faults, seed: int
) -> Iterator[ObjectNode]:
    while left:
        item = left.pop()
        corners, rng = np.array(item.footprint), Random(f"{seed} {item.id} {item.pose}")
        for other in left:
            if other.kind == item.kind and math.dist(other.pose.point, item.pose.point) < faults.merge:
                corners = np.concatenate((corners, other.footprint))
                left.remove(other)
                break
        local = to_local(item.pose, corners)[0]
        center, (length, width) = (
            item.pose.to_world((local.min(axis=0) + local.max(axis=0)) / 2),
            np.ptp(local, axis=0),
        )
        for _ in range(1 + (rng.random() < faults.duplicates)):
            off = Pose(*center, rng.uniform(0, math.tau)).to_world((rng.uniform(0, faults.noise), 0))
            pose = Pose(*off, item.pose.yaw + rng.uniform(-faults.yaw, faults.yaw))
            yield ObjectNode(rng.getrandbits(32), labels[item.kind.name], pose, (length, width))


class FaultyRobot(EmbeddedRobot):
    """Objects reach its map as a faulty scene graph. Only the second look and the last measurement are exact.

    So the map has ids of its own, and may have a symmetric object the other way round.
    """

    def __init__(
        self, world: TrueWorld, faults: Faults, seed: int, clock: Callable[[], float] = time.perf_counter
    ) -> None:
        self._faults, self._seed = faults, seed
        self._labels = {name: label for label, name in enumerate(world.scenario.classes)}
        self._tracker = Tracker()
        self._objects = GraphObjects(dict(enumerate(world.scenario.classes.values())), self._tracker)
        self._seen: Deque[Dict[str, MapObject]] = deque([{}], maxlen=faults.late + 1)
        self.carries: List[Carry] = []
        """What was really moved, without the paths."""
        super().__init__(world, clock=clock)

    def update_map(self, observation: Observation) -> None:
        standing = {
            name: item for name, item in self._seen[-1].items() if self.world.objects.get(name) == item
        }
        self._seen.append({**standing, **{item.id: item for item in observation.objects}})
        shown = self._seen[0].values()
        graph = faulty_graph(shown, self._labels, self._faults, self._seed)
        halo = 0.1 + self._faults.noise
        self._objects.update(self.layers, graph, lambda points: ~on_objects(points, shown, halo))
        self._look(observation.objects)
        self.layers.observe(observation.window, observation.cells)
        for item in self.layers.objects:
            if math.dist(item.pose.point, self.world.pose.point) > SECOND_LOOK:
                continue
            known = self.snapshot().occupancy
            # The true object may overlap cells that its estimate does not.
            window, close = inflate(self.layers.grid, item, self.layers.grid.resolution)
            self.layers.overwrite(window, np.where(close & (known[window] == UNKNOWN), FREE, known[window]))

    def _measure(self, item: MapObject) -> Tuple[MapObject, MapObject]:
        """The real object that one of the map's stands for, and that one at its exact pose."""
        alike = [real for real in self.world.objects.values() if real.kind == item.kind]
        real = min(alike, key=lambda real: math.dist(real.pose.point, item.pose.point), default=None)
        if real is None or math.dist(real.pose.point, item.pose.point) > WITHIN:
            self._tracker.vacate(self.layers, item)
            raise StepFailed(f"there is no {item.kind.name} within {WITHIN} m of {item.id}")
        measured = item.at(shape_of(item.kind.outline).turned_like(real.pose, item.pose.yaw))
        self._tracker.settle(self.layers, measured)
        return real, measured

    def push(
        self,
        item: MapObject,
        action: ManipulationAction,
        is_clear: Callable[[], bool],
        report: Callable[[Pose], None],
    ) -> None:
        real, measured = self._measure(item)
        lane, places = lane_of(measured, action.grasp), [measured]

        def go_on(_: float) -> bool:
            moved = item.at(Pose(*self.world.objects[real.id].pose.point, real.pose.yaw).compose(offset))
            if moved.pose.point != places[-1].pose.point:
                self._tracker.vacate(self.layers, places[-1])
                self._tracker.settle(self.layers, moved)
                places.append(moved)
            if math.dist(moved.pose.point, measured.pose.point) > MEASURED:
                report(moved.pose)
            self.sense()
            return is_clear()

        offset = real.pose.inverse.compose(measured.pose)
        self._shove(lane, lane.along(action.to), go_on)

    def grasp(self, item: MapObject, grasp: Grasp) -> None:
        real, measured = self._measure(item)
        gaps = [math.dist(measured.grasp_points[grasp.index], point) for point in real.grasp_points]
        self.world.grasp(real.id, Grasp(grasp.skill, int(np.argmin(gaps))))
        self.layers.lift(item.id, grasp)
        self._tracker.vacate(self.layers, measured)
        self.sense()

    def release(self, load: Load, to: Pose) -> Pose:
        held, item = self.world.load, self.layers.load
        if held is None or item is None:
            raise StepFailed("the gripper is empty")
        turn = held.item.pose.yaw - item.item.pose.yaw
        real = self.world.release(shape_of(held.item.kind.outline).turned_like(to, to.yaw + turn))
        if real != held.item.pose or not skill_of(held.grasp).on_floor:
            self.carries.append(Carry(held.item.id, held.grasp.index, real, ()))
        if skill_of(held.grasp).on_floor:
            to = shape_of(held.item.kind.outline).turned_like(real, to.yaw)
        self.layers.place(to)
        self._tracker.settle(self.layers, load.item.at(to))
        self.sense()
        return to

    def in_true_terms(self, result: RunResult) -> RunResult:
        return in_true_terms(result, self.carries, self.world.scenario.objects)

    def _look(self, visible: Sequence[MapObject]) -> None:
        here, real = self.world.pose, self.world.objects.values()
        near = [item for item in visible if math.dist(item.pose.point, here.point) < SECOND_LOOK]
        for kind in {item.kind.name: item.kind for item in near}.values():
            rim = shape_of(kind.outline).rim
            points = to_world([item.pose for item in near if item.kind == kind], rim).reshape(-1, 2)
            sides, tolerance = np.ones(len(points), dtype=bool), np.full(len(points), MEASURED)

            def empty(spots: np.ndarray) -> np.ndarray:
                return on_objects(spots, near, WITHIN) & ~on_objects(spots, real, MEASURED)

            self._objects.look(self.layers, kind, Evidence(points, sides, tolerance, empty))
