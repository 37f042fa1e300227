"""Carrying out one step at a time, for as long as the decision node supervises it."""

from __future__ import annotations

import logging
from dataclasses import replace
from typing import Callable, Dict, Optional

from namo_core.configuration.config import Config
from namo_core.errors import Cancelled, InputError, Replaced, StepFailed, Unavailable
from namo_core.runtime.action_client import Check
from namo_core.runtime.clock import Clock
from namo_core.runtime.goal_queue import GoalQueue
from namo_core.runtime.peer import Peer
from namo_core.skills.base import Controller
from namo_core.skills.registry import controllers_of, skill_of
from namo_core.values.geometry import Pose
from namo_core.values.snapshot import Load, Snapshot
from namo_core.values.steps import RobotStep, StepKind, StepResult
from namo_execution.arm.client import ArmClient
from namo_execution.controllers.back_off import back_off
from namo_execution.controllers.clearance import Clearance
from namo_execution.controllers.move_base import MoveBaseDriver
from namo_execution.controllers.steering import Interruptible
from namo_execution.controllers.table import CONTROLLERS, Hardware
from namo_execution.controllers.track import follow_closely

_TURN_TOLERANCE = 0.05
"""How far from its heading a turn on cmd_vel may end, in radians."""

_log = logging.getLogger(__name__)


class StepRunner:
    """Runs the `StepRequest` of the current job in `goals`. `hardware` is None if nothing needs cmd_vel."""

    def __init__(
        self,
        config: Config,
        clock: Clock,
        goals: GoalQueue,
        decision: Peer,
        driver: MoveBaseDriver,
        arm: ArmClient,
        hardware: Optional[Hardware],
    ) -> None:
        self._config, self._goals, self._decision = config, goals, decision
        self._clock, self._driver, self._arm = clock, driver, arm
        needed = controllers_of(config.skills)
        self._controllers = {
            kind: make(config, hardware) for kind, make in CONTROLLERS.items() if hardware and kind in needed
        }
        # A robot that pushes or has a footprint comes close to things. It may have to back away from them, and it
        # turns on cmd_vel, because move_base drives off whenever the pose in the map jumps.
        comes_close = Controller.PUSH in needed or config.robot.footprint
        self._base = hardware.base if hardware and comes_close else None
        self._handlers: Dict[StepKind, Callable[[RobotStep, Snapshot, Check], None]] = {
            StepKind.DRIVE: self._drive,
            StepKind.FOLLOW: self._follow,
            StepKind.TURN: self._turn,
            StepKind.GRASP: self._grasp,
            StepKind.RELEASE: self._release,
            StepKind.MANIPULATE: self._manipulate,
        }
        self._object_pose: Optional[Pose] = None
        self.step: Optional[RobotStep] = None
        """The step that is under way."""
        self.last_failure = ""

    def run(self) -> StepResult:
        """Carry out the current step, and stop the base. Raises InputError if this robot has no such step."""
        step, snapshot = self._goals.current.goal
        self.step, self._object_pose = step, None
        try:
            self._decision.wait_until_ready(self._driver.locate, self._goals.current.check)
            self._handlers[step.kind](step, snapshot, self._checks_for(step, snapshot))
            return StepResult(None, self._object_pose)
        except (StepFailed, Unavailable) as error:
            self.last_failure = f"{step.name}: {error}"
            _log.warning("%s", self.last_failure)
            return StepResult(error, self._object_pose)
        except Cancelled as error:
            return StepResult(error, self._object_pose)
        finally:
            self._driver.stop()
            self.step = None

    def _checks_for(self, step: RobotStep, snapshot: Snapshot) -> Check:
        """Return a check that raises if the step is withdrawn, supervision ceases, or the load is dropped."""
        watchdog = self._decision.watchdog()
        moves_with_load = snapshot.load and (step.is_travel or step.kind is StepKind.MANIPULATE)
        held_id = self._arm.held_id if moves_with_load else ""

        def check() -> None:
            self._goals.current.check()
            if watchdog.expired():
                raise StepFailed("stopped, because the decision node no longer supervises")
            if held_id and self._arm.held_id != held_id:
                raise StepFailed(f"the arm has dropped {held_id}")

        return check

    def _drive(self, step: RobotStep, snapshot: Snapshot, check: Check) -> None:
        """Drive along a path. A drive that replaces this one takes over with the base still moving."""
        if not step.path:
            raise InputError("the drive has no path")
        snapshot = self._back_off(snapshot, check)
        while True:
            try:
                return self._driver.drive(snapshot, step.path, check)
            except Replaced as replaced:
                successor = self._goals.successor
                if successor is None:
                    raise
                step, snapshot = successor.goal
                if step.kind is not StepKind.DRIVE or not step.path:
                    raise
                self._goals.hand_over(StepResult(replaced), successor)

    def _follow(self, step: RobotStep, snapshot: Snapshot, check: Check) -> None:
        robot = self._config.robot
        if self._base is None or not robot.footprint:
            raise InputError("only a robot with a footprint follows poses; send it a drive")
        if not step.track:
            raise InputError("the step follow needs a path with headings")
        self._base.anchor()
        base = Interruptible(self._base, check)
        follow_closely(base, robot, step.track, self._clock, self._config.timeouts.progress)

    def _turn(self, step: RobotStep, snapshot: Snapshot, check: Check) -> None:
        if self._base:
            clearance = Clearance(self._config.robot, self._back_off(snapshot, check))
            clearance.turn_to(Interruptible(self._base, check), step.to.yaw, _TURN_TOLERANCE)
        else:
            self._driver.turn(snapshot, step.to.yaw, check)

    def _back_off(self, snapshot: Snapshot, check: Check) -> Snapshot:
        """Reverse from whatever a push has left against the bumper. Return the snapshot with the pose afterwards."""
        base = self._base
        if base:
            base.anchor()
            if back_off(Interruptible(base, check), snapshot, self._config.robot):
                return replace(snapshot, pose=self._driver.locate())
        return snapshot

    def _grasp(self, step: RobotStep, snapshot: Snapshot, check: Check) -> None:
        target = _target_of(step)
        self._arm.grasp(target, check)
        others = tuple(item for item in snapshot.objects if item.id != target.item.id)
        self._driver.publish_route_map(replace(snapshot, objects=others))

    def _release(self, step: RobotStep, snapshot: Snapshot, check: Check) -> None:
        load = _target_of(step)
        self._object_pose = self._arm.release(load, step.to, check)
        others = tuple(item for item in snapshot.objects if item.id != load.item.id)
        self._driver.publish_route_map(replace(snapshot, objects=(*others, load.item.at(self._object_pose))))

    def _manipulate(self, step: RobotStep, snapshot: Snapshot, check: Check) -> None:
        target = _target_of(step)
        skill = skill_of(target.grasp)
        if skill.controller not in self._controllers:
            raise InputError(f"this robot has no controller for the skill {skill.name}")
        if skill.holds_load:
            if snapshot.load is None:
                raise InputError(f"the robot does not hold {target.item.id}")
            target = snapshot.load
        else:
            self._back_off(snapshot, check)  # The step may be the rest of one that was paused.
        clearance = Clearance(self._config.robot, snapshot)
        self._controllers[skill.controller].run(step, target, clearance, check, self._note_object_pose)

    def _note_object_pose(self, pose: Pose) -> None:
        self._object_pose = pose


def _target_of(step: RobotStep) -> Load:
    if step.target is None:
        raise InputError(f"the step {step.name} names no object")
    return step.target
