"""The outer loop: Alg. 1."""

from __future__ import annotations

import math
import time
from collections import Counter
from functools import partial
from typing import Callable, Dict, Optional, Tuple

import numpy as np

from namo_core.configuration.settings import Settings
from namo_core.errors import Cancelled, StepFailed, Unavailable
from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import HAULING, way_of
from namo_core.floor.routes import Route, Router
from namo_core.floor.stands import drive_to
from namo_core.values.actions import Push, Relocation
from namo_core.values.geometry import Point
from namo_core.values.ports import Ports
from namo_core.values.result import Mode, Outcome, Progress, RunResult
from namo_core.values.snapshot import Goal, Task
from namo_decision.courtesy import Courtesy
from namo_decision.decision import NO_WAY, Decision, names
from namo_decision.doubts import Doubts
from namo_decision.held_back import HeldBackInspector
from namo_decision.hoping import WORTH_A_LOOK_M2, hoped_for, unseen_lanes
from namo_decision.logbook import Clock, Logbook
from namo_decision.margins import Margins
from namo_decision.memory import Memory
from namo_decision.mover import Mover
from namo_decision.pilot import Pilot
from namo_decision.policy import INFEASIBLE, Policy
from namo_decision.previews import needs_clearing
from namo_decision.reasons import what_is_in_the_way
from namo_decision.second_look import SecondLook
from namo_decision.stuck import MarkedMaps, StuckObjects
from namo_decision.viewpoints import stands_that_matter, unseen_near

OnProgress = Optional[Callable[[Progress], None]]

_SAME_GOAL = 0.5
"""A goal that moves by less, in metres, does not interrupt what the robot is doing."""
_FAILURES_IN_A_ROW = 7
_IDLE_VISITS = 60
"""Decisions in one spot, with nothing new mapped or moved, after which the run is taken to go in circles."""


def run_task(
    task: Task,
    ports: Ports,
    settings: Settings,
    on_progress: OnProgress = None,
    clock: Clock = time.perf_counter,
    stuck: Optional[StuckObjects] = None,
) -> RunResult:
    """Take the robot to the goal. Every run ends, and whatever goes wrong on the way ends up in the result.

    `stuck` holds what earlier runs found not to move, and gets what this one finds.
    """
    memory = Memory(stuck or StuckObjects())
    return Run(task, ports, settings, on_progress, Logbook(clock), memory).run()


class _End(Exception):
    """Its arguments are the outcome and the reason."""


class Run:
    """One mission. `retarget` may be called from within any of its ports' calls."""

    def __init__(
        self,
        task: Task,
        ports: Ports,
        settings: Settings,
        on_progress: OnProgress,
        log: Logbook,
        memory: Memory,
    ) -> None:
        ports = ports._replace(maps=MarkedMaps(ports.maps, memory.stuck))
        self._ports, self._settings, self._on_progress, self._memory = ports, settings, on_progress, memory
        self._log, self._doubts = log, Doubts()
        self._courtesy = Courtesy(ports, memory, log, settings.patience)
        self._pilot = Pilot(
            task, ports, Router.of(settings), self._doubts, log, self._courtesy, memory.barriers, self._tell
        )
        self._mover = Mover(task, ports, settings, self._pilot, self._doubts, log, memory.stuck)
        self._held_back = HeldBackInspector(
            self._pilot, Router.of(settings), self._doubts, settings.relocation_cost
        )
        self._visits: Dict[Tuple[int, int], int] = Counter()
        self._best = (0, 0)
        self._clearing: Optional[Tuple[FreeSpace, Decision]] = None
        self._next: Optional[Task] = None
        self._aim(task)

    def serves(self, goal: Goal) -> bool:
        """Whether what the robot is doing is of use for another goal too."""
        if self._log.load is not None or math.dist(goal.center, self._task.goal.center) < _SAME_GOAL:
            return True
        return self._clearing is not None and needs_clearing(
            *self._clearing, goal, self._settings.relocation_cost
        )

    def retarget(self, task: Task) -> None:
        """Take another goal, from the next decision on."""
        self._next = task

    def _aim(self, task: Task) -> None:
        self._task, self._margins = task, Margins(task)
        self._mover.task = task
        self._policy: Optional[Policy] = None
        self._made_for: object = None
        self._second_look = SecondLook(self._ports, self._pilot, self._courtesy, self._settings.patience)
        self._memory.barriers.resume()

    def run(self) -> RunResult:
        log, space = self._log, None
        try:
            while True:
                started = log.clock.seconds
                try:
                    snapshot = self._courtesy.calm()
                    if self._next is not None:
                        self._aim(self._next)
                        self._next = None
                        continue
                    self._second_look.begin(snapshot)
                    space = self._margins.space(snapshot, space, log.distance_m)
                    self._step(space)
                except StepFailed as failure:
                    self._doubts.last_cause = str(failure)
                    if max(self._pilot.failures, self._mover.failures) >= _FAILURES_IN_A_ROW:
                        raise _End(Outcome.GAVE_UP, f"a step kept failing: {failure}") from None
                    if space is None:
                        return log.result(Outcome.GAVE_UP, str(failure))
                except _End:
                    if self._next is None:
                        raise
                finally:
                    self._clearing = None
                    log.slowest_decision_s = max(log.slowest_decision_s, log.clock.seconds - started)
        except _End as end:
            outcome, reason = end.args
            if outcome is not Outcome.REACHED and space is not None:
                blockers = what_is_in_the_way(space, self._task.goal, self._doubts)
                reason += f": {blockers}" * bool(blockers and not self._memory.barriers.items)
                self._memory.barriers.forget()  # Or every later goal would fail without a try.
            return log.result(outcome, reason)
        except Cancelled as error:
            return log.result(Outcome.CANCELLED, str(error) or "the goal was cancelled")
        except Unavailable as error:
            return log.result(Outcome.GAVE_UP, str(error))

    def _step(self, space: FreeSpace) -> None:
        snapshot = space.snapshot
        self._mover.follow_gripper(snapshot)
        has_arrived = snapshot.load is None and self._margins.goal.contains(snapshot.pose)
        if (has_arrived or space.is_trapped) and self._pilot.come_to_rest():
            return
        if has_arrived:
            self._report(space, Decision(Mode.NAVIGATE, "the robot is in the goal"))
            raise _End(Outcome.REACHED, "")
        self._check_for_circles(space)
        if snapshot.load is not None and way_of(snapshot.load.grasp) is HAULING:
            self._report(
                space, Decision(Mode.RELOCATE, f"the robot is still hitched to {snapshot.load.item.id}")
            )
            self._mover.let_go(snapshot.load)
            return
        if space.is_trapped:
            if self._pilot.look_around(space) or self._margins.reduce() or self._wait_for_room(space):
                return
            if self._memory.barriers.items:
                return self._fail(space, NO_WAY)
            raise _End(Outcome.GAVE_UP, "the robot stands too near an obstacle, and cannot step away from it")
        if snapshot.load is not None:
            self._finish_carry(space)
            return
        goal = self._margins.goal
        if self._policy is None or self._made_for != (space.grid, space.robot):
            self._made_for = space.grid, space.robot
            self._doubts.forgive()
            self._policy = Policy(self._settings, goal, space.grid, self._doubts)
        decision = self._policy.decide(space)
        if decision.route is not None and self._margins.halve_to_avoid(space, decision.route):
            return
        drives_on = decision.mode is Mode.NAVIGATE and decision.look_at is None
        if not drives_on and self._pilot.come_to_rest():
            return
        # A push turns to its object by itself, and lines up as it does so.
        is_ready = any(item.id == self._mover.ready_to_push for item in decision.blockers)
        if decision.look_at is not None and not is_ready and self._pilot.face(space, decision.look_at):
            return
        if decision.mode is Mode.RELOCATE:
            self._relocate(space, decision)
        elif decision.route is not None:
            self._navigate(space, decision, decision.route)
        elif not (self._pilot.look_around(space) or self._margins.reduce()):
            self._fail(space, decision)

    def _navigate(self, space: FreeSpace, decision: Decision, route: Route) -> None:
        if self._held_back.inspect(space, route, partial(self._tell, space)):
            assert self._policy is not None
            self._policy.drop_route()
            return
        self._report(space, decision)
        limit_m = min(self._stride(space), decision.limit_m, self._held_back.metres_to_view(space, route))
        self._pilot.advance(space, route, limit_m, self._margins.goal)

    def _tell(self, space: FreeSpace, reason: str) -> None:
        """Report what the robot is about to do between two decisions."""
        self._report(space, Decision(Mode.NAVIGATE, reason))

    def _fail(self, space: FreeSpace, decision: Decision) -> None:
        """Unless a second look is left. Only what was there from the first look can prove that there is no way."""
        barriers, look = self._memory.barriers, self._second_look
        if barriers.relent():
            self._policy, self._made_for = None, None
            return
        if not barriers.items and look.attempt(space, self._margins.goal, partial(self._tell, space)):
            self._visits.clear()
            if decision is not INFEASIBLE and look.waited_at is None:
                self._doubts.forgive()
            return
        self._report(space, decision)
        if barriers.items:
            spot, cause = barriers.items[-1].pose, self._doubts.last_cause
            place = f"({spot.x:.1f}, {spot.y:.1f})"
            raise _End(Outcome.GAVE_UP, f"the base was stopped at {place}, on floor that looks free: {cause}")
        if look.waited_at is not None and self._memory.passers.is_on_seen_floor(look.waited_at):
            place, seconds = f"({look.waited_at.x:.1f}, {look.waited_at.y:.1f})", self._settings.patience
            raise _End(
                Outcome.GAVE_UP, f"something has come to {place}, and did not leave within {seconds:g} s"
            )
        raise _End(Outcome.INFEASIBLE if decision is INFEASIBLE else Outcome.GAVE_UP, decision.reason)

    def _wait_for_room(self, space: FreeSpace) -> bool:
        """Someone may have come to stand beside the robot."""
        near = space.grid.window(space.grid.cell(space.snapshot.pose.point), space.robot.radius)
        if not self._memory.passers.has_come_to(near):
            return False
        self._courtesy.wait(self._settings.patience / _IDLE_VISITS)
        return True

    def _stride(self, space: FreeSpace) -> float:
        """How far the robot drives between two decisions."""
        return max(self._settings.delta * self._task.robot.speed, 2 * space.grid.resolution)

    def _relocate(self, space: FreeSpace, decision: Decision) -> None:
        assert decision.route is not None
        if self._log.relocations >= self._settings.max_relocations:
            raise _End(
                Outcome.GAVE_UP, f"the limit of {self._settings.max_relocations} relocations is used up"
            )
        self._clearing = space, decision
        if self._look_at_lanes(space, decision):
            return
        plan = self._mover.plan(space, decision.route.path, decision.open_m)
        self._report(space, decision, plan.relocations)
        if plan.relocations:
            self._mover.relocate(space, plan.relocations[0])
        elif decision.from_afar:
            self._doubts.too_far.update(item.id for item in decision.blockers)
        elif not (
            self._push_in_hope(space, decision)
            or self._pilot.look_around(space)
            or self._look_at_stands(space, decision)
            or self._margins.halve_for(decision.blockers)
        ):
            cause = self._doubts.last_cause if self._doubts.failed_grasps else plan.reason
            self._doubts.plan_failed(space, decision.blockers, cause)

    def _look_at_lanes(self, space: FreeSpace, decision: Decision) -> bool:
        """Look at the floor that a blocker may be pushed over, unless the robot already stands ready to push it."""
        blockers = [item for item in decision.blockers if item.id != self._mover.ready_to_push]
        unseen = unseen_lanes(space, blockers, self._doubts.failed_grasps)
        why = f"over which {names(decision.blockers)} may be pushed"
        return self._pilot.peek(space, unseen, why, WORTH_A_LOOK_M2)

    def _push_in_hope(self, space: FreeSpace, decision: Decision) -> bool:
        """The lanes have been looked at. True if there is a plan for floor that may lie beyond the blockers."""
        assert decision.route is not None
        for hoped in hoped_for(space, decision.blockers, self._doubts.failed_grasps):
            plan = self._mover.plan(hoped, decision.route.path, decision.open_m)
            if plan.relocations and isinstance(plan.relocations[0].carry, Push):
                first = plan.relocations[0]
                if space.reachable[space.grid.cell(first.approach[-1])]:
                    approach = drive_to(Router.of(self._settings), space, first.approach[-1])
                    self._report(space, decision, plan.relocations)
                    self._mover.relocate(space, Relocation(space.lead_in[:-1] + approach, first.carry))
                    return True
        return False

    def _look_at_stands(self, space: FreeSpace, decision: Decision) -> bool:
        stands = stands_that_matter(space, decision.blockers, self._doubts.failed_grasps)
        why = f"where the robot would stand to move {names(decision.blockers)}"
        return self._pilot.peek(space, unseen_near(space, stands), why)

    def _finish_carry(self, space: FreeSpace) -> None:
        load = space.snapshot.load
        assert load is not None
        plan = self._mover.plan(space)
        self._report(space, Decision(Mode.RELOCATE, f"the robot holds {load.item.id}"), plan.relocations)
        if plan.relocations:
            self._mover.finish(space, load, plan.relocations[0].carry)
        elif not (self._pilot.look_around(space) or self._margins.reduce()):
            raise _End(Outcome.GAVE_UP, plan.reason)

    def _check_for_circles(self, space: FreeSpace) -> None:
        """The map can grow and objects can move only so often, and in between each spot gets so many visits."""
        pose, size = space.snapshot.pose, self._stride(space)
        spot = (int(pose.x // size), int(pose.y // size))
        known = int(np.count_nonzero(space.known)) if spot in self._visits else 0
        now = (self._log.relocations, max(self._best[1], known))
        if now != self._best:
            self._best = now
            self._visits.clear()
        self._visits[spot] += 1
        if self._visits[spot] > _IDLE_VISITS:
            cause = f": {self._doubts.last_cause}" if self._doubts.last_cause else ""
            raise _End(Outcome.GAVE_UP, f"the robot makes no progress{cause}")

    def _report(self, space: FreeSpace, decision: Decision, plan: Tuple[Relocation, ...] = ()) -> None:
        if self._on_progress is None:
            return

        def frontier(route: Optional[Route]) -> Optional[Point]:
            cell = None if route is None else route.frontier(space)
            return None if cell is None else space.grid.center(cell)

        with self._log.clock.set(running=False):
            detour, clearing = decision.detour, decision.clearing
            if detour is None and clearing is not None and self._policy is not None:
                # Method namo decides without it, but it explains the decision.
                detour = Router.of(self._settings).find(space, space.open, self._policy.goal_cells)
            self._on_progress(
                Progress(
                    space.snapshot,
                    decision.mode,
                    decision.reason,
                    detour.path if detour else (),
                    clearing.path if clearing else (),
                    frontier(detour),
                    frontier(clearing),
                    plan,
                    self._log.relocations,
                    self._log.distance_m,
                    decision.route.path if decision.route else (),
                )
            )
