"""The decision node: runs the outer loop for each goal."""

from __future__ import annotations

import contextlib
import math
from dataclasses import replace
from typing import Callable, NamedTuple, Optional

import rospy
from actionlib_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from move_base_msgs.msg import MoveBaseAction, MoveBaseActionGoal, MoveBaseFeedback, MoveBaseGoal
from namo_msgs.msg import NavigateAction, NavigateFeedback, NavigateGoal, NavigateResult

from namo_core.configuration.config import Config
from namo_core.errors import Cancelled, InputError, StepFailed, Unavailable
from namo_core.kernels.warmup import warm_up
from namo_core.values.checks import check_numbers
from namo_core.values.extent import around, reaching
from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.ports import Ports
from namo_core.values.result import Outcome, Progress, RunResult
from namo_core.values.snapshot import Goal, Task
from namo_decision.loop import run_task
from namo_decision.ros.display import Display
from namo_decision.ros.executor import RemoteExecutor
from namo_decision.ros.maps import RemoteMaps
from namo_decision.ros.planner import RemotePlanner
from namo_decision.ros.stuck import serve_stuck_objects
from namo_ros import convert
from namo_ros.clock import Deadline, Pulse
from namo_ros.frames import Frames
from namo_ros.node import OK, WARN, Health, publish_health, run_node
from namo_ros.plans import check_inside
from namo_ros.server import Ending, Job, Server, Worker

_STATUS = {Outcome.REACHED: GoalStatus.SUCCEEDED, Outcome.CANCELLED: GoalStatus.PREEMPTED}
_FEEDBACK_PERIOD_S = 0.5
_FRAME_WAIT_S = 1.0
_TURN_ATTEMPTS = 3


class _Order(NamedTuple):
    task: Task
    heading: Optional[float]


class DecisionNode:
    def __init__(self, config: Config) -> None:
        warm_up()
        self._config, self._frames, pulse = config, Frames(config.frames), Pulse("decision")
        self._job: Optional[Job] = None
        self._tell: Callable[[NavigateFeedback], None] = lambda feedback: None
        self._state, self._feedback_due = NavigateFeedback(), Deadline(_FEEDBACK_PERIOD_S)
        self._last = ""
        self._results = rospy.Publisher("namo/result", NavigateResult, queue_size=10, latch=True)
        self._display, self._stuck = Display(config), serve_stuck_objects(config.frames.map)
        self._maps = RemoteMaps(config, pulse, self._check)
        self._planner = RemotePlanner(config, pulse, self._check, self._on_step)
        self._executor = RemoteExecutor(config, pulse, self._frames, self._maps, self._check, self._on_step)
        worker = Worker(pulse)
        Server("namo/navigate", NavigateAction, self._navigate, worker, self._admit, _explain, durable=True)
        Server("namo/move_base", MoveBaseAction, self._move_base, worker, self._admit_pose, durable=True)
        goals = rospy.Publisher(
            rospy.remap_name("namo/move_base") + "/goal", MoveBaseActionGoal, queue_size=5
        )
        rospy.Subscriber(
            "namo/move_base_simple/goal", PoseStamped, lambda pose: goals.publish(goal=MoveBaseGoal(pose))
        )
        publish_health(self._health)

    def _admit_pose(self, goal: MoveBaseGoal) -> _Order:
        return self._admit(NavigateGoal(goal.target_pose, 0.0, True))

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

    def _navigate(self, job: Job) -> Ending:
        return self._serve(job, job.feedback)

    def _move_base(self, job: Job) -> Ending:
        return self._serve(job, lambda state: job.feedback(MoveBaseFeedback(state.pose)))._replace(
            result=None
        )

    def _serve(self, job: Job, tell: Callable[[NavigateFeedback], None]) -> Ending:
        result = self._run(job, tell)
        message = convert.run_msg(result)
        self._results.publish(message)
        return Ending(_STATUS.get(result.outcome, GoalStatus.ABORTED), message, self._last)

    def _run(self, job: Job, tell: Callable[[NavigateFeedback], None]) -> RunResult:
        task, heading = job.goal
        self._job, self._tell, self._state = job, tell, NavigateFeedback(step="decide")
        self._planner.same_run = False
        self._maps.goal = task.goal.center if self._config.grows else None
        rospy.loginfo("new goal at (%.2f, %.2f)", *task.goal.center)
        try:
            self._maps.expect_change()
            self._maps.snapshot()  # Waiting for the other nodes to start is not planning time.
            ports = Ports(self._maps, self._planner, self._executor)
            result = run_task(
                task,
                ports,
                self._config.settings,
                lambda progress: self._show(task, progress),
                stuck=self._stuck,
            )
        except (Cancelled, Unavailable) as error:
            result = _ended(RunResult(Outcome.GAVE_UP, "", (), 0.0), error)
        else:
            result = self._face(heading, result)
        finally:
            self._job = None
        self._last = result.outcome.value + (f": {result.reason}" if result.reason else "")
        rospy.loginfo("%s (relocations: %d, %.1f m)", self._last, result.relocations, result.distance_m)
        self._display.finish(task.goal, result.outcome.value, self._pose())
        return result

    def _face(self, heading: Optional[float], result: RunResult) -> RunResult:
        if heading is None or result.outcome is not Outcome.REACHED:
            return result
        try:
            for _ in range(_TURN_ATTEMPTS - 1):
                with contextlib.suppress(StepFailed):
                    self._executor.turn(heading)
                    return result
            self._executor.turn(heading)
        except (Cancelled, StepFailed, Unavailable) as error:
            return _ended(result, error)
        return result

    def _show(self, task: Task, progress: Progress) -> None:
        state = self._state
        state.mode, state.reason = progress.mode.value, progress.reason
        state.relocations, state.distance_m = progress.relocations, progress.distance_m
        self._display.show(task, progress)
        self._report()

    def _on_step(self, step: str) -> None:
        self._state.step = step
        self._report()

    def _check(self) -> None:
        assert self._job is not None
        self._job.check()
        if self._feedback_due.passed():
            self._report()

    def _report(self) -> None:
        self._feedback_due.renew()
        pose = self._pose()
        if pose is not None:
            self._state.pose = convert.stamped_msg(pose, self._config.frames.map)
            self._tell(self._state)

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


def _ended(result: RunResult, error: Exception) -> RunResult:
    outcome = Outcome.CANCELLED if isinstance(error, Cancelled) else Outcome.GAVE_UP
    return replace(result, outcome=outcome, reason=str(error))


def _explain(status: int, text: str) -> NavigateResult:
    outcomes = {GoalStatus.REJECTED: NavigateResult.REFUSED, GoalStatus.PREEMPTED: NavigateResult.CANCELLED}
    return NavigateResult(outcome=outcomes.get(status, NavigateResult.GAVE_UP), reason=text)


def main() -> None:
    run_node("namo_decision", DecisionNode)
