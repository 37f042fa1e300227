"""The mapping node: it connects the chosen mapper, publishes the layers, and serves snapshots of them."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import rospy
from namo_msgs import msg
from std_msgs import msg as std_msgs
from std_srvs.srv import Empty, EmptyResponse

from namo_core.configuration.config import Config
from namo_core.errors import InputError
from namo_core.values.objects import PushObservation
from namo_mapping.diagnostics import wrong_type
from namo_mapping.inputs.pushes import PushInput
from namo_mapping.ros.checkpoint import Checkpoint
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.mappers import MAPPERS_WITH_LASERS, find_mapper
from namo_mapping.ros.publishers import LayerPublisher
from namo_mapping.ros.subscribers import subscribe_lasers
from namo_ros import convert
from namo_ros.arm import arm_interface
from namo_ros.node import every, publish_health, run_node
from namo_ros.snapshot_service import serve_snapshots
from namo_ros.topics import MARK_STALE

_PUBLISH_PERIOD_S = 0.5
_PUSH_POLL_PERIOD_S = 0.02
_TYPE_CHECK_PERIOD_S = 3.0


class MappingNode:
    def __init__(self, config: Config) -> None:
        hub = Hub(config)
        self._service = service = hub.service
        checkpoint = Checkpoint()
        self._publisher = LayerPublisher(service, checkpoint)
        saved = checkpoint.load()
        if saved is not None:
            service.restore(saved)
        find_mapper(config.mapper)(hub)
        if config.mapper not in MAPPERS_WITH_LASERS:
            subscribe_lasers(hub, None)
        if service.can_push:
            _connect_pushes(hub)
        self._arm = arm = arm_interface(config)
        rospy.Subscriber(f"{config.topics.arm}/{arm.state_name}", arm.state_type, hub.guarded(self._on_arm))
        serve_snapshots(config.frames.map, lambda not_before: service.fresh_snapshot(not_before.to_nsec()))
        rospy.Service("namo/clear_obstacles", Empty, self._clear_obstacles)
        rospy.Subscriber(MARK_STALE, std_msgs.Empty, lambda _: service.mark_stale())
        every(_PUBLISH_PERIOD_S, self._publisher.publish)
        every(_PUBLISH_PERIOD_S, service.save_memory)
        every(_TYPE_CHECK_PERIOD_S, hub.guarded(_check_topic_types))
        publish_health(service.status)

    def _on_arm(self, state: Any) -> None:
        load, placed = self._arm.state_from(state, self._service.classes)
        self._service.follow_gripper(load, placed, state.header.stamp.to_nsec())
        self._publisher.publish()

    def _clear_obstacles(self, _: Any) -> EmptyResponse:
        self._service.clear_obstacles()
        return EmptyResponse()


def _connect_pushes(hub: Hub) -> None:
    publisher = rospy.Publisher("namo/push/glimpse", msg.Glimpse, queue_size=5, tcp_nodelay=True)

    def report(object_id: str, seen: PushObservation) -> None:
        publisher.publish(
            rospy.Time.from_sec(seen.time), object_id, convert.pose_msg(seen.pose), seen.advance
        )

    def on_state(state: msg.PushState) -> None:
        item = convert.object_from(state.object, hub.service.classes) if state.object.id else None
        pushes.set_state(item, state.active)

    pushes = PushInput(hub.service, report)
    rospy.Subscriber("namo/push/state", msg.PushState, hub.guarded(on_state), tcp_nodelay=True)
    if not hub.service.has_sensors:
        every(_PUSH_POLL_PERIOD_S, hub.guarded(pushes.poll))


def _check_topic_types() -> None:
    """Raise InputError if an input topic has the wrong type. rospy would only leave it unconnected."""
    with suppress(OSError):  # The master may be gone.
        problem = wrong_type(
            rospy.topics.get_topic_manager().get_subscriptions(), rospy.get_published_topics()
        )
        if problem:
            raise InputError(problem)


def main() -> None:
    run_node("namo_mapping", MappingNode)
