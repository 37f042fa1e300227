"""A grasp and a release, step by step, and how to back out of each step that fails."""

from __future__ import annotations

import math
import threading
from contextlib import contextmanager, suppress
from typing import Callable, Iterator, Optional, Protocol

from namo_core.errors import Cancelled, NamoError, StepFailed, Stuck
from namo_core.values.geometry import Pose, bearing
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load
from namo_execution.arm.grip import REACH, Bounds, Grip, find_grip
from namo_execution.arm.kinematics import MAX_GAP, MIN_GAP, STOWED, TRAVEL, Joints
from namo_execution.controllers.clearance import Clearance
from namo_execution.controllers.steering import Base, Interruptible, slide_to

STAGING = 0.33
"""From the axle to the grip where the arm unfolds: the fingers, or the load, stay short of their place."""
SQUEEZE = 0.01
"""How much less than the object's width the fingers are asked to close to."""
MAX_SHIFT = 0.15
"""An object whose grasp point lies further than this from the robot needs a new approach."""
_MEASUREMENTS = 4
_STEADY = 0.004


class Arm(Protocol):
    """The arm's motions. Calls return when the motion has ended, and raise `StepFailed` if it could not be made."""

    def move(self, joints: Joints) -> None: ...

    def set_gap(self, gap: float) -> None:
        """Move the fingers until they are `gap` metres apart, or stall."""

    def gap(self) -> float: ...

    def set_load(self, bounds: Optional[Bounds]) -> None:
        """Tell the motion planner what the gripper holds."""

    def set_busy(self, busy: bool) -> None:
        """Tell mapping whether the sensors may see the arm or its load."""


Measure = Callable[[MapObject], Pose]
"""Where the live sensors see an object. Raises `StepFailed` if they do not."""

Report = Callable[[Optional[Load], Optional[MapObject]], None]
"""Gets each change of the load, and where the last one was put down if that is known."""

Checkpoint = Callable[[], None]
"""Raises `Cancelled` once the step has been withdrawn."""


def measure_steadily(measure: Measure, shift: Callable[[], Pose], item: MapObject) -> Pose:
    """Return an object's measured pose in a frame that lies at `shift()` in the map.

    It measures again if the map jumps meanwhile.
    """
    for left in reversed(range(_MEASUREMENTS)):
        before = shift()
        try:
            pose = measure(item.at(before.compose(item.pose)))
        except StepFailed:
            if shift() == before or not left:
                raise
            continue
        steady = before.inverse.compose(pose)
        if math.dist(shift().to_world(steady), pose.point) < _STEADY:
            return steady
    raise StepFailed(f"localisation kept jumping while {item.id} was measured")


class Handler:
    """Grasps and releases objects. Both start and end at the grasp point with the arm folded, even if they fail.

    A cancelled step stops its approach at once, draws the gripper back and folds the arm. Drawing back takes the base,
    so it waits while `may_drive` is cleared, as it is in a pause. `clearance` is asked at the start of each step.
    """

    def __init__(
        self, base: Base, arm: Arm, measure: Measure, report: Report, clearance: Callable[[], Clearance]
    ) -> None:
        self.may_drive = threading.Event()
        self.may_drive.set()
        self._base, self._arm, self._measure, self._report = base, arm, measure, report
        self._clearance = clearance
        self._load: Optional[Load] = None
        self._width = 0.0

    def fold(self) -> None:
        """Fold the arm out of the sensors' view. Mapping waits for this, so it is tried twice."""
        self._arm.set_busy(True)
        pose = STOWED if self._load else TRAVEL
        try:
            self._arm.move(pose)
        except StepFailed:
            self._arm.move(pose)
        self._arm.set_busy(False)

    def check_load(self) -> None:
        """Check the load between steps. If it has gone, report that, fold the arm and raise `StepFailed`."""
        if self._load:
            with _on_failure(self.fold):
                self._confirm(f"{self._load.item.id} was dropped")

    def grasp(self, item: MapObject, grasp: int, checkpoint: Checkpoint) -> None:
        if self._load:
            raise StepFailed(f"cannot grasp {item.id}: the gripper holds {self._load.item.id}")
        base, clearance = Interruptible(self._base, checkpoint), self._clearance()
        grip = find_grip(item.kind, grasp, clearance.robot)
        item = item.at(self._look_at(base, clearance, item))
        with self._lined_up(base, clearance, item, grasp, grip):
            self._arm.set_gap(MAX_GAP)
            self._arm.move(grip.holding)
            with self._closed_in(base, item, grip):
                self._close_on(Load(item, Grasp(LIFT, grasp)), grip)
                self._raise(item, grip)
        self.check_load()

    def release(self, to: Pose, checkpoint: Checkpoint) -> Pose:
        """Put the load down, and return where it really stands."""
        self.check_load()
        if not self._load:
            raise StepFailed("cannot release: the gripper is empty")
        item, grasp = self._load.item.at(to), self._load.grasp.index
        base, clearance = Interruptible(self._base, checkpoint), self._clearance()
        grip = find_grip(item.kind, grasp, clearance.robot)
        placed = None
        try:
            with self._lined_up(base, clearance, item, grasp, grip):
                self._arm.move(grip.lifted)
                with self._closed_in(base, item, grip):
                    self._confirm(f"{item.id} was dropped")
                    self._arm.move(grip.lowered)
                    standing = item.at(grip.held_at(base.pose()))
                    self._let_go(standing)
                    placed = standing
            return self._look_at(base, clearance, placed)
        except StepFailed:
            # Once the object stands, the release has happened, whatever went wrong afterwards.
            if placed is None:
                raise
            return placed.pose

    def _look_at(self, base: Base, clearance: Clearance, item: MapObject) -> Pose:
        clearance.turn_to(base, bearing(base.pose(), item.pose), tolerance=0.1)
        return self._measure(item)

    @contextmanager
    def _lined_up(
        self, base: Base, clearance: Clearance, item: MapObject, grasp: int, grip: Grip
    ) -> Iterator[None]:
        """Stand in line with the grip, with room to unfold the arm. Afterwards fold it, and drive back."""
        start = base.pose()
        shift = math.dist(start.point, item.grasp_points[grasp])
        if shift > MAX_SHIFT:
            raise StepFailed(f"the robot is {shift:.2f} m from the grasp point of {item.id}")

        def go_back() -> None:
            clearance.go_to(base, start, tolerance=0.02)

        with _afterwards(self.fold, go_back):
            if not clearance.go_to(base, grip.stance(item.pose, STAGING), tolerance=0.005):
                raise StepFailed(f"the robot's outline has no room to line up with {item.id}")
            clearance.turn_to(base, bearing(base.pose(), grip.stance(item.pose, 0)))
            self._arm.set_busy(True)
            yield

    @contextmanager
    def _closed_in(self, base: Base, item: MapObject, grip: Grip) -> Iterator[None]:
        """Drive the tool to the grip, and afterwards back out along the same line."""
        staging, was_held = base.pose(), self._load is not None
        target = grip.stance(item.pose, 0)
        line = Pose(*target.point, bearing(staging, target))

        def lift() -> None:
            """Raise the load again after a release that has failed."""
            if self._load and was_held:
                self._arm.move(grip.lifted)

        with _afterwards(lift, lambda: self._back_out(staging)):
            slide_to(base, Pose(*line.to_world((-REACH, 0)), line.yaw), aim=REACH)
            yield

    def _back_out(self, staging: Pose) -> None:
        """Reverse to a pose. A cancel does not stop this, and a pause only holds it up."""

        def check_pause() -> None:
            if not self.may_drive.is_set():
                raise Cancelled("the robot is paused")

        while self.may_drive.wait():
            with suppress(Cancelled):
                return slide_to(Interruptible(self._base, check_pause), staging, aim=1.0)

    def _close_on(self, load: Load, grip: Grip) -> None:
        self._width = grip.width
        with _on_failure(self._let_go):
            self._arm.set_gap(self._shut)
            self._confirm(f"the fingers missed {load.item.id}")
            self._arm.set_load(grip.bounds)
        self._load = load
        self._report(load, None)

    def _raise(self, item: MapObject, grip: Grip) -> None:
        """Lift the object. Raises Stuck if the arm twice cannot rise with it, but can without it."""
        with suppress(StepFailed):
            return self._arm.move(grip.lifted)
        try:
            self._arm.move(grip.lifted)
        except StepFailed as failure:
            self._let_go(item)
            self._arm.move(grip.lifted)
            raise Stuck(f"{item.id} does not come off the floor: {failure}") from None

    @property
    def _shut(self) -> float:
        return max(self._width - SQUEEZE, MIN_GAP)

    def _confirm(self, cause: str) -> None:
        """Raise StepFailed unless the object is between the fingers.

        They press inwards, so only it keeps them apart.
        """
        gap = self._arm.gap()
        if not (self._shut + self._width) / 2 < gap < self._width + SQUEEZE:
            self._let_go()
            raise StepFailed(
                f"{cause}: the fingers are {gap:.3f} m apart, and it is {self._width:.3f} m wide"
            )

    def _let_go(self, placed: Optional[MapObject] = None) -> None:
        self._arm.set_gap(MAX_GAP)
        if self._load:
            self._load = None
            self._report(None, placed)
            self._arm.set_load(None)


@contextmanager
def _on_failure(*steps: Callable[[], None]) -> Iterator[None]:
    """Try every step if the block fails. The first failure is the one reported."""
    try:
        yield
    except NamoError:
        for step in steps:
            with suppress(NamoError):
                step()
        raise


@contextmanager
def _afterwards(*steps: Callable[[], None]) -> Iterator[None]:
    """Try every step after the block, whether it fails or not."""
    with _on_failure(*steps):
        yield
    for index, step in enumerate(steps):
        with _on_failure(*steps[index + 1 :]):
            step()
