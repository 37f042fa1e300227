"""Perception without errors."""

from __future__ import annotations

import time
from contextlib import contextmanager
from typing import Callable, Iterator

from namo_core.costmap.raster import rasterize
from namo_core.errors import StepFailed
from namo_core.skills.push.lanes import Lane
from namo_core.skills.push.monitor import WATCH_STEP
from namo_core.values.geometry import Pose
from namo_core.values.grasp import Grasp
from namo_core.values.grid import FREE
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load, Snapshot
from namo_mapping.geometry.overlap import overlap
from namo_mapping.grid.cells import part_of
from namo_mapping.layers import Layers
from namo_sim.robot.perception import Clock, PerceptionModel, PushListener, SensingSteps
from namo_sim.world.people import TICK_S
from namo_sim.world.sensor import Observation, SimulatedSensor, fixed_layer
from namo_sim.world.true_world import TrueWorld


class IdealPerception(PerceptionModel):
    """The robot knows its true pose, and what it sees goes straight into the map's layers, as in the paper.

    A reading takes no time.
    """

    def __init__(self, world: TrueWorld, clock: Clock = time.perf_counter) -> None:
        scenario, robot = world.scenario, world.scenario.task.robot
        self.world = self.base = world
        self.task = scenario.task
        self.layers = Layers(scenario.grid)
        self.sensor = SimulatedSensor(world)
        self._clock = clock
        drive_m = max(min(robot.radius, scenario.sensor.range / 4), 0.01)
        if scenario.people:
            drive_m = min(drive_m, robot.speed * TICK_S)
        self.steps = SensingSteps(drive_m, turn_rad=robot.fov, push_m=WATCH_STEP, arrival_slack_m=1e-3)
        if scenario.knows:
            self.layers.detect(scenario.objects if scenario.knows == "all" else ())
            self.layers.observe((slice(None), slice(None)), fixed_layer(scenario))
        self.sense()

    def sense(self) -> None:
        self.world.pass_time()
        observation = self.sensor.observe()
        started = self._clock()
        self._update_map(observation)
        self.mapping_s += self._clock() - started

    def snapshot(self) -> Snapshot:
        return self.layers.snapshot(self.world.pose)

    def mark_stale(self) -> None:
        self.layers.mark_stale()

    def now(self) -> float:
        return self.world.time

    def wait(self, seconds: float) -> None:
        self.world.pass_time()  # The wait begins when the last drive has ended.
        self.world.pass_time(seconds)
        self.sense()

    def brake(self) -> None:
        """Do nothing, since this robot stops at once."""

    def measure(self, item: MapObject) -> MapObject:
        if item.id not in self.world.objects:
            raise StepFailed(f"there is no {item.id} to push")
        return self.world.objects[item.id]

    def grasp(self, item: MapObject, grasp: Grasp) -> None:
        self.world.grasp(item.id, grasp)
        self.layers.lift(item.id, grasp)
        self.sense()

    def release(self, load: Load, to: Pose) -> Pose:
        pose = self.world.release(to)
        self.layers.place(pose)
        self.sense()
        return pose

    @contextmanager
    def track_push(
        self, item: MapObject, grasp: Grasp, lane: Lane, report: Callable[[Pose], None]
    ) -> Iterator[PushListener]:
        def copy_true_pose(pushed_m: float) -> None:
            moved = self.world.objects[item.id]
            self.layers.detect([moved])
            report(moved.pose)

        yield copy_true_pose

    def _update_map(self, observation: Observation) -> None:
        seen = {item.id for item in observation.objects}
        for item in self.layers.objects:
            if item.id not in seen and self._is_gone(item, observation):
                self.layers.forget(item.id)
        self.layers.detect(observation.objects)
        self.layers.observe(observation.window, observation.cells)

    def _is_gone(self, item: MapObject, observation: Observation) -> bool:
        """Return whether free floor, or another object, is seen on any part of the place of a mapped object."""
        if self.world.objects.get(item.id) == item:  # It cannot be, so spare the test.
            return False
        window, under = rasterize(self.layers.grid, item.footprint)
        cells = observation.cells[part_of(observation.window, window)]
        is_free = (cells[under[part_of(window, observation.window)]] == FREE).any()
        return bool(is_free) or any(overlap(item, other) for other in observation.objects)
