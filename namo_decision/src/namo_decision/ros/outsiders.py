"""Others who stop the robot through the actions that NAMO drives it with."""

from __future__ import annotations

from typing import Any, Callable

import rospy
from actionlib_msgs.msg import GoalID
from move_base_msgs.msg import MoveBaseActionGoal

from namo_core.configuration.config import Config
from namo_core.errors import ExternallyCancelled


def watch_outsiders(config: Config, execution: Callable[[], str], stop: Callable[[str], None]) -> None:
    """`stop` is told the cause. `execution` gives the name of the execution node.

    The execution node notices what happens to a goal that is running. This also hears what comes between two.
    """

    def hear(message: Any, action: str) -> None:
        ours = rospy.get_name(), execution()
        is_for_us = not isinstance(message, GoalID) or not message.id or message.id.startswith(f"{ours[1]}-")
        if is_for_us and ours[1] and message._connection_header["callerid"] not in ours:
            stop(str(ExternallyCancelled.on(action)))

    base = config.topics.move_base
    for action in (base, config.topics.arm + "/grasp", config.topics.arm + "/release"):
        rospy.Subscriber(rospy.remap_name(action) + "/cancel", GoalID, hear, action, tcp_nodelay=True)
    rospy.Subscriber(rospy.remap_name(base) + "/goal", MoveBaseActionGoal, hear, base)
