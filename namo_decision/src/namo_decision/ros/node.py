"""The decision node: runs the outer loop for each goal."""

from __future__ import annotations

import contextlib
import math
import threading
import time
from dataclasses import replace
from typing import NamedTuple, Optional

import rospy
from actionlib_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from move_base_msgs.msg import MoveBaseAction, MoveBaseActionGoal, MoveBaseFeedback, MoveBaseGoal
from namo_msgs.msg import NavigateAction, NavigateFeedback, NavigateGoal, NavigateResult
from std_msgs.msg import Empty

from namo_core.configuration.config import Config
from namo_core.errors import Cancelled, InputError, StepFailed, Unavailable
from namo_core.kernels.warmup import warm_up
from namo_core.values.cause import Cause
from namo_core.values.checks import check_numbers
from namo_core.values.extent import around, reaching
from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.ports import Ports
from namo_core.values.result import Outcome, Progress, RunResult
from namo_core.values.snapshot import Goal, Task
from namo_decision.events import Event
from namo_decision.layers.stack import LayerStack
from namo_decision.loop import OuterLoop
from namo_decision.recorder import RunRecorder
from namo_decision.ros.display import Display
from namo_decision.ros.executor import RemoteExecutor
from namo_decision.ros.maps import RemoteMaps
from namo_decision.ros.outsiders import watch_outsiders
from namo_decision.ros.planner import RemotePlanner
from namo_decision.ros.services import Services
from namo_decision.ros.stuck import serve_stuck_objects
from namo_ros import convert
from namo_ros.clock import Deadline, Pulse
from namo_ros.frames import Frames
from namo_ros.journal import Journal
from namo_ros.node import OK, WARN, Health, publish_health, run_node
from namo_ros.plans import check_inside
from namo_ros.server import REPLACED, Ending, Job, Server, Worker
from namo_ros.topics import MAP_REPLACED

_STATUS = {Outcome.REACHED: GoalStatus.SUCCEEDED, Outcome.CANCELLED: GoalStatus.PREEMPTED}
_FEEDBACK_PERIOD_S = 0.5
_JOURNAL_PERIOD_S = 1.0
_FRAME_WAIT_S = 1.0
_TURN_ATTEMPTS = 3


class _Order(NamedTuple):
    """`is_plain` for a goal of move_base's type, whose feedback is a pose and whose result is empty."""

    task: Task
    heading: Optional[float]
    is_plain: bool = False


class DecisionNode:
    def __init__(self, config: Config) -> None:
        warm_up()
        self._config, self._frames, pulse = config, Frames.of(config), Pulse("decision")
        self._job: Optional[Job] = None
        self._run: Optional[OuterLoop] = None
        self._refused: Optional[Job] = None
        self._log = RunRecorder(time.perf_counter)
        self._state, self._feedback_due = NavigateFeedback(), Deadline(_FEEDBACK_PERIOD_S)
        self._journal, self._journal_due = Journal(), Deadline(_JOURNAL_PERIOD_S)
        self._last, self._map_replaced = "", threading.Event()
        self._results = rospy.Publisher("namo/result", NavigateResult, queue_size=10, latch=True)
        self._display, self._layers = (
            Display(config),
            LayerStack(config.settings, serve_stuck_objects(config.frames.map)),
        )
        self._maps = RemoteMaps(config, pulse, self._check)
        self._planner = RemotePlanner(config, pulse, self._check, self._on_step)
        self._executor = RemoteExecutor(config, pulse, self._frames, self._maps, self._check, self._on_step)
        self._worker = worker = Worker(pulse)
        Server(
            "namo/navigate",
            NavigateAction,
            self._serve,
            worker,
            self._admit,
            _explain,
            True,
            self._last_words,
        )
        Server("namo/move_base", MoveBaseAction, self._serve, worker, self._admit_pose, durable=True)
        goals = rospy.Publisher(
            rospy.remap_name("namo/move_base") + "/goal", MoveBaseActionGoal, queue_size=5
        )
        rospy.Subscriber(
            "namo/move_base_simple/goal", PoseStamped, lambda pose: goals.publish(goal=MoveBaseGoal(pose))
        )
        rospy.Subscriber(MAP_REPLACED, Empty, lambda _: self._map_replaced.set())
        Services(config, self._frames, self._layers)
        watch_outsiders(config, lambda: self._executor.client.server, worker.withdraw)
        publish_health(self._health)

    def _admit_pose(self, goal: MoveBaseGoal) -> _Order:
        return self._admit(NavigateGoal(goal.target_pose, 0.0, True))._replace(is_plain=True)

    def _admit(self, goal: NavigateGoal) -> _Order:
        local, turn = convert.pose3_from(goal.target.pose, "the goal"), goal.target.pose.orientation
        check_numbers([goal.radius], "radius")
        if goal.radius < 0:
            raise InputError("radius: must not be negative")
        if goal.use_heading and math.hypot(turn.x, turn.y, turn.z, turn.w) < 1e-3:
            raise InputError("the goal's orientation is not a quaternion: it has no length")
        header = goal.target.header
        try:
            frame = self._frames.pose_of(header.frame_id, header.stamp, _FRAME_WAIT_S / 4)
        except Unavailable:  # As move_base does, fall back on the newest transform.
            frame = self._frames.pose_of(header.frame_id, None, _FRAME_WAIT_S)
        config, center = self._config, frame.to_world(local)
        if config.grows:
            with contextlib.suppress(Unavailable):  # With no pose yet, the run itself finds a goal too far.
                here = self._frames.pose_of(config.frames.base, None, _FRAME_WAIT_S)
                reaching(around(here, config.grid.resolution), center)
        else:
            check_inside(config.grid, center, "the goal")
        task = Task(config.robot, Goal(center, goal.radius or config.goal_radius), config.keep_clear)
        return _Order(task, wrap_angle(frame.yaw + local.yaw) if goal.use_heading else None)

    def _serve(self, job: Job) -> Ending:
        self._log = RunRecorder(time.perf_counter, self._keep_journal)
        self._planner.same_run, self._state = False, NavigateFeedback(step="decide")
        self._maps.warning = ""
        if self._map_replaced.is_set():
            self._map_replaced.clear()
            self._layers.reset(Event.NEW_MAP)
        self._take_up(job)
        try:
            return self._conclude(self._carry_out())
        finally:
            self._job = self._run = None

    def _take_up(self, job: Job) -> None:
        self._job = job
        task, heading, _ = job.goal
        self._maps.goal = task.goal.center if self._config.grows else None
        self._display.aim(task.goal, heading)
        self._keep_journal()

    @property
    def _order(self) -> _Order:
        assert self._job is not None
        return self._job.goal  # type: ignore[no-any-return]

    def _carry_out(self) -> RunResult:
        log, ports = self._log, Ports(self._maps, self._planner, self._executor)
        try:
            self._maps.expect_change()
            with log.stopwatch.paused():  # Waiting for the other nodes to start is not planning time.
                self._maps.snapshot()
            self._run = OuterLoop(
                self._order.task, ports, self._config.settings, self._show, log, self._layers
            )
            result = self._run.run()
            self._run = None
            if result.outcome is Outcome.REACHED:
                self._face(self._order.heading)
        except Cancelled as error:
            result = log.result(Outcome.CANCELLED, Cause.CANCELLED, str(error))
        except Unavailable as error:
            result = log.result(Outcome.GAVE_UP, Cause.UNAVAILABLE, str(error))
        except StepFailed as error:
            result = log.result(Outcome.GAVE_UP, Cause.TURN_FAILED, str(error))
        finally:
            self._run, rest = None, self._executor.halt()
        self._display.finish(self._order.task.goal, result.outcome.value, self._pose())
        return replace(result, actions=log.result(result.outcome, result.cause, "", rest).actions)

    def _conclude(self, result: RunResult) -> Ending:
        warning = self._maps.warning
        if result.outcome not in _STATUS and warning not in result.reason:
            result = replace(result, reason=f"{result.reason}; meanwhile, {warning}")
        message = convert.run_msg(result)
        self._last = result.outcome.value + (f": {result.reason}" if result.reason else "")
        rospy.loginfo("%s (relocations: %d, %.1f m)", self._last, result.relocations, result.distance_m)
        self._journal.write(message)
        self._results.publish(message)
        status = _STATUS.get(result.outcome, GoalStatus.ABORTED)
        return Ending(status, None if self._order.is_plain else message, self._last)

    def _face(self, heading: Optional[float]) -> None:
        if heading is not None:
            for _ in range(_TURN_ATTEMPTS - 1):
                with contextlib.suppress(StepFailed):
                    return self._executor.turn(heading)
            self._executor.turn(heading)

    def _hand_over(self) -> None:
        """Go on for a newer goal without a stop, if what the robot is doing serves that too."""
        after, run = self._worker.successor, self._run
        if after is None or run is None or after is self._refused:
            return
        if not run.serves(after.goal.task.goal):
            self._refused = after
            return
        self._worker.hand_over(
            self._conclude(self._log.result(Outcome.CANCELLED, Cause.CANCELLED, REPLACED)), after
        )
        self._log.start_next_run()
        run.retarget(after.goal.task)
        self._take_up(after)

    def _keep_journal(self) -> None:
        self._journal_due.renew()
        so_far = self._log.result(Outcome.GAVE_UP, Cause.UNAVAILABLE, "", self._executor.peek_trail())
        self._journal.write(convert.run_msg(so_far))

    def _last_words(self, reason: str) -> NavigateResult:
        return self._journal.ended(NavigateResult.GAVE_UP, reason)

    def _show(self, progress: Progress) -> None:
        state = self._state
        state.mode, state.reason = progress.mode.value, progress.reason
        state.relocations, state.distance_m = progress.relocations, progress.distance_m
        self._display.show(self._order.task, progress)
        self._report()

    def _on_step(self, step: str) -> None:
        self._state.step = step
        self._report()

    def _check(self) -> None:
        assert self._job is not None
        self._hand_over()
        self._job.check()
        if self._journal_due.passed():
            self._keep_journal()
        if self._feedback_due.passed():
            self._report()

    def _report(self) -> None:
        self._feedback_due.renew()
        pose = self._pose()
        if pose is not None and self._job is not None:
            self._state.pose = convert.stamped_msg(pose, self._config.frames.map)
            self._job.feedback(MoveBaseFeedback(self._state.pose) if self._order.is_plain else self._state)

    def _pose(self) -> Optional[Pose]:
        try:
            return self._frames.robot()[0]
        except Unavailable:
            return None

    def _health(self) -> Health:
        state, values = self._state, {"last goal": self._last}
        missing = [port.client.name for port in (self._planner, self._executor) if not port.client.connected]
        if missing:
            return Health(WARN, f"no server on {', '.join(missing)}", values)
        return Health(OK, f"{state.mode or 'starting'}: {state.step}" if self._job else "idle", values)


def _explain(status: int, text: str) -> NavigateResult:
    outcomes = {GoalStatus.REJECTED: NavigateResult.REFUSED, GoalStatus.PREEMPTED: NavigateResult.CANCELLED}
    return NavigateResult(outcome=outcomes.get(status, NavigateResult.GAVE_UP), reason=text)


def main() -> None:
    run_node("namo_decision", DecisionNode)
