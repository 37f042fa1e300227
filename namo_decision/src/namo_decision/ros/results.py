"""Telling how each goal has ended: to its client, on two topics, and in the checkpoint."""

from __future__ import annotations

import rospy
from actionlib_msgs.msg import GoalStatus
from namo_msgs.msg import GoalResult, NavigateResult

from namo_core.errors import Cancelled, NamoError
from namo_core.values.cause import Cause
from namo_core.values.error_causes import cause_of
from namo_core.values.result import Outcome, RunResult
from namo_decision.audit.log import AuditLog
from namo_ros.compat.messages import run_msg
from namo_ros.messages.actions import goal_result_msg
from namo_ros.result_checkpoint import ResultCheckpoint
from namo_ros.server import Ending, RosJob
from namo_ros.topics import GOAL_RESULT

_STATUS = {Outcome.REACHED: GoalStatus.SUCCEEDED, Outcome.CANCELLED: GoalStatus.PREEMPTED}


class Results:
    """Makes each goal's ending with a `GoalResult`, which the node turns into the result of the goal's action."""

    def __init__(self, audit: AuditLog) -> None:
        self._audit = audit
        self.checkpoint = ResultCheckpoint()
        self.last = ""
        """The outcome and the reason of the last goal that was worked on."""
        self._goal_results = rospy.Publisher(GOAL_RESULT, GoalResult, queue_size=50, latch=True)
        self._results = rospy.Publisher("namo/result", NavigateResult, queue_size=10, latch=True)

    def of_run(self, job: RosJob, result: RunResult) -> Ending:
        """Publish the result of a goal that the robot has worked on, and return its ending."""
        self.checkpoint.write(job.id, result, has_ended=True)
        message = self._publish_run(job.id, result)
        return Ending(_STATUS.get(result.outcome, GoalStatus.ABORTED), message, self.last)

    def of_error(self, goal_id: str, status: int, error: NamoError) -> Ending:
        """Publish the result of a goal that was refused, never begun, or cut off by a crash, and return its ending."""
        outcome = Outcome.CANCELLED if isinstance(error, Cancelled) else Outcome.GAVE_UP
        if status == GoalStatus.ABORTED:
            result = self.checkpoint.result_after_crash(outcome, cause_of(error), str(error), goal_id)
            return Ending(status, self._publish_run(goal_id, result), str(error))
        result = RunResult(outcome, str(error), (), 0.0, cause=cause_of(error))
        message = goal_result_msg(goal_id, result)
        if status == GoalStatus.REJECTED:
            message.failure.cause = Cause.INVALID_REQUEST.value
            message.outcome = GoalResult.REFUSED
            self._audit.goal_refused(goal_id, result.reason)
        else:
            self._audit.goal_ended(goal_id, result)
        self._goal_results.publish(message)
        return Ending(status, message, str(error))

    def _publish_run(self, goal_id: str, result: RunResult) -> GoalResult:
        self.last = result.outcome.value + (f": {result.reason}" if result.reason else "")
        rospy.loginfo("%s (relocations: %d, %.1f m)", self.last, result.relocations, result.distance_m)
        self._audit.goal_ended(goal_id, result)
        message = goal_result_msg(goal_id, result)
        self._goal_results.publish(message)
        self._results.publish(run_msg(result))
        return message
