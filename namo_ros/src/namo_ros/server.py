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

from namo_core.errors import Cancelled, NamoError
from namo_ros.arrays import fast_action
from namo_ros.client import SHUTTING_DOWN
from namo_ros.clock import Pulse
from namo_ros.ledger import Ledger
from namo_ros.mended_server import MendedServer
from namo_ros.node import every, while_up

_STATUS_PERIOD_S = 0.2
_STATUS_KEPT_S = 5.0
_SHUTDOWN_WAIT_S = 3.0
REPLACED = "a newer goal took its place"


class Ending(NamedTuple):
    """A goal's terminal state, for an `execute` that has more to say than success."""

    status: int
    result: Any = None
    text: str = ""


class Job:
    """One goal."""

    def __init__(self, server: Server, handle: Any) -> None:
        self.server, self.handle = server, handle
        self.goal = handle.get_goal()
        self.withdrawn = ""

    def check(self) -> None:
        if self.withdrawn:
            raise Cancelled(self.withdrawn)

    def feedback(self, message: Any) -> None:
        self.handle.publish_feedback(message)


class Worker:
    """The thread that runs goals. A new goal preempts the earlier ones, of every server that shares it."""

    def __init__(self, pulse: Optional[Pulse] = None) -> None:
        self.pulse = pulse or Pulse()
        self._jobs: Deque[Job] = deque()
        rospy.on_shutdown(self._finish)
        threading.Thread(target=self._run, daemon=True).start()

    def add(self, job: Job) -> None:
        earlier = self._jobs.copy()
        self._jobs.append(job)
        for each in earlier:
            each.withdrawn = each.withdrawn or REPLACED
        self.pulse.wake()

    @property
    def current(self) -> Job:
        return self._jobs[0]

    @property
    def successor(self) -> Optional[Job]:
        """The goal that has replaced the running one, unless that is withdrawn too."""
        jobs = self._jobs.copy()
        return (
            jobs[-1] if len(jobs) > 1 and jobs[0].withdrawn == REPLACED and not jobs[-1].withdrawn else None
        )

    def hand_over(self, ending: Ending, successor: Job) -> None:
        """From within `execute`: end the running goal, and go on as `successor`, whose end `execute` then gives."""
        job = self._jobs.popleft()
        job.server.end(job, ending)
        while self._jobs[0] is not successor:
            job = self._jobs.popleft()
            job.server.end(job, job.server.cut_short(job.withdrawn))
        successor.handle.set_accepted()

    def withdraw(self, reason: str) -> None:
        """Every goal that is open."""
        for job in self._jobs.copy():
            job.withdrawn = job.withdrawn or reason
        self.pulse.wake()

    def _run(self) -> None:
        while not rospy.is_shutdown():
            if self._jobs:
                with while_up():
                    self._jobs[0].server.run(self._jobs[0])
                self._jobs.popleft()
            else:
                with while_up():
                    self.pulse.wait(busy=False)

    def _finish(self) -> None:
        """Stop the robot and end the goals while the connections are still up."""
        if not self._jobs:
            return
        self.withdraw(SHUTTING_DOWN)
        limit = time.monotonic() + _SHUTDOWN_WAIT_S
        while self._jobs and time.monotonic() < limit:
            time.sleep(0.02)
        time.sleep(0.1)  # rospy drops what its publishers have not sent yet.


class Server:
    """Serves an action with `execute`, which returns the result or an `Ending`.

    A NamoError aborts the goal with its text, and Cancelled preempts it. `admit` turns the goal message into
    what `execute` finds in `job.goal`; if it raises, the goal is rejected and the running one goes on.
    `explain` makes the result of a goal that ends in any of these ways, from its status and the text.
    A `durable` server aborts the goals that were open when its node last died, so their clients learn why;
    `last_words` then makes their result in place of `explain`.

    SimpleActionServer would refuse every goal after a clock reset.
    """

    def __init__(
        self,
        name: str,
        spec: Any,
        execute: Callable[[Job], Any],
        worker: Optional[Worker] = None,
        admit: Callable[[Any], Any] = lambda goal: goal,
        explain: Callable[[int, str], Any] = lambda status, text: None,
        durable: bool = False,
        last_words: Optional[Callable[[str], Any]] = None,
    ) -> None:
        self._name, self._execute, self._admit, self._explain = name, execute, admit, explain
        self._worker = worker or Worker()
        self._jobs: Dict[str, Job] = {}
        self._ended: Deque[Tuple[float, Any]] = deque()
        # actionlib calls back under its lock, where a slow check would hold up cancels.
        self._reception = ThreadPoolExecutor(1)
        self._server = MendedServer(name, fast_action(spec), self._on_goal, self._on_cancel)
        self._ledger = Ledger(name) if durable else None
        self._start(self._ledger.take_over() if self._ledger else {}, last_words)
        every(_STATUS_PERIOD_S, self._publish_status)

    def run(self, job: Job) -> None:
        def execute() -> Any:
            job.check()
            job.handle.set_accepted()
            return self._execute(job)

        ending = self._guarded(execute, GoalStatus.ABORTED)
        job = self._worker.current
        job.server.end(job, ending if isinstance(ending, Ending) else Ending(GoalStatus.SUCCEEDED, ending))

    def cut_short(self, reason: str) -> Ending:
        return Ending(GoalStatus.PREEMPTED, self._explain(GoalStatus.PREEMPTED, reason), reason)

    def _start(self, orphans: Dict[str, str], last_words: Optional[Callable[[str], Any]]) -> None:
        """A client takes its goal for lost if the very first status leaves it out."""
        server, text = self._server, f"the node {rospy.get_name()} died during this goal; send it again"
        trackers = [StatusTracker(GoalID(id=goal_id), GoalStatus.ABORTED) for goal_id in orphans]
        for tracker in trackers:
            tracker.status.text = text
            self._ended.append((time.monotonic(), tracker))
        server.senders.update(orphans)
        server.status_list.extend(trackers)
        server.start()
        for status in (tracker.status for tracker in trackers):
            rospy.logwarn("%s: %s: %s", self._name, status.goal_id.id, text)
            result = last_words(text) if last_words else self._explain(status.status, text)
            server.publish_result(status, result or server.ActionResultType())

    def _on_goal(self, handle: Any) -> None:
        job = self._jobs[handle.get_goal_id().id] = Job(self, handle)
        self._reception.submit(self._receive, job)

    def _receive(self, job: Job) -> None:
        if self._ledger:
            self._ledger.open(job.handle.get_goal_id().id, job.handle.goal._connection_header["callerid"])
        job.goal = self._guarded(lambda: self._admit(job.goal), GoalStatus.REJECTED)
        if isinstance(job.goal, Ending):
            rospy.logwarn("%s: refused a goal: %s", self._name, job.goal.text)
            self.end(job, job.goal)
        else:
            self._worker.add(job)

    def _on_cancel(self, handle: Any) -> None:
        job = self._jobs.get(handle.get_goal_id().id)
        if job:
            job.withdrawn = job.withdrawn or "the goal was cancelled"
            self._worker.pulse.wake()

    def _guarded(self, call: Callable[[], Any], failure: int) -> Any:
        try:
            return call()
        except Cancelled as error:
            status, text = GoalStatus.PREEMPTED, str(error)
        except NamoError as error:
            status, text = failure, str(error)
        except Exception as error:  # A bug must cost one goal, not the server.
            rospy.logerr("%s: %s", self._name, traceback.format_exc())
            status, text = failure, f"internal error: {error!r}"
        return Ending(status, self._explain(status, text), text)

    def end(self, job: Job, ending: Ending) -> None:
        handle = job.handle
        end = {
            GoalStatus.SUCCEEDED: handle.set_succeeded,
            GoalStatus.PREEMPTED: handle.set_canceled,
            GoalStatus.REJECTED: handle.set_rejected,
        }.get(ending.status, handle.set_aborted)
        if self._ledger:
            self._ledger.close(handle.get_goal_id().id)
        with self._server.lock:
            end(ending.result, ending.text)
            self._jobs.pop(handle.get_goal_id().id, None)
            # actionlib would keep the goal, with its grid, until ROS time has moved on.
            handle.goal.goal = job.goal = None
            self._ended.append((time.monotonic(), handle.status_tracker))

    def _publish_status(self) -> None:
        with self._server.lock:
            while self._ended and self._ended[0][0] < time.monotonic() - _STATUS_KEPT_S:
                tracker = self._ended.popleft()[1]
                if tracker in self._server.status_list:
                    self._server.status_list.remove(tracker)
            self._server.publish_status()
