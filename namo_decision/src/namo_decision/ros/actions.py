"""The navigation actions. Each is `namo/navigate_to_pose` with fewer fields, and they all share one mission."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

import rospy
from geometry_msgs.msg import PoseStamped
from move_base_msgs.msg import MoveBaseAction, MoveBaseActionGoal, MoveBaseGoal
from namo_msgs import msg

from namo_core.values.result import RunResult
from namo_decision.mission import NavigationGoal
from namo_decision.ros.results import Results
from namo_ros.compat.messages import run_msg
from namo_ros.messages.actions import goal_result_from, with_fields_of
from namo_ros.server import Ending, RosJob, Server, Worker


class _Action(NamedTuple):
    name: str
    spec: Any
    full_goal: Callable[[Any], msg.NavigateToPoseGoal]
    result: Callable[[msg.GoalResult], Any]

    def ending(self, ending: Ending) -> Ending:
        return ending._replace(result=self.result(ending.result))


def _navigate_result(result: msg.GoalResult) -> msg.NavigateResult:
    message = run_msg(goal_result_from(result))
    message.outcome = result.outcome  # A run cannot say that it was refused.
    return message


_ACTIONS = (
    _Action(
        "namo/navigate_to_pose",
        msg.NavigateToPoseAction,
        lambda goal: goal,
        lambda result: with_fields_of(result, msg.NavigateToPoseResult),
    ),
    _Action(
        "namo/navigate",
        msg.NavigateAction,
        lambda goal: with_fields_of(goal, msg.NavigateToPoseGoal),
        _navigate_result,
    ),
    _Action(
        "namo/move_base",
        MoveBaseAction,
        lambda goal: msg.NavigateToPoseGoal(target=goal.target_pose, use_heading=True),
        lambda result: None,
    ),
)


def serve_actions(
    admit: Callable[[msg.NavigateToPoseGoal], NavigationGoal],
    run: Callable[[RosJob], RunResult],
    worker: Worker,
    results: Results,
) -> None:
    """Serve each action, and the topic for RViz's goals."""

    def serve(action: _Action) -> None:
        Server(
            action.name,
            action.spec,
            run,
            worker,
            admit=lambda goal: admit(action.full_goal(goal)),
            encode=lambda job, result: action.ending(results.of_run(job, result)),
            explain=lambda *failure: action.ending(results.of_error(*failure)),
            durable=True,
        )

    for action in _ACTIONS:
        serve(action)
    goals = rospy.Publisher(rospy.remap_name("namo/move_base") + "/goal", MoveBaseActionGoal, queue_size=5)
    rospy.Subscriber(
        "namo/move_base_simple/goal", PoseStamped, lambda pose: goals.publish(goal=MoveBaseGoal(pose))
    )
