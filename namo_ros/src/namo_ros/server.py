"""Action servers that run one goal at a time, and end each exactly once."""

from __future__ import annotations

import threading
import time
import traceback
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable, Deque, Dict, NamedTuple, Optional, Tuple

import rospy
from actionlib.status_tracker import StatusTracker
from actionlib_msgs.msg import GoalID, GoalStatus

from namo_core.errors import Cancelled, NamoError, NodeDied, ShuttingDown
from namo_core.runtime.goal_queue import GoalQueue, Job
from namo_ros.arrays import fast_action
from namo_ros.clock import RosClock
from namo_ros.node import every, while_up
from namo_ros.open_goals import OpenGoalStore
from namo_ros.patched_server import PatchedActionServer

_STATUS_PERIOD_S = 0.2
_STATUS_KEPT_S = 5.0
_SHUTDOWN_WAIT_S = 3.0
_CANCELLED = "the goal was cancelled"


class Ending(NamedTuple):
    """A goal's terminal `GoalStatus`, its result message and its status text."""

    status: int
    result: Any = None
    text: str = ""

    @classmethod
    def success(cls, result: Any) -> Ending:
        return cls(GoalStatus.SUCCEEDED, result)


def status_of(error: Optional[NamoError]) -> int:
    """Return the terminal status of an accepted goal that has ended with an error, or with none."""
    if error is None:
        return int(GoalStatus.SUCCEEDED)
    return int(GoalStatus.PREEMPTED if isinstance(error, Cancelled) else GoalStatus.ABORTED)


class RosJob(Job):
    """A goal of a `Server`. `goal` is the message at first, and then what the server's `admit` has made of it."""

    def __init__(self, server: Server, handle: Any) -> None:
        super().__init__(handle.get_goal(), handle.get_goal_id().id)
        self.server, self.handle = server, handle

    def accept(self) -> None:
        self.handle.set_accepted()

    def execute(self) -> Any:
        return _with_bugs_as_errors(self.server.execute, self)

    def feedback(self, message: Any) -> None:
        self.handle.publish_feedback(message)

    def finish(self, result: Any) -> None:
        try:
            ending = _with_bugs_as_errors(self.server.encode, self, result)
        except NamoError as error:
            self.fail(error)
        else:
            self.server.end(self, ending)

    def fail(self, error: NamoError) -> None:
        self.server.end(self, self.server.explain(self.id, status_of(error), error))


class Worker(GoalQueue):
    """A goal queue with the thread that runs it. A new goal preempts those of every server that shares it."""

    def __init__(self, clock: Optional[RosClock] = None) -> None:
        super().__init__()
        self.clock = clock or RosClock()
        rospy.on_shutdown(self._shut_down)
        threading.Thread(target=self._run, daemon=True).start()

    def add(self, job: Job) -> None:
        super().add(job)
        self.clock.wake()

    def withdraw_all(self, reason: Cancelled) -> None:
        super().withdraw_all(reason)
        self.clock.wake()

    def _run(self) -> None:
        while not rospy.is_shutdown():
            with while_up():
                if self.is_idle:
                    self.clock.sleep(busy=False)
                else:
                    self.run_next()

    def _shut_down(self) -> None:
        """Stop the robot and end the goals while the connections are still up."""
        if self.is_idle:
            return
        self.withdraw_all(ShuttingDown())
        limit = time.monotonic() + _SHUTDOWN_WAIT_S
        while not self.is_idle and time.monotonic() < limit:
            time.sleep(0.02)
        time.sleep(0.1)  # rospy drops what its publishers have not sent yet.


class Server:
    """Serves an action. SimpleActionServer would refuse every goal after a reset of the clock.

    `admit` turns a goal message into `job.goal`. If it raises, the goal is rejected and the running one goes on.
    `execute` works on a job, and `encode` turns what it returns into the goal's ending.
    `explain` makes the ending of a goal that has failed with an error, from the goal's id, its status and the error.
    A `durable` server aborts the goals that were open when its node last died with `NodeDied`, so that their
    clients learn why.
    """

    def __init__(
        self,
        name: str,
        spec: Any,
        execute: Callable[[RosJob], Any],
        worker: Optional[Worker] = None,
        admit: Callable[[Any], Any] = lambda goal: goal,
        encode: Callable[[RosJob, Any], Ending] = lambda job, result: Ending.success(result),
        explain: Callable[[str, int, NamoError], Ending] = lambda _, status, error: Ending(
            status, None, str(error)
        ),
        durable: bool = False,
    ) -> None:
        self.execute, self.encode, self.explain = execute, encode, explain
        self._name, self._admit = name, admit
        self._worker = worker or Worker()
        self._jobs: Dict[str, RosJob] = {}
        self._ended: Deque[Tuple[float, Any]] = deque()
        # actionlib calls back under its lock, where a slow check would hold up cancels.
        self._reception = ThreadPoolExecutor(1)
        self._server = PatchedActionServer(name, fast_action(spec), self._on_goal, self._on_cancel)
        self._server.on_result = self._on_result
        self.feedback_type = self._server.ActionFeedback().feedback.__class__
        self._open_goals = OpenGoalStore(name) if durable else None
        self._start(self._open_goals.take_over() if self._open_goals else {})
        every(_STATUS_PERIOD_S, self._publish_status)

    def end(self, job: RosJob, ending: Ending) -> None:
        handle = job.handle
        end = {
            GoalStatus.SUCCEEDED: handle.set_succeeded,
            GoalStatus.PREEMPTED: handle.set_canceled,
            GoalStatus.REJECTED: handle.set_rejected,
        }.get(ending.status, handle.set_aborted)
        if self._open_goals:
            self._open_goals.close(job.id)
        with self._server.lock:
            end(ending.result, ending.text)
            self._jobs.pop(job.id, None)
            # actionlib would keep the goal, with its grid, until ROS time has moved on.
            handle.goal.goal = job.goal = None
            self._ended.append((time.monotonic(), handle.status_tracker))

    def _start(self, left_open: Dict[str, str]) -> None:
        """Start the server, and abort the goals that the node left open when it died.

        They are listed before the start, because a client takes its goal for lost if the first status lacks it.
        """
        server = self._server
        error = NodeDied(f"the node {rospy.get_name()} died during this goal; send it again")
        trackers = [StatusTracker(GoalID(id=goal_id), GoalStatus.ABORTED) for goal_id in left_open]
        for tracker in trackers:
            tracker.status.text = str(error)
            self._ended.append((time.monotonic(), tracker))
        server.senders.update(left_open)
        server.status_list.extend(trackers)
        server.start()
        for status in (tracker.status for tracker in trackers):
            rospy.logwarn("%s: %s: %s", self._name, status.goal_id.id, error)
            ending = self.explain(status.goal_id.id, status.status, error)
            server.publish_result(status, ending.result or server.ActionResultType())

    def _on_goal(self, handle: Any) -> None:
        job = RosJob(self, handle)
        self._jobs[job.id] = job
        self._reception.submit(self._receive, job)

    def _receive(self, job: RosJob) -> None:
        if self._open_goals:
            self._open_goals.open(job.id, job.handle.goal._connection_header["callerid"])
        try:
            job.goal = _with_bugs_as_errors(self._admit, job.goal)
        except NamoError as error:
            rospy.logwarn("%s: refused a goal: %s", self._name, error)
            self.end(job, self.explain(job.id, GoalStatus.REJECTED, error))
        else:
            self._worker.add(job)

    def _on_cancel(self, handle: Any) -> None:
        job = self._jobs.get(handle.get_goal_id().id)
        if job:
            job.withdraw(Cancelled(_CANCELLED))
            self._worker.clock.wake()

    def _on_result(self, status: GoalStatus, result: Any) -> Any:
        """Return the result to publish. actionlib itself ends a goal that its cancel overtook, with an empty one."""
        if status.status != GoalStatus.RECALLED or status.goal_id.id in self._jobs:
            return result
        return self.explain(status.goal_id.id, GoalStatus.PREEMPTED, Cancelled(_CANCELLED)).result or result

    def _publish_status(self) -> None:
        with self._server.lock:
            while self._ended and self._ended[0][0] < time.monotonic() - _STATUS_KEPT_S:
                tracker = self._ended.popleft()[1]
                if tracker in self._server.status_list:
                    self._server.status_list.remove(tracker)
            self._server.publish_status()


def _with_bugs_as_errors(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function, and raise any unexpected exception as a NamoError. A bug must cost one goal, not the server."""
    try:
        return function(*arguments)
    except NamoError:
        raise
    except Exception as error:
        rospy.logerr("%s", traceback.format_exc())
        raise NamoError(f"internal error: {error!r}") from error
