"""The outer loop, which takes the robot to one goal. It is the paper's Algorithm 1, with recoveries added."""

from __future__ import annotations

import math
import time
from typing import Optional, Union

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.errors import Cancelled, Unavailable
from namo_core.skills.grasps import load_on_floor
from namo_core.values.cause import Cause
from namo_core.values.ports import Ports
from namo_core.values.result import Outcome, RunResult
from namo_core.values.snapshot import Goal, Task
from namo_decision.audit.log import AuditLog
from namo_decision.context import Context
from namo_decision.failures import Failure
from namo_decision.feasibility import is_cut_off
from namo_decision.keep_out import refuse_goal_in_zone
from namo_decision.layers.stack import LayerStack
from namo_decision.outcomes import REACHED, Ending, give_up, result_of
from namo_decision.previews import is_blocked_by
from namo_decision.recorder import RunRecorder
from namo_decision.recoveries.runner import RecoveryRunner
from namo_decision.recoveries.table import RECOVERIES
from namo_decision.reporting import OnProgress
from namo_decision.rules.decisions import Navigate, NoRoute, Relocate
from namo_decision.rules.keep_clear import move_out_of_zone
from namo_decision.stopwatch import Clock

_SAME_GOAL_M = 0.5
"""A goal that moves by less than this does not interrupt what the robot is doing."""


def run_task(
    task: Task,
    ports: Ports,
    settings: Settings,
    on_progress: OnProgress = None,
    clock: Clock = time.perf_counter,
    layers: Optional[LayerStack] = None,
    audit: Optional[AuditLog] = None,
) -> RunResult:
    """Take the robot to a goal. `clock` measures the planning time, and `layers` carry over from earlier runs.

    `audit` is told of each relocation. The caller, who knows the goal's id, tells it of the goal.
    """
    recorder = RunRecorder(clock, audit=audit)
    robot = Context(task, ports, settings, on_progress, recorder, layers or LayerStack(settings))
    return OuterLoop(robot).run()


class OuterLoop:
    """One run: update the map, decide, take one step, and recover if that fails."""

    def __init__(self, robot: Context) -> None:
        self._robot = robot
        self._recoveries = RecoveryRunner(RECOVERIES, robot)
        self._next_task: Optional[Task] = None

    def run(self) -> RunResult:
        """Run until the goal is reached or no recovery is left. Every run ends, and its result says how."""
        recorder, ending = self._robot.recorder, None
        try:
            while ending is None or self._next_task is not None:
                with recorder.timing_decision():
                    ending = self._step_or_recover()
        except Cancelled as error:
            ending = Ending(Outcome.CANCELLED, Cause.CANCELLED, str(error) or "the goal was cancelled")
        except Unavailable as error:
            ending = Ending(Outcome.GAVE_UP, Cause.UNAVAILABLE, str(error))
        finally:
            recorder.audit.relocation_interrupted(recorder.load_pose)
        return self.end(ending)

    def end(self, ending: Ending) -> RunResult:
        """Return the result of the run. A caller needs this only if an exception of its own has stopped `run`."""
        robot = self._robot
        robot.recorder.drove(robot.executor.take_trail())  # The robot may have turned since its last drive.
        return result_of(ending, robot)

    def _step_or_recover(self) -> Optional[Ending]:
        """Make one pass of the loop. Return how the run ends, or None if it goes on."""
        try:
            return REACHED if self._step() else None
        except Failure as failure:
            unrecovered = self._recoveries.recover(failure)
            if unrecovered is None or self._next_task is not None:
                return None
            return give_up(unrecovered, self._recoveries.history, self._robot)
        finally:
            self._robot.active_relocation = None

    def _step(self) -> bool:
        """Update the map, decide, and act. Return whether the robot stands in the goal."""
        robot = self._robot
        snapshot = robot.map.update()
        if self._next_task is not None:
            robot.start_goal(self._next_task)
            self._next_task = None
            return False
        costmap, load = robot.update_costmap(snapshot), snapshot.load
        misplaced = (
            None if load else robot.layers.misplaced_objects.next_to_move(snapshot, robot.layers.blacklist)
        )

        if load is None and misplaced is None and robot.goal.contains(snapshot.pose):
            if robot.follower.wait_until_stopped():
                return False
            robot.reporter.announce(costmap, "the robot is in the goal")
            return True
        robot.progress.check(costmap, robot.recorder.relocations, robot.navigator.stride_m(costmap))
        # A load on the floor can be let go without driving, so the robot needs no room for that.
        if costmap.start_in_collision and not load_on_floor(load, snapshot.pose):
            raise Failure(
                Cause.START_IN_COLLISION,
                "the robot stands too near an obstacle, and cannot step away from it",
            )

        if load is not None:
            robot.relocator.put_down(costmap, robot.task, load)
        elif misplaced is not None:
            robot.execute(move_out_of_zone(costmap, robot.router, misplaced, robot.goal))
        else:
            robot.execute(self._decide(costmap))
        return False

    def _decide(self, costmap: Costmap) -> Union[Navigate, Relocate]:
        robot = self._robot
        refuse_goal_in_zone(robot)
        decision = robot.rule.decide(costmap, robot.layers.blacklist)
        if not isinstance(decision, NoRoute):
            return decision
        if is_cut_off(costmap, robot.goal_cells):
            raise Failure(
                Cause.UNREACHABLE, "the map shows that no way leads to the goal, whichever objects are moved"
            )
        raise Failure(Cause.NO_ROUTE, "no way to the goal was found")

    def serves(self, goal: Goal) -> bool:
        """Return whether the current step goes on for a new goal, because it helps there too or must be finished."""
        robot = self._robot
        must_finish = robot.recorder.load is not None or robot.manipulator.crosses_keep_clear_zone
        if must_finish or math.dist(goal.center, robot.task.goal.center) < _SAME_GOAL_M:
            return True
        return robot.active_relocation is not None and is_blocked_by(
            robot.costmap, goal, robot.active_relocation.blockers, robot.settings.relocation_cost
        )

    def retarget(self, task: Task) -> None:
        """Take another goal from the next pass on. A port may call this from within any of its own calls."""
        self._next_task = task
