"""The choice of interface to an arm or hitch, and the arm's end of it."""

from __future__ import annotations

from typing import Callable, Dict, List, Optional

import rospy

from namo_core.configuration.config import Config
from namo_core.errors import NamoError
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load
from namo_ros.compat.arm import BasicArmInterface
from namo_ros.messages.arm import ArmInterface, TypedArmInterface
from namo_ros.messages.standard import pose_from
from namo_ros.server import Ending, RosJob, Server, Worker

_INTERFACES: Dict[str, ArmInterface] = {"typed": TypedArmInterface(), "basic": BasicArmInterface()}


def arm_interface(config: Config) -> ArmInterface:
    """Return the interface that the parameter `arm_interface` names."""
    return _INTERFACES[config.arm_interface]


def arm_actions(config: Config) -> List[str]:
    """Return the names of the actions of every interface."""
    names = (name for each in _INTERFACES.values() for name in (each.grasp_name, each.release_name))
    return [f"{config.topics.arm}/{name}" for name in names]


class ArmServer:
    """The arm's end. It offers every interface, so that it works whatever `arm_interface` says."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._states = [
            (
                each,
                rospy.Publisher(
                    f"{config.topics.arm}/{each.state_name}", each.state_type, queue_size=10, latch=True
                ),
            )
            for each in _INTERFACES.values()
        ]

    def publish_state(self, load: Optional[Load], placed: Optional[MapObject], stamp: rospy.Time) -> None:
        header = rospy.Header(0, stamp, self._config.frames.map)
        for interface, publisher in self._states:
            publisher.publish(interface.state_msg(header, (load, placed)))

    def serve(self, grasp: Callable[[RosJob], None], release: Callable[[RosJob], Pose]) -> None:
        """Start the actions. The goal of a `grasp` job is a Load, and that of a `release` job the pose `to`."""
        worker = Worker()
        for interface in _INTERFACES.values():
            self._serve(interface, grasp, release, worker)

    def _serve(
        self,
        interface: ArmInterface,
        grasp: Callable[[RosJob], None],
        release: Callable[[RosJob], Pose],
        worker: Worker,
    ) -> None:
        def failed_grasp(_: str, status: int, error: NamoError) -> Ending:
            return Ending(status, interface.grasp_result_msg(error), interface.status_text(error))

        def failed_release(_: str, status: int, error: NamoError) -> Ending:
            return Ending(
                status, interface.release_result_msg(Pose(0, 0), error), interface.status_text(error)
            )

        Server(
            f"{self._config.topics.arm}/{interface.grasp_name}",
            interface.grasp_type,
            grasp,
            worker,
            admit=lambda goal: interface.grasp_goal_from(goal, self._config.object_classes),
            encode=lambda *_: Ending.success(interface.grasp_result_msg(None)),
            explain=failed_grasp,
        )
        Server(
            f"{self._config.topics.arm}/{interface.release_name}",
            interface.release_type,
            release,
            worker,
            admit=lambda goal: pose_from(goal.to, "to"),
            encode=lambda _, pose: Ending.success(interface.release_result_msg(pose, None)),
            explain=failed_release,
        )
