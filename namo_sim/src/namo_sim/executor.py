"""The embedded robot in one process: it acts on the true world, and maps what it senses."""

from __future__ import annotations

import math
import time
from typing import Callable, List, Optional

from namo_core.errors import StepFailed
from namo_core.skills.base import Controller
from namo_core.skills.push.lanes import Lane, lane_of
from namo_core.skills.push.monitor import WATCH_STEP
from namo_core.skills.registry import skill_of
from namo_core.values.actions import RUN_UP, ManipulationAction
from namo_core.values.geometry import Path, Point, Pose, PosePath, bearing, wrap_angle
from namo_core.values.grasp import Grasp
from namo_core.values.grid import FREE, Cell
from namo_core.values.objects import MapObject
from namo_core.values.ports import ManipulationMonitor
from namo_core.values.snapshot import Load, Snapshot
from namo_mapping.layers import Layers
from namo_sim.people import TICK_S
from namo_sim.sensing import Observation, Senses, fixed_layer
from namo_sim.shoving import shove_ahead
from namo_sim.world import TrueWorld


class EmbeddedRobot:
    """Both the outer loop's map source and its executor. `mapping_s` is the time spent updating the layers."""

    def __init__(
        self,
        world: TrueWorld,
        senses: Optional[Senses] = None,
        clock: Callable[[], float] = time.perf_counter,
    ) -> None:
        scenario = world.scenario
        self.world, self.layers, self.mapping_s = world, Layers(scenario.grid), 0.0
        self._senses, self._clock = senses or Senses(world), clock
        self._sensing_step = max(min(scenario.task.robot.radius, scenario.sensor.range / 4), 0.01)
        if scenario.people:
            self._sensing_step = min(self._sensing_step, scenario.task.robot.speed * TICK_S)
        self._trail: List[Point] = [world.pose.point]
        if scenario.knows:
            self.layers.detect(scenario.objects if scenario.knows == "all" else ())
            self.layers.observe((slice(None), slice(None)), fixed_layer(scenario))
        self.sense()

    def snapshot(self) -> Snapshot:
        return self.layers.snapshot(self.world.pose)

    def mark_stale(self) -> None:
        self.layers.mark_stale()

    def now(self) -> float:
        return self.world.time

    def wait(self, seconds: float) -> None:
        self.world.pass_time()
        self.world.pass_time(seconds)
        self.sense()

    def wait_until_stopped(self) -> bool:
        return False

    def sense(self) -> None:
        self.world.pass_time()
        observation = self._senses.observe()
        started = self._clock()
        self.update_map(observation)
        self.mapping_s += self._clock() - started

    def update_map(self, observation: Observation) -> None:
        layers, (rows, cols) = self.layers, observation.window
        seen = {item.id for item in observation.objects}
        here, reach = self.world.pose.point, self.world.scenario.sensor.range
        for item in layers.objects:
            if item.id not in seen and math.dist(item.pose[:2], here) < reach:
                corners = map(layers.grid.cell, item.footprint)
                local = (Cell(cell.row - rows.start, cell.col - cols.start) for cell in corners)
                height, width = observation.cells.shape
                if all(
                    0 <= r < height and 0 <= c < width and observation.cells[r, c] == FREE for r, c in local
                ):
                    layers.forget(item.id)  # Bare floor where it stood: someone has taken it away.
        layers.detect(observation.objects)
        layers.observe(observation.window, observation.cells)

    def drive(self, path: Path, is_clear: Callable[[], bool], blend: bool = False) -> None:
        """Senses at even steps on the way, and at the end."""
        world, due = self.world, self._sensing_step
        for index, corner in enumerate(path):
            try:
                while math.dist(world.pose.point, corner) > due + (index == len(path) - 1) * 1e-3:
                    world.move_to(Pose(*world.pose.point, bearing(world.pose, corner)).to_world((due, 0)))
                    due = self._sensing_step
                    self.sense()
                    if not is_clear():
                        return
                due = max(due - math.dist(world.pose.point, corner), 0)
                world.move_to(corner)
            except Exception:
                self.wait(TICK_S)
                raise
            finally:
                self._trail.append(world.pose.point)
        self.sense()

    def turn(self, yaw: float) -> None:
        """Senses on the way round, as a real camera would."""
        start = self.world.pose.yaw
        angle = wrap_angle(yaw - start)
        views = max(math.ceil(abs(angle) / self.world.scenario.task.robot.fov), 1)
        for view in range(1, views + 1):
            self.world.turn_to(start + angle * view / views)
            self.sense()

    def grasp(self, item: MapObject, grasp: Grasp) -> None:
        self.world.grasp(item.id, grasp)
        self.layers.lift(item.id, grasp)
        self.sense()

    def release(self, load: Load, to: Pose) -> Pose:
        pose = self.world.release(to)
        self.layers.place(pose)
        self.sense()
        return pose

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
        world, lane = self.world, lane_of(item, action.grasp)
        if item.id not in world.objects:
            raise StepFailed(f"there is no {item.id} to push")

        def go_on(_: float) -> bool:
            self.layers.detect([world.objects[item.id]])
            report(world.objects[item.id].pose)
            self.sense()
            return is_clear()

        self._shove(lane_of(world.objects[item.id], action.grasp), lane.along(action.to), go_on)

    def haul(self, track: PosePath, is_clear: Callable[[], bool], report: Callable[[Pose], None]) -> None:
        world = self.world
        if world.hitch is None:
            raise StepFailed("nothing is hitched")
        report(world.pose)
        try:
            for pose in world.hitch.interpolate(track, self._sensing_step)[1:]:
                world.tow_to(pose)
                report(world.pose)
                self.sense()
                if not is_clear():
                    return
        finally:
            self._trail.append(world.pose.point)

    def _shove(self, lane: Lane, metres: float, go_on: Callable[[float], bool]) -> None:
        world = self.world
        try:
            world.move_to(lane.behind(world.scenario.task.robot.radius + RUN_UP))
            world.turn_to(lane.frame.yaw)
            shove_ahead(world, lane.item.id, RUN_UP, metres, WATCH_STEP, go_on)
        finally:
            self._trail.append(world.pose.point)

    def take_trail(self) -> Path:
        trail, self._trail = tuple(self._trail), [self.world.pose.point]
        return trail
