"""Recording what the robot has done, for the run's result."""

from __future__ import annotations

from contextlib import contextmanager
from typing import Callable, Iterator, List, Optional, Tuple

from namo_core.skills.registry import skill_of
from namo_core.values.actions import Action, LlmUsage, ManipulationAction, Move, Plan
from namo_core.values.cause import Cause
from namo_core.values.geometry import Path, Point, Pose, path_length, rest_of_track
from namo_core.values.result import Outcome, RunResult
from namo_core.values.snapshot import Load
from namo_core.values.trail import Place, Trail, extend_track, headings_of, points_of, track_of
from namo_decision.audit.log import AuditLog
from namo_decision.stopwatch import Clock, Stopwatch


class RunRecorder:
    """Collects the executed actions, which are the plan tau of Alg. 1.

    A relocation counts once the object stands again. `on_relocation` is called at that moment.
    `audit` is the log that outlasts this run.
    """

    def __init__(
        self, clock: Clock, on_relocation: Callable[[], None] = lambda: None, audit: Optional[AuditLog] = None
    ) -> None:
        self.audit = audit or AuditLog()
        self.stopwatch = Stopwatch(clock)
        self.usage = LlmUsage()
        self.invalid_plans = self.invalid_answers = 0
        self.relocations = 0
        self.distance_m = 0.0
        self.load: Optional[Load] = None
        self.track: List[Pose] = []
        """The poses that a controller has reported since the robot took hold of the load."""
        self.unfinished: Optional[ManipulationAction] = None
        """The part done so far of an action that moves an object without holding it."""
        self._on_relocation = on_relocation
        self._slowest_decision_s = 0.0
        self._actions: List[Action] = []
        self._trail: List[Place] = []

    @property
    def path(self) -> Path:
        """The points that the robot has passed since the last action ended."""
        return points_of(self._trail)

    @property
    def headings(self) -> Tuple[float, ...]:
        """With a footprint, the robot's yaw at each point of `path`."""
        return headings_of(self._trail)

    @property
    def load_pose(self) -> Optional[Pose]:
        """Where the load is now, or None if there is none. One that is off the floor is where the robot is."""
        if self.load is None:
            return None
        skill, item = skill_of(self.load.grasp), self.load.item
        if not skill.on_floor:
            return Pose(*self._trail[-1][:2], item.pose.yaw)
        moved = skill.load_on_floor(self.load, self.track[-1], self.track[0].point) if self.track else None
        return (moved or item).pose

    @contextmanager
    def timing_decision(self) -> Iterator[None]:
        """Time one pass of the outer loop, for the result's `slowest_decision_s`."""
        started = self.stopwatch.seconds
        try:
            yield
        finally:
            self._slowest_decision_s = max(self._slowest_decision_s, self.stopwatch.seconds - started)

    def drove(self, trail: Trail) -> None:
        """Add what `Executor.take_trail` has returned."""
        self.distance_m += path_length(points_of((*self._trail[-1:], *trail)))
        for place in trail:
            if place not in self._trail[-1:]:
                self._trail.append(place)

    def grasped(self, load: Load, at: Point) -> None:
        self._end_move()
        self.load, self._trail = load, self._trail or [at]

    def passed(self, pose: Pose) -> None:
        """Add a pose to the track of a held load."""
        if pose not in self.track[-1:]:
            extend_track(self.track, pose)
            self.drove((pose if headings_of(self._trail[-1:]) else pose.point,))

    def released(self, action: Optional[ManipulationAction]) -> None:
        """Record that the load stands again. `action` is what moved it, or None if it has stayed where it was."""
        if action is not None:
            self._actions.append(action)
            self.relocations += 1
        self.load, self._trail, self.track = None, self._trail[-1:], []
        self._on_relocation()

    def lost_load(self) -> None:
        """Record that the load is gone from the gripper and from the map. The drive with it counts as a plain move."""
        self.load, self.track = None, []

    def moved_without_holding(self, action: Optional[ManipulationAction], trail: Trail) -> None:
        """Record a step with no grasp and no release. `action` is what it has moved, and `trail` what it has driven.

        Of the trail of a round robot only the end is kept. A robot with a footprint also keeps how it has lined up.
        """
        track = track_of(trail, headings_of(trail))
        if action is None:
            self.drove(track or trail[-1:])
            return
        places = action.track or action.path
        if track and action.track:
            rest = rest_of_track(track, action.track[0])
            self.drove(track[: len(track) - len(rest) + 1])
        self.drove(places[:1])
        self._end_move()
        self._actions.append(action)
        self.relocations += 1
        self.distance_m += path_length(action.path)
        self._trail = [places[-1]]
        self._on_relocation()
        self.drove(trail[-1:])

    def result(self, outcome: Outcome, cause: Cause, reason: str, trail: Trail = ()) -> RunResult:
        """Return the run so far, with the `trail` of a drive that is under way."""
        actions, unfinished = list(self._actions), self.unfinished
        places = (*self._trail, *((unfinished.track or unfinished.path)[:1] if unfinished else trail))
        if self.load is not None:
            reason += f"; the robot still holds {self.load.item.id}"
        elif len(places) > 1:
            actions.append(Move.along(places))
        if unfinished:
            actions.append(unfinished)
        planning_s = self.stopwatch.seconds
        return RunResult(
            outcome,
            reason,
            tuple(actions),
            planning_s,
            self._slowest_decision_s,
            self.usage,
            cause=cause,
            invalid_plans=self.invalid_plans,
            invalid_answers=self.invalid_answers,
        )

    def planned(self, plan: Plan) -> None:
        """Add what one request to the planner has used and rejected."""
        self.usage = self.usage.plus(plan.usage)
        self.invalid_plans += plan.invalid_plans
        self.invalid_answers += plan.invalid_answers

    def route_rejected(self) -> None:
        """Count an invalid route of a user's own decision rule."""
        self.invalid_plans += 1

    def start_next_run(self) -> None:
        """Begin the next goal's record where the last `result` ended. A relocation under way counts for the next."""
        self._actions, self.relocations = [], 0
        self._slowest_decision_s, self.usage = 0.0, LlmUsage()
        self.invalid_plans = self.invalid_answers = 0
        self._trail = self._trail if self.load else self._trail[-1:]
        self.stopwatch.restart()

    def _end_move(self) -> None:
        if len(self._trail) > 1:
            self._actions.append(Move.along(self._trail))
            self._trail = self._trail[-1:]
