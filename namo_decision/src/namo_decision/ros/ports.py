"""The decision node's connections to the mapping, planner and execution nodes."""

from __future__ import annotations

from typing import Callable, Tuple

import rospy
from actionlib_msgs.msg import GoalID
from geometry_msgs.msg import Twist
from namo_msgs.msg import ExecuteStepAction, PlanRelocationsAction
from std_msgs.msg import Empty, String

from namo_core.configuration.config import Config
from namo_core.runtime.action_client import Check
from namo_core.skills.registry import needs_cmd_vel
from namo_core.values.geometry import Pose
from namo_decision.layers.zones import ZoneLayer
from namo_decision.mission import RemotePorts
from namo_decision.remote.executor import RemoteExecutor
from namo_decision.remote.maps import RemoteMaps
from namo_decision.remote.planner import RemotePlanner
from namo_decision.remote.trail import TrailRecorder
from namo_decision.supervisor import ExecutionLink
from namo_ros.arm import arm_actions
from namo_ros.client import Client
from namo_ros.clock import Heartbeat
from namo_ros.frames import Frames
from namo_ros.messages.plans import plan_from, plan_goal_msg
from namo_ros.messages.steps import step_goal_msg, step_result_from
from namo_ros.snapshot_service import SnapshotClient
from namo_ros.topics import MAPPING_WARNINGS, MARK_STALE


class Connections:
    def __init__(self, config: Config, clock: Heartbeat, frames: Frames, zones: ZoneLayer) -> None:
        """Each step is sent with the keep-out `zones` drawn into its map, so the map for move_base has them too."""
        self._config, self._clock, self._frames = config, clock, frames
        frame, timeouts = config.frames.map, config.timeouts
        self.planner = Client(
            "namo/plan_relocations",
            PlanRelocationsAction,
            clock,
            timeouts,
            lambda goal: plan_goal_msg(goal[0], goal[1], frame),
            plan_from,
        )
        self.execution = Client(
            "namo/execute_step",
            ExecuteStepAction,
            clock,
            timeouts,
            lambda request: step_goal_msg(request._replace(snapshot=zones.apply(request.snapshot)), frame),
            step_result_from,
        )
        self._stops = [
            (rospy.Publisher(rospy.remap_name(action) + "/cancel", GoalID, queue_size=1), GoalID())
            for action in (config.topics.move_base, *arm_actions(config))
        ]
        if needs_cmd_vel(config.robot, config.skills):
            self._stops.append((rospy.Publisher(config.topics.cmd_vel, Twist, queue_size=1), Twist()))

    def make_ports(self, check: Check, on_step: Callable[[str], None]) -> RemotePorts:
        config, clock = self._config, self._clock
        snapshots = SnapshotClient(config.timeouts.supervision / 2)
        mark_stale = rospy.Publisher(MARK_STALE, Empty, queue_size=1).publish
        maps = RemoteMaps(config.timeouts, clock, check, snapshots.fetch, mark_stale)
        rospy.Subscriber(MAPPING_WARNINGS, String, lambda text: setattr(maps, "warning", text.data))
        trail = TrailRecorder(self._locate, clock, has_headings=bool(config.robot.footprint))
        self._frames.on_change(trail.add_pose)
        link = ExecutionLink(self.execution, clock.peer, lambda: self._locate()[0], self._brake)
        return RemotePorts(
            maps,
            RemotePlanner(config, clock, self.planner, check, on_step),
            RemoteExecutor(config, clock, link, maps, trail, check, on_step),
        )

    def _locate(self) -> Tuple[Pose, float]:
        pose, stamp = self._frames.robot()
        return pose, stamp.to_sec()

    def _brake(self) -> None:
        for publisher, message in self._stops:
            publisher.publish(message)
