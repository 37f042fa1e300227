"""The simulated robot that runs in the same process as the outer loop."""

from __future__ import annotations

import math
from typing import Callable, Dict, List, Optional

from namo_core.errors import StepFailed
from namo_core.skills.base import Controller
from namo_core.skills.push.contact import travel_to_contact
from namo_core.skills.push.lanes import Lane, lane_of
from namo_core.skills.registry import skill_of
from namo_core.values.actions import RUN_UP, ManipulationAction
from namo_core.values.geometry import Path, Point, Pose, PosePath, bearing, wrap_angle
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_core.values.ports import ManipulationMonitor
from namo_core.values.snapshot import Load, Snapshot
from namo_core.values.trail import Trail
from namo_mapping.layers import Layers
from namo_sim.robot.ideal import IdealPerception
from namo_sim.robot.perception import PerceptionModel
from namo_sim.robot.push_model import push_ahead
from namo_sim.robot.track_model import steps_along
from namo_sim.world.lining_up import line_up
from namo_sim.world.people import TICK_S
from namo_sim.world.true_world import TrueWorld

ControlLoop = Callable[[MapObject, ManipulationAction, ManipulationMonitor], None]


class EmbeddedRobot:
    """Both the map source and the executor of the outer loop. `namo_core.values.ports` describes its methods.

    It moves in small steps, and takes a sensor reading after each. What it senses, and where it believes itself to
    be, is up to `perception`: a model of the same `world`, which by default has no errors.
    """

    def __init__(self, world: TrueWorld, perception: Optional[PerceptionModel] = None) -> None:
        self.world = world
        self.perception = perception or IdealPerception(world)
        self._base = self.perception.base
        self._robot = self.perception.task.robot
        self._trail: List[Point] = [world.pose.point]
        self._controllers: Dict[Controller, ControlLoop] = {
            Controller.DRIVE: self._drive_with_load,
            Controller.PUSH: self._push,
            Controller.TRACK: self._follow_track,
        }

    # The map source.

    @property
    def layers(self) -> Layers:
        return self.perception.layers

    def snapshot(self) -> Snapshot:
        return self.perception.snapshot()

    def mark_stale(self) -> None:
        self.perception.mark_stale()

    def sense(self) -> None:
        self.perception.sense()

    # The executor.

    def now(self) -> float:
        return self.perception.now()

    def wait(self, seconds: float) -> None:
        self.perception.wait(seconds)

    def wait_until_stopped(self) -> bool:
        """Return False, since this robot never blends one drive into the next."""
        return False

    def drive(self, path: Path, is_clear: Callable[[], bool], blend: bool = False) -> None:
        self._run_drive(lambda: self._follow_path(path, is_clear))

    def follow(self, track: PosePath, is_clear: Callable[[], bool]) -> None:
        readings = steps_along(self._base, self._robot, track, self.perception.steps)
        self._run_drive(lambda: all(self._sense_and_check(is_clear) for _ in readings))

    def turn(self, yaw: float) -> None:
        angle = wrap_angle(yaw - self._base.pose.yaw)
        readings = max(math.ceil(abs(angle) / self.perception.steps.turn_rad), 1)
        for _ in range(readings):
            self._base.turn_to(self._base.pose.yaw + angle / readings)
            self.sense()

    def grasp(self, item: MapObject, grasp: Grasp) -> None:
        self.perception.grasp(item, grasp)

    def release(self, load: Load, to: Pose) -> Pose:
        return self.perception.release(load, to)

    def manipulate(self, item: MapObject, action: ManipulationAction, monitor: ManipulationMonitor) -> None:
        control = self._controllers[skill_of(action.skill_grasp).controller]
        try:
            control(item, action, monitor)
        finally:
            self._trail.append(self._base.pose.point)

    def take_trail(self) -> Trail:
        points, self._trail = tuple(self._trail), [self._base.pose.point]
        return self._base.take_track() or points

    def _run_drive(self, arrives: Callable[[], bool]) -> None:
        """Run a drive, which returns False on an early stop, and let the robot come to rest."""
        try:
            arrived = arrives()
        except Exception:
            # A failed drive takes time too. Otherwise a person who blocks the robot would never walk on.
            self.wait(TICK_S)
            raise
        if arrived:
            self.sense()
        else:
            self.perception.brake()

    def _follow_path(self, path: Path, is_clear: Callable[[], bool]) -> bool:
        """Drive to each waypoint in turn, with readings at even distances. Return False on an early stop.

        Each step aims at the waypoint from the believed pose, so the robot corrects its course when that pose jumps.
        """
        base, steps = self._base, self.perception.steps
        to_next_reading = steps.drive_m
        for index, waypoint in enumerate(path):
            slack = steps.arrival_slack_m if index == len(path) - 1 else 0.0
            try:
                while math.dist(base.pose.point, waypoint) > to_next_reading + slack:
                    facing = Pose(*base.pose.point, bearing(base.pose, waypoint))
                    base.move_to(facing.to_world((to_next_reading, 0)))
                    to_next_reading = steps.drive_m
                    if not self._sense_and_check(is_clear):
                        return False
                to_next_reading = max(to_next_reading - math.dist(base.pose.point, waypoint), 0)
                base.move_to(waypoint)
            finally:
                self._trail.append(base.pose.point)
        return True

    def _sense_and_check(self, is_clear: Callable[[], bool]) -> bool:
        """Take a reading, and return whether the robot may go on."""
        self.sense()
        return is_clear() if self.perception.path_check_is_due() else True

    # The controllers that skills can name.

    def _drive_with_load(
        self, item: MapObject, action: ManipulationAction, monitor: ManipulationMonitor
    ) -> None:
        self.drive(action.path, monitor.is_clear)

    def _push(self, item: MapObject, action: ManipulationAction, monitor: ManipulationMonitor) -> None:
        lane = self._line_up(item, action.grasp)
        pose, robot = self._base.pose, self._robot
        gap_m = travel_to_contact(robot, pose, lane.item, pose.yaw) if robot.footprint else RUN_UP
        with self.perception.track_push(item, action.skill_grasp, lane, monitor.object_moved) as on_pushed:

            def may_go_on(pushed_m: float) -> bool:
                on_pushed(pushed_m)
                return self._sense_and_check(monitor.is_clear)

            push_ahead(
                self._base, item.id, gap_m, lane.along(action.to), self.perception.steps.push_m, may_go_on
            )

    def _line_up(self, item: MapObject, side: int) -> Lane:
        """Measure an object, and stand square behind one of its sides. Return the lane as last measured."""

        def measure(estimate: MapObject) -> Lane:
            return lane_of(self.perception.measure(estimate), side)

        def stand_behind(lane: Lane) -> None:
            start = Pose(*lane.behind(self._robot.bumper + RUN_UP), lane.frame.yaw)
            line_up(self._base, self._robot, start, self.layers.grid.resolution)

        lane = measure(item)
        stand_behind(lane)
        if not self.perception.pose_drifts:
            return lane
        # Each move and turn is a few percent off, so measure again and correct twice.
        lane = measure(lane.item)
        stand_behind(lane)
        lane = measure(lane.item)
        self._base.turn_to(lane.frame.yaw)
        return measure(lane.item)

    def _follow_track(
        self, item: MapObject, action: ManipulationAction, monitor: ManipulationMonitor
    ) -> None:
        if self.world.hitch is None:
            raise StepFailed("nothing is hitched")
        poses = self.world.hitch.interpolate(action.track, self.perception.steps.drive_m)
        monitor.robot_passed(self._base.pose)
        for start, end in zip(poses, poses[1:]):
            self._base.tow_along(start, end)
            monitor.robot_passed(self._base.pose)
            if not self._sense_and_check(monitor.is_clear):
                return
