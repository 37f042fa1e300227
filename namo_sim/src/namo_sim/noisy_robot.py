"""The robot of `--faults robot` in one process. Its rays and detections go through mapper `scan`'s pipeline."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Callable, List

import numpy as np

from namo_core.configuration.config import Driving
from namo_core.errors import StepFailed
from namo_core.skills.base import Controller
from namo_core.skills.push.lanes import Lane, lane_of
from namo_core.skills.push.monitor import WATCH_STEP
from namo_core.skills.registry import skill_of
from namo_core.values.actions import RUN_UP, ManipulationAction
from namo_core.values.geometry import Path, Point, Pose, PosePath, bearing, wrap_angle
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_core.values.ports import ManipulationMonitor
from namo_core.values.snapshot import Load, Snapshot
from namo_mapping.layers import Layers
from namo_mapping.mapper import Mapper, Place
from namo_mapping.sweep import read_sweep
from namo_sim.faults import ROBOT_MARGIN, Faults
from namo_sim.noisy_world import NoisyWorld
from namo_sim.sensing import fixed_layer
from namo_sim.shoving import shove_ahead
from namo_sim.world import TrueWorld

_FRAME_S = 0.2
_FRAMES_TO_LOOK_AHEAD = 3
_FRAMES_TO_HANDLE = 5
_TURN_RAD_S = 1.8
_PUSH_M_S = Driving().push_speed


class NoisyRobot:
    """Both the outer loop's map source and its executor. `task` is the scenario's, with the robot's margin."""

    def __init__(self, world: TrueWorld, faults: Faults, seed: int, clock: Callable[[], float]) -> None:
        scenario = world.scenario
        self.task = replace(scenario.task, robot=replace(scenario.task.robot, margin=ROBOT_MARGIN))
        self.world, self.mapping_s = NoisyWorld(world, faults, seed), 0.0
        self._mapper = Mapper(Layers(scenario.grid), self.task.robot, scenario.classes.values())
        if scenario.knows:
            self._mapper.add_map(scenario.grid, fixed_layer(scenario))
            self._mapper.layers.detect(scenario.objects if scenario.knows == "all" else ())
        self._clock, self._frames = clock, 0
        self._trail: List[Point] = [world.pose.point]
        self._pause(_FRAMES_TO_HANDLE)

    def snapshot(self) -> Snapshot:
        return self._mapper.snapshot(self.world.pose)

    def mark_stale(self) -> None:
        self._mapper.mark_stale()

    def now(self) -> float:
        return self._frames * _FRAME_S

    def wait(self, seconds: float) -> None:
        self._pause(math.ceil(seconds / _FRAME_S))

    def wait_until_stopped(self) -> bool:
        return False

    def drive(self, path: Path, is_clear: Callable[[], bool], blend: bool = False) -> None:
        """After a jump it steers for the next corner from where it then believes itself to be."""
        world, stride = self.world, self.task.robot.speed * _FRAME_S
        left = stride
        try:
            for corner in path:
                while math.dist(world.pose.point, corner) > left:
                    world.move_to(Pose(*world.pose.point, bearing(world.pose, corner)).to_world((left, 0)))
                    left = stride
                    self._pause()
                    if self._frames % _FRAMES_TO_LOOK_AHEAD == 0 and not is_clear():
                        return
                left -= math.dist(world.pose.point, corner)
                world.move_to(corner)
                self._trail.append(corner)
        finally:
            self._trail.append(world.pose.point)
            self._pause()

    def turn(self, yaw: float) -> None:
        angle = wrap_angle(yaw - self.world.pose.yaw)
        frames = max(math.ceil(abs(angle) / min(_TURN_RAD_S * _FRAME_S, self.task.robot.fov / 2)), 1)
        for _ in range(frames):
            self.world.turn_to(self.world.pose.yaw + angle / frames)
            self._pause()

    def grasp(self, item: MapObject, grasp: Grasp) -> None:
        try:
            self.world.grasp(item, grasp)
            self._mapper.layers.lift(item.id, grasp)
            self._mapper.vacate(item)
        finally:
            self._pause(_FRAMES_TO_HANDLE)

    def release(self, load: Load, to: Pose) -> Pose:
        try:
            to = self.world.release(to)
            self._mapper.layers.place(to)
            self._mapper.settle(load.item.at(to))
        finally:
            self._pause(_FRAMES_TO_HANDLE)
        return to

    def manipulate(self, item: MapObject, action: ManipulationAction, monitor: ManipulationMonitor) -> None:
        if skill_of(action.skill_grasp).controller is Controller.PUSH:
            self.push(item, action, monitor.is_clear, monitor.object_moved)
        else:
            self.haul(action.track, monitor.is_clear, monitor.robot_passed)

    def push(
        self,
        item: MapObject,
        action: ManipulationAction,
        is_clear: Callable[[], bool],
        report: Callable[[Pose], None],
    ) -> None:
        world, pushed = self.world, 0.0
        lane = self._line_up(item, action.grasp)

        def go_on(metres: float) -> bool:
            nonlocal pushed
            pushed = metres
            self._pause()
            return bool(self._frames % _FRAMES_TO_LOOK_AHEAD) or is_clear()

        self._mapper.begin_push(item)
        try:
            shove_ahead(world, item.id, RUN_UP, lane.along(action.to), _PUSH_M_S * _FRAME_S, go_on)
        finally:
            moved = world.measure(item.at(lane.pose_after(pushed)))
            self._mapper.end_push(moved)
            if pushed > WATCH_STEP / 5:
                report(moved.pose)
            self._trail.append(world.pose.point)
            self._pause(_FRAMES_TO_HANDLE)

    def haul(self, track: PosePath, is_clear: Callable[[], bool], report: Callable[[Pose], None]) -> None:
        """By odometry alone, from where the hitch has lined it up: a jump must not swing the load."""
        world, hitch = self.world, self.world.true.hitch
        if hitch is None:
            raise StepFailed("nothing is hitched")
        poses = hitch.interpolate(track, self.task.robot.speed * _FRAME_S)
        report(world.pose)
        try:
            for start, end in zip(poses, poses[1:]):
                step = start.inverse.compose(end)
                world.turn_to(world.pose.yaw + step.yaw)
                if start.point != end.point:
                    world.shove(world.pose.to_world(step))
                report(world.pose)
                self._pause()
                if self._frames % _FRAMES_TO_LOOK_AHEAD == 0 and not is_clear():
                    return
        finally:
            self._trail.append(world.pose.point)

    def _line_up(self, item: MapObject, side: int) -> Lane:
        """Each turn is a few percent off, so the robot measures again after it."""
        world = self.world
        for is_last in (False, False, True):
            lane = lane_of(world.measure(item), side)
            if not is_last:
                world.move_to(lane.behind(self.task.robot.radius + RUN_UP))
            world.turn_to(lane.frame.yaw)
            item = lane.item
        return lane_of(world.measure(item), side)

    def take_trail(self) -> Path:
        trail, self._trail = tuple(self._trail), [self.world.pose.point]
        return trail

    def _pause(self, frames: int = 1) -> None:
        world = self.world
        for _ in range(frames):
            self._frames += 1
            world.wait(_FRAME_S)
            world.true.pass_time(_FRAME_S)
            scan, detections = world.scan(), world.detect()
            started, place = self._clock(), Place(world.pose, self._frames * _FRAME_S, world.correction)
            self._mapper.add_sweep(
                read_sweep(scan, np.eye(4), place.robot, None, self.task.robot.radius), place
            )
            self._mapper.add_detections(
                [item.at(place.robot.compose(item.pose)) for item in detections], place
            )
            self.mapping_s += self._clock() - started
