"""The controller for each kind of motion that a skill may ask for."""

from __future__ import annotations

from typing import Callable, Dict, NamedTuple, Protocol

from namo_core.configuration.config import Config
from namo_core.errors import InputError
from namo_core.runtime.action_client import Check
from namo_core.skills.base import Controller
from namo_core.skills.haul.hitch import Hitch
from namo_core.skills.push.lanes import sides_of
from namo_core.skills.registry import skill_of
from namo_core.values.geometry import Pose
from namo_core.values.snapshot import Load
from namo_core.values.steps import RobotStep
from namo_execution.controllers.clearance import Clearance
from namo_execution.controllers.localisation import LocalisationCheck
from namo_execution.controllers.object_sensor import MappedObjectSensor
from namo_execution.controllers.odometry_base import OdometryBase
from namo_execution.controllers.push import Pusher
from namo_execution.controllers.steering import Interruptible
from namo_execution.controllers.track import follow


class Hardware(NamedTuple):
    """What a controller drives and senses with."""

    base: OdometryBase
    object_sensor: MappedObjectSensor


class ManipulationController(Protocol):
    def run(
        self,
        step: RobotStep,
        target: Load,
        clearance: Clearance,
        check: Check,
        report: Callable[[Pose], None],
    ) -> None:
        """Move the target as a step says. `report` is told each new pose in the map of an object that is not held."""


class PushController:
    def __init__(self, config: Config, hardware: Hardware) -> None:
        self._config, self._base, self._sensor = config, hardware.base, hardware.object_sensor
        self._localisation = LocalisationCheck(self._base.shift)

    def run(
        self,
        step: RobotStep,
        target: Load,
        clearance: Clearance,
        check: Check,
        report: Callable[[Pose], None],
    ) -> None:
        base = self._base
        item = standing = target.item
        if target.grasp.index not in sides_of(item.kind.outline):
            raise InputError(f"object {item.id!r} has no side {target.grasp.index}")

        def on_move(pose: Pose) -> None:
            nonlocal standing
            standing = item.at(base.shift().compose(pose))
            report(standing.pose)

        base.anchor()
        self._localisation.begin_push(item.id)
        self._sensor.start(item)
        try:
            pusher = Pusher(
                Interruptible(base, check),
                self._sensor,
                clearance,
                self._config.drive,
                on_move,
                self._localisation.check,
            )
            pusher.push(item, target.grasp.index, step.to)
        finally:
            base.stop()
            self._sensor.stop(standing)


class TrackController:
    def __init__(self, config: Config, hardware: Hardware) -> None:
        self._robot, self._speed, self._base = config.robot, config.drive.haul_speed, hardware.base

    def run(
        self,
        step: RobotStep,
        target: Load,
        clearance: Clearance,
        check: Check,
        report: Callable[[Pose], None],
    ) -> None:
        track = step.track
        if not track:
            raise InputError(f"the step {step.name} needs a path with headings")
        # The rest of a track that was paused does not begin where the robot took hold.
        grasped_from = skill_of(target.grasp).start_poses(target.item, self._robot)[target.grasp]
        self._base.anchor()
        follow(Interruptible(self._base, check), Hitch.at(target.item, grasped_from), track, self._speed)


CONTROLLERS: Dict[Controller, Callable[[Config, Hardware], ManipulationController]] = {
    Controller.PUSH: PushController,
    Controller.TRACK: TrackController,
}
"""`Controller.DRIVE` has no row: a skill that uses it sends plain drives."""
