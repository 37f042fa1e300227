"""What the embedded simulator tells the runner about the true world."""

from __future__ import annotations

from dataclasses import replace
from typing import List, Optional, Sequence, Tuple

import rospy
from namo_msgs.msg import GoalResult, RobotAction
from namo_msgs.srv import PrepareGoal
from std_msgs.msg import Float64MultiArray

from namo_core.errors import Unavailable
from namo_core.values.actions import ManipulationAction
from namo_core.values.objects import MapObject
from namo_core.values.result import Outcome, RunResult
from namo_ros import convert
from namo_ros.messages.actions import goal_result_from, manipulation_from
from namo_sim.faults import parse_faults
from namo_sim.records.true_objects import in_true_terms
from namo_sim.ros import ACTIONS, CARRIES, PREPARE_GOAL, TRACE
from namo_sim.scenario import Change, Scenario


class Truth:
    """Collects what has really happened since the start, or since `prepare_goal`. `faults` is the launch's argument."""

    def __init__(self, scenario: Scenario, faults: str) -> None:
        self._scenario, self._faults = scenario, faults
        self._actions: Optional[GoalResult] = None
        """The true actions up to the robot's last stop. Gazebo tells of none."""
        self._begin(scenario.objects)
        rospy.Subscriber(CARRIES, RobotAction, lambda carry: self._carries.append(manipulation_from(carry)))
        rospy.Subscriber(ACTIONS, GoalResult, lambda actions: setattr(self, "_actions", actions))
        rospy.Subscriber(TRACE, Float64MultiArray, lambda trace: setattr(self, "_trace", trace.data))

    def _begin(self, objects: Tuple[MapObject, ...]) -> None:
        self._objects_at_start = objects
        self._carries: List[ManipulationAction] = []
        self._trace: Sequence[float] = ()

    def prepare_goal(self, index: int, patience_s: float) -> Tuple[Change, ...]:
        """Have the simulator make the changes before one of the scenario's goals. Return those that it made."""
        try:
            rospy.wait_for_service(PREPARE_GOAL, patience_s)
            reply = rospy.ServiceProxy(PREPARE_GOAL, PrepareGoal)(index)
        except (rospy.ServiceException, rospy.ROSException) as error:
            raise Unavailable(f"the simulator does not answer on {PREPARE_GOAL}") from error
        self._begin(tuple(convert.object_from(each, self._scenario.classes) for each in reply.objects))
        return tuple(self._scenario.goals[index].changes[number] for number in reply.made)

    def true_result(self, result: RunResult, all_reached_before: bool) -> RunResult:
        """Return a run with what really happened in place of what the robot believes.

        The decision node's actions have gaps if it has died, or if an earlier goal has ended in the middle of a
        relocation. So the simulator's are taken for a goal that was given up, and after any that was not reached.
        """
        if self._trace:
            result = replace(result, trace=tuple(zip(*[iter(self._trace)] * 3)))  # type: ignore[arg-type]
        may_have_gaps = result.outcome is Outcome.GAVE_UP or not all_reached_before
        has_pose_errors = self._faults and parse_faults(self._faults).robot
        if self._actions is not None and (may_have_gaps or has_pose_errors):
            return replace(result, actions=goal_result_from(self._actions).actions)
        return in_true_terms(result, self._carries, self._objects_at_start) if self._faults else result
