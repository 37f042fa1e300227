"""Pushing on cmd_vel, by mapping's glimpses of the object."""

from __future__ import annotations

from typing import Callable, Optional

import rospy
from namo_msgs import msg

from namo_core.configuration.config import Config
from namo_core.errors import StepFailed
from namo_core.values.geometry import Pose
from namo_core.values.objects import Glimpse, MapObject
from namo_execution.localisation import LocalisationCheck
from namo_execution.pushing import Pusher
from namo_execution.ros.base import RosBase
from namo_execution.steering import Interruptible
from namo_ros import convert
from namo_ros.node import while_up

_PAUSE_S = 0.75


class RosPusher:
    """It is the push's `Eye`."""

    def __init__(self, config: Config, base: RosBase) -> None:
        self._config, self._base = config, base
        self._localisation = LocalisationCheck(base.shift)
        self._name = ""
        self._glimpse: Optional[Glimpse] = None
        self._asked_at = self._since = 0.0
        self._state = rospy.Publisher(
            "namo/push/state", msg.PushState, queue_size=5, latch=True, tcp_nodelay=True
        )
        self._state.publish(msg.PushState())  # An earlier life of this node may have died in a push.
        rospy.Subscriber("namo/push/glimpse", msg.Glimpse, self._on_glimpse, tcp_nodelay=True)

    def push(
        self,
        item: MapObject,
        side_index: int,
        to: Pose,
        check: Callable[[], None],
        report: Callable[[Pose], None],
    ) -> None:
        """`report` gets the object's pose in the map, whenever it has moved."""
        base, robot, standing = self._base, self._config.robot, item

        def on_move(pose: Pose) -> None:
            nonlocal standing
            standing = item.at(base.shift().compose(pose))
            report(standing.pose)

        base.anchor()
        self._localisation.begin_push(item.id)
        self._name, self._glimpse = item.id, None
        self._state.publish(convert.object_msg(item), True)
        try:
            radius, speed = robot.radius + robot.margin, self._config.drive.push_speed
            pusher = Pusher(
                Interruptible(base, check), self, radius, speed, on_move, self._localisation.check
            )
            pusher.push(item, side_index, to)
        finally:
            base.stop()
            with while_up():
                self._state.publish(convert.object_msg(standing), False)

    def now(self) -> float:
        return float(rospy.get_time())

    def latest(self) -> Optional[Glimpse]:
        """A turn takes the object out of a camera's view, so the wait begins anew after each pause in asking."""
        glimpse, now = self._glimpse, self.now()
        if abs(now - self._asked_at) > _PAUSE_S:
            self._since = now
        self._asked_at = now
        if now - max(glimpse.time if glimpse else 0, self._since) > self._config.timeouts.sensors:
            raise StepFailed(f"no laser or detector sees {self._name}")
        return glimpse

    def _on_glimpse(self, message: msg.Glimpse) -> None:
        if message.object_id == self._name:
            self._glimpse = Glimpse(message.stamp.to_sec(), convert.pose_from(message.pose), message.advance)
