"""Perception with a real robot's errors, `--faults robot`: a drifting pose, a noisy laser and a noisy detector."""

from __future__ import annotations

import math
import time
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Callable, Iterator

import numpy as np

from namo_core.configuration.sections import Driving
from namo_core.errors import StepFailed
from namo_core.skills.push.lanes import Lane
from namo_core.skills.push.monitor import WATCH_STEP
from namo_core.skills.registry import skill_of
from namo_core.values.geometry import Pose
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_core.values.result import RunResult
from namo_core.values.snapshot import Load, Snapshot
from namo_mapping.layers import Layers
from namo_mapping.mapper import Mapper
from namo_mapping.sources.laser import read_scan
from namo_mapping.sources.stamped_pose import StampedPose
from namo_sim.faults import ROBOT_MARGIN, Faults
from namo_sim.robot.perception import Clock, PerceptionModel, PushListener, SensingSteps
from namo_sim.world.noisy_world import NoisyWorld
from namo_sim.world.sensor import fixed_layer
from namo_sim.world.true_world import TrueWorld

_FRAME_S = 0.2
"""The time between two sensor frames."""
_FRAMES_PER_PATH_CHECK = 3
_FRAMES_TO_SETTLE = 5
"""How long the robot stands still at the start, and after each grasp, release and push."""
_TURN_RAD_S = 1.8
_LEAST_REPORTED_PUSH_M = WATCH_STEP / 5


class SensorNoise(PerceptionModel):
    """Noisy scans and detections arrive at a fixed rate, and go through the pipeline of `mapper: scan`."""

    base: NoisyWorld
    pose_drifts = True

    def __init__(self, world: TrueWorld, faults: Faults, seed: int, clock: Clock = time.perf_counter) -> None:
        scenario = world.scenario
        robot = replace(scenario.task.robot, margin=ROBOT_MARGIN)
        self.task = replace(scenario.task, robot=robot)
        self.base = NoisyWorld(world, faults, seed)
        self.layers = Layers(scenario.grid)
        self.mapper = Mapper(self.layers, robot, scenario.classes.values())
        self.steps = SensingSteps(
            drive_m=robot.speed * _FRAME_S,
            turn_rad=min(_TURN_RAD_S * _FRAME_S, robot.fov / 2),
            push_m=Driving().push_speed * _FRAME_S,
        )
        self._clock = clock
        self._frames = 0
        if scenario.knows:
            self.mapper.add_map(scenario.grid, fixed_layer(scenario))
            self.layers.detect(scenario.objects if scenario.knows == "all" else ())
        self._stand(_FRAMES_TO_SETTLE)

    def sense(self) -> None:
        """Wait for the next frame, and map its scan and its detections."""
        base = self.base
        self._frames += 1
        base.wait(_FRAME_S)
        base.true.pass_time(_FRAME_S)
        scan, detections = base.scan(), base.detect()
        started = self._clock()
        place = StampedPose(base.pose, self.now(), base.correction)
        self.mapper.add_scan(read_scan(scan, np.eye(4), place.robot, None, self.task.robot.radius), place)
        self.mapper.add_detections([item.at(place.robot.compose(item.pose)) for item in detections], place)
        self.mapping_s += self._clock() - started

    def snapshot(self) -> Snapshot:
        return self.mapper.snapshot(self.base.pose)

    def mark_stale(self) -> None:
        self.mapper.mark_stale()

    def path_check_is_due(self) -> bool:
        return self._frames % _FRAMES_PER_PATH_CHECK == 0

    def now(self) -> float:
        return self._frames * _FRAME_S

    def wait(self, seconds: float) -> None:
        self._stand(math.ceil(seconds / _FRAME_S))

    def brake(self) -> None:
        self._stand(1)

    def measure(self, item: MapObject) -> MapObject:
        return self.base.measure(item)

    def grasp(self, item: MapObject, grasp: Grasp) -> None:
        try:
            self.base.grasp(item, grasp)
            self.layers.lift(item.id, grasp)
            self.mapper.vacate(item)
        finally:
            self._stand(_FRAMES_TO_SETTLE)

    def release(self, load: Load, to: Pose) -> Pose:
        try:
            pose = self.base.release(to)
            self.layers.place(pose)
            self.mapper.pin(load.item.at(pose))
        finally:
            self._stand(_FRAMES_TO_SETTLE)
        return pose

    @contextmanager
    def track_push(
        self, item: MapObject, grasp: Grasp, lane: Lane, report: Callable[[Pose], None]
    ) -> Iterator[PushListener]:
        """Let the mapper follow the object during the push, and measure it from close by afterwards."""
        distances = [0.0]
        self.base.recorder.pushing_skill = skill_of(grasp)
        self.mapper.begin_push(item)
        try:
            yield distances.append
        finally:
            moved = self.layers.find(item.id) or item
            with suppress(StepFailed):  # It has slid out of its lane, and stays where the mapper last saw it.
                moved = self.measure(item.at(lane.pose_after(distances[-1])))
            self.mapper.end_push(moved)
            if distances[-1] > _LEAST_REPORTED_PUSH_M:
                report(moved.pose)
            self._stand(_FRAMES_TO_SETTLE)

    def start_run(self) -> None:
        self.base.recorder.forget()

    def true_result(self, result: RunResult) -> RunResult:
        return replace(result, actions=self.base.recorder.actions)

    def _stand(self, frames: int) -> None:
        for _ in range(frames):
            self.sense()
