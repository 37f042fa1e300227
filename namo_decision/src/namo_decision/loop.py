"""The outer loop: Alg. 1."""

from __future__ import annotations

import math
import time
from collections import Counter
from functools import partial
from typing import Callable, Dict, Optional, Tuple

import numpy as np

from namo_core.configuration.settings import Settings
from namo_core.costmap.base_cells import drive_to
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router
from namo_core.errors import Cancelled, StepFailed, Unavailable
from namo_core.skills.registry import skill_of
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
        self._clearing: Optional[Tuple[Costmap, Decision]] = None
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
        log, costmap = self._log, None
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
                    costmap = self._margins.costmap(snapshot, costmap, log.distance_m)
                    self._step(costmap)
                except StepFailed as failure:
                    self._doubts.last_cause = str(failure)
                    if max(self._pilot.failures, self._mover.failures) >= _FAILURES_IN_A_ROW:
                        raise _End(Outcome.GAVE_UP, f"a step kept failing: {failure}") from None
                    if costmap is None:
                        return log.result(Outcome.GAVE_UP, str(failure))
                except _End:
                    if self._next is None:
                        raise
                finally:
                    self._clearing = None
                    log.slowest_decision_s = max(log.slowest_decision_s, log.clock.seconds - started)
        except _End as end:
            outcome, reason = end.args
            if outcome is not Outcome.REACHED and costmap is not None:
                blockers = what_is_in_the_way(costmap, self._task.goal, self._doubts)
                reason += f": {blockers}" * bool(blockers and not self._memory.barriers.items)
                self._memory.barriers.forget()  # Or every later goal would fail without a try.
            return log.result(outcome, reason)
        except Cancelled as error:
            return log.result(Outcome.CANCELLED, str(error) or "the goal was cancelled")
        except Unavailable as error:
            return log.result(Outcome.GAVE_UP, str(error))

    def _step(self, costmap: Costmap) -> None:
        snapshot = costmap.snapshot
        self._mover.follow_gripper(snapshot)
        has_arrived = snapshot.load is None and self._margins.goal.contains(snapshot.pose)
        if (has_arrived or costmap.start_in_collision) and self._pilot.wait_until_stopped():
            return
        if has_arrived:
            self._report(costmap, Decision(Mode.NAVIGATE, "the robot is in the goal"))
            raise _End(Outcome.REACHED, "")
        self._check_for_circles(costmap)
        if snapshot.load is not None and skill_of(snapshot.load.grasp).on_floor:
            self._report(
                costmap, Decision(Mode.RELOCATE, f"the robot is still hitched to {snapshot.load.item.id}")
            )
            self._mover.release_in_place(snapshot.load)
            return
        if costmap.start_in_collision:
            if self._pilot.look_around(costmap) or self._margins.reduce() or self._wait_for_room(costmap):
                return
            if self._memory.barriers.items:
                return self._fail(costmap, NO_WAY)
            raise _End(Outcome.GAVE_UP, "the robot stands too near an obstacle, and cannot step away from it")
        if snapshot.load is not None:
            self._finish_carry(costmap)
            return
        goal = self._margins.goal
        if self._policy is None or self._made_for != (costmap.grid, costmap.robot):
            self._made_for = costmap.grid, costmap.robot
            self._doubts.forgive()
            self._policy = Policy(self._settings, goal, costmap.grid, self._doubts)
        decision = self._policy.decide(costmap)
        if decision.route is not None and self._margins.halve_to_avoid(costmap, decision.route):
            return
        drives_on = decision.mode is Mode.NAVIGATE and decision.look_at is None
        if not drives_on and self._pilot.wait_until_stopped():
            return
        # A push turns to its object by itself, and lines up as it does so.
        is_ready = any(item.id == self._mover.ready_to_push for item in decision.blockers)
        if decision.look_at is not None and not is_ready and self._pilot.face(costmap, decision.look_at):
            return
        if decision.mode is Mode.RELOCATE:
            self._relocate(costmap, decision)
        elif decision.route is not None:
            self._navigate(costmap, decision, decision.route)
        elif not (self._pilot.look_around(costmap) or self._margins.reduce()):
            self._fail(costmap, decision)

    def _navigate(self, costmap: Costmap, decision: Decision, route: Route) -> None:
        if self._held_back.inspect(costmap, route, partial(self._tell, costmap)):
            assert self._policy is not None
            self._policy.drop_route()
            return
        self._report(costmap, decision)
        limit_m = min(self._stride(costmap), decision.limit_m, self._held_back.metres_to_view(costmap, route))
        self._pilot.advance(costmap, route, limit_m, self._margins.goal)

    def _tell(self, costmap: Costmap, reason: str) -> None:
        """Report what the robot is about to do between two decisions."""
        self._report(costmap, Decision(Mode.NAVIGATE, reason))

    def _fail(self, costmap: Costmap, decision: Decision) -> None:
        """Unless a second look is left. Only what was there from the first look can prove that there is no way."""
        barriers, look = self._memory.barriers, self._second_look
        if barriers.relent():
            self._policy, self._made_for = None, None
            return
        if not barriers.items and look.attempt(costmap, self._margins.goal, partial(self._tell, costmap)):
            self._visits.clear()
            if decision is not INFEASIBLE and look.waited_at is None:
                self._doubts.forgive()
            return
        self._report(costmap, decision)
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

    def _wait_for_room(self, costmap: Costmap) -> bool:
        """Someone may have come to stand beside the robot."""
        near = costmap.grid.window(costmap.grid.cell(costmap.snapshot.pose.point), costmap.robot.radius)
        if not self._memory.passers.has_come_to(near):
            return False
        self._courtesy.wait(self._settings.patience / _IDLE_VISITS)
        return True

    def _stride(self, costmap: Costmap) -> float:
        """How far the robot drives between two decisions."""
        return max(self._settings.delta * self._task.robot.speed, 2 * costmap.grid.resolution)

    def _relocate(self, costmap: Costmap, decision: Decision) -> None:
        assert decision.route is not None
        if self._log.relocations >= self._settings.max_relocations:
            raise _End(
                Outcome.GAVE_UP, f"the limit of {self._settings.max_relocations} relocations is used up"
            )
        self._clearing = costmap, decision
        if self._look_at_lanes(costmap, decision):
            return
        plan = self._mover.plan(costmap, decision.route.path, decision.open_m)
        self._report(costmap, decision, plan.relocations)
        if plan.relocations:
            self._mover.relocate(costmap, plan.relocations[0])
        elif decision.from_afar:
            self._doubts.too_far.update(item.id for item in decision.blockers)
        elif not (
            self._push_in_hope(costmap, decision)
            or self._pilot.look_around(costmap)
            or self._look_at_stands(costmap, decision)
            or self._margins.halve_for(decision.blockers)
        ):
            cause = self._doubts.last_cause if self._doubts.failed_grasps else plan.reason
            self._doubts.plan_failed(costmap, decision.blockers, cause)

    def _look_at_lanes(self, costmap: Costmap, decision: Decision) -> bool:
        """Look at the floor that a blocker may be pushed over, unless the robot already stands ready to push it."""
        blockers = [item for item in decision.blockers if item.id != self._mover.ready_to_push]
        unseen = unseen_lanes(costmap, blockers, self._doubts.failed_grasps)
        why = f"over which {names(decision.blockers)} may be pushed"
        return self._pilot.peek(costmap, unseen, why, WORTH_A_LOOK_M2)

    def _push_in_hope(self, costmap: Costmap, decision: Decision) -> bool:
        """The lanes have been looked at. True if there is a plan for floor that may lie beyond the blockers."""
        assert decision.route is not None
        for hoped in hoped_for(costmap, decision.blockers, self._doubts.failed_grasps):
            plan = self._mover.plan(hoped, decision.route.path, decision.open_m)
            if plan.relocations and isinstance(plan.relocations[0].manipulation, Push):
                first = plan.relocations[0]
                if costmap.reachable[costmap.grid.cell(first.approach[-1])]:
                    approach = drive_to(Router.of(self._settings), costmap, first.approach[-1])
                    self._report(costmap, decision, plan.relocations)
                    self._mover.relocate(
                        costmap, Relocation(costmap.escape_path[:-1] + approach, first.manipulation)
                    )
                    return True
        return False

    def _look_at_stands(self, costmap: Costmap, decision: Decision) -> bool:
        stands = stands_that_matter(costmap, decision.blockers, self._doubts.failed_grasps)
        why = f"where the robot would stand to move {names(decision.blockers)}"
        return self._pilot.peek(costmap, unseen_near(costmap, stands), why)

    def _finish_carry(self, costmap: Costmap) -> None:
        load = costmap.snapshot.load
        assert load is not None
        plan = self._mover.plan(costmap)
        self._report(costmap, Decision(Mode.RELOCATE, f"the robot holds {load.item.id}"), plan.relocations)
        if plan.relocations:
            self._mover.finish(costmap, load, plan.relocations[0].manipulation)
        elif not (self._pilot.look_around(costmap) or self._margins.reduce()):
            raise _End(Outcome.GAVE_UP, plan.reason)

    def _check_for_circles(self, costmap: Costmap) -> None:
        """The map can grow and objects can move only so often, and in between each spot gets so many visits."""
        pose, size = costmap.snapshot.pose, self._stride(costmap)
        spot = (int(pose.x // size), int(pose.y // size))
        known = int(np.count_nonzero(costmap.known)) if spot in self._visits else 0
        now = (self._log.relocations, max(self._best[1], known))
        if now != self._best:
            self._best = now
            self._visits.clear()
        self._visits[spot] += 1
        if self._visits[spot] > _IDLE_VISITS:
            cause = f": {self._doubts.last_cause}" if self._doubts.last_cause else ""
            raise _End(Outcome.GAVE_UP, f"the robot makes no progress{cause}")

    def _report(self, costmap: Costmap, decision: Decision, plan: Tuple[Relocation, ...] = ()) -> None:
        if self._on_progress is None:
            return

        def frontier(route: Optional[Route]) -> Optional[Point]:
            cell = None if route is None else route.frontier(costmap)
            return None if cell is None else costmap.grid.center(cell)

        with self._log.clock.set(running=False):
            detour, clearing = decision.detour, decision.clearing
            if detour is None and clearing is not None and self._policy is not None:
                # Method namo decides without it, but it explains the decision.
                detour = Router.of(self._settings).find(
                    costmap, costmap.free_or_unknown, self._policy.goal_cells
                )
            self._on_progress(
                Progress(
                    costmap.snapshot,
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
