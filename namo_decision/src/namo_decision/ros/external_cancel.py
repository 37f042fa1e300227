"""Noticing that someone else stops the robot, through the actions with which NAMO drives it."""

from __future__ import annotations

from typing import Any, Callable

import rospy
from actionlib_msgs.msg import GoalID
from move_base_msgs.msg import MoveBaseActionGoal

from namo_core.configuration.config import Config
from namo_core.errors import Cancelled, ExternallyCancelled
from namo_ros.arm import arm_actions


def watch_for_external_cancels(
    config: Config, execution_node: Callable[[], str], stop: Callable[[Cancelled], None]
) -> None:
    """Call `stop` when another node cancels NAMO's goals on move_base or the arm, or sends move_base a goal.

    The execution node notices what happens to a running goal. This also hears what comes between two of them.
    `execution_node` returns that node's name, which is empty until it has been heard.
    """

    def on_message(message: Any, action: str) -> None:
        execution = execution_node()
        if not execution or message._connection_header["callerid"] in (rospy.get_name(), execution):
            return
        cancels_another_goal = (
            isinstance(message, GoalID) and message.id and not message.id.startswith(f"{execution}-")
        )
        if not cancels_another_goal:
            stop(ExternallyCancelled(action))

    base = config.topics.move_base
    for action in (base, *arm_actions(config)):
        rospy.Subscriber(rospy.remap_name(action) + "/cancel", GoalID, on_message, action, tcp_nodelay=True)
    rospy.Subscriber(rospy.remap_name(base) + "/goal", MoveBaseActionGoal, on_message, base)
