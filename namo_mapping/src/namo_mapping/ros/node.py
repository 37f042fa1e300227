"""The mapping node: it connects the chosen mapper, publishes the layers, and serves snapshots of them."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
import rospy
from namo_msgs import msg
from std_msgs import msg as std_msgs
from std_srvs.srv import Empty, EmptyResponse

from namo_core.configuration.config import Config
from namo_core.errors import InputError, Unavailable
from namo_core.values.objects import Glimpse
from namo_mapping.diagnostics import wrong_type
from namo_mapping.inputs.pushes import PushInput
from namo_mapping.ros.checkpoint import Checkpoint
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.mappers import MAPPERS_WITH_LASERS, find_mapper
from namo_mapping.ros.publishers import LayerPublisher
from namo_mapping.ros.subscribers import subscribe_lasers
from namo_ros import convert
from namo_ros.arrays import FastGetSnapshot, FastSnapshotResponse, wire_array
from namo_ros.node import Health, every, publish_health, run_node

_PUBLISH_PERIOD_S = 0.5
_PUSH_POLL_PERIOD_S = 0.02
_TYPE_CHECK_PERIOD_S = 3.0


class MappingNode:
    def __init__(self, config: Config) -> None:
        self._hub = hub = Hub(config)
        self._service = service = hub.service
        checkpoint = Checkpoint()
        self._publisher = LayerPublisher(service, checkpoint)
        saved = checkpoint.load(config.object_classes)
        if saved is not None:
            service.restore(saved)
        find_mapper(config.mapper)(hub)
        if config.mapper not in MAPPERS_WITH_LASERS:
            subscribe_lasers(hub, None)
        if service.can_push:
            _connect_pushes(hub)
        rospy.Subscriber(config.topics.arm + "/state", msg.ArmState, hub.guarded(self._on_arm))
        rospy.Service("namo/get_snapshot", FastGetSnapshot, self._get_snapshot)
        rospy.Service("namo/clear_obstacles", Empty, self._clear_obstacles)
        rospy.Subscriber("namo/doubt", std_msgs.Empty, lambda _: service.mark_stale())
        every(_PUBLISH_PERIOD_S, self._publisher.publish)
        every(_PUBLISH_PERIOD_S, service.save_memory)
        every(_TYPE_CHECK_PERIOD_S, hub.guarded(_check_topic_types))
        publish_health(lambda: Health(*service.status()))

    def _on_arm(self, state: msg.ArmState) -> None:
        self._hub.follow_arm(state)
        self._publisher.publish()

    def _get_snapshot(self, request: Any) -> Any:
        try:
            snapshot = self._service.fresh_snapshot(request.not_before.to_nsec())
        except Unavailable as error:
            refusal = FastSnapshotResponse(ready=False, reason=str(error))
            refusal.snapshot.occupancy.data = wire_array([], np.int8)
            return refusal
        message = convert.snapshot_msg(snapshot, self._hub.config.frames.map, rospy.Time.now())
        return FastSnapshotResponse(True, "", message)

    def _clear_obstacles(self, _: Any) -> EmptyResponse:
        self._service.clear_obstacles()
        return EmptyResponse()


def _connect_pushes(hub: Hub) -> None:
    publisher = rospy.Publisher("namo/push/glimpse", msg.Glimpse, queue_size=5, tcp_nodelay=True)

    def report(object_id: str, seen: Glimpse) -> None:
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
