"""The operator's buttons in RViz, which are interactive markers: pause or resume, and approve and refuse."""

from __future__ import annotations

from functools import partial
from typing import Set

import rospy
from geometry_msgs.msg import Vector3
from interactive_markers.interactive_marker_server import InteractiveMarkerServer
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import (
    InteractiveMarker,
    InteractiveMarkerControl,
    InteractiveMarkerFeedback,
    Marker,
)

from namo_core.configuration.sections import FrameNames
from namo_core.values.geometry import Pose
from namo_decision.operator.buttons import Button, buttons_for
from namo_decision.operator.remote import OperatorState, RemoteOperator
from namo_ros.messages.standard import pose3_msg

_TEXT_HEIGHT_M, _LETTER_WIDTH_M, _BUTTON_HEIGHT_M = 0.25, 0.13, 0.4
_ABOVE_FLOOR_M = 0.6


class OperatorButtons:
    """Shows a button to pause or resume beside the robot, and an open request beside its object."""

    def __init__(self, operator: RemoteOperator, frames: FrameNames) -> None:
        self._operator, self._frames = operator, frames
        self._server = InteractiveMarkerServer("namo/markers/operator")
        self._shown: Set[str] = set()
        self._show(operator.state)
        operator.on_change.append(self._show)

    def _show(self, state: OperatorState) -> None:
        buttons = buttons_for(self._operator, state, self._frames)
        for name in self._shown.difference(buttons):
            self._server.erase(name)
        for name, button in buttons.items():
            self._server.insert(_marker_of(name, button), partial(_on_feedback, button))
        self._shown = set(buttons)
        self._server.applyChanges()


def _on_feedback(button: Button, feedback: InteractiveMarkerFeedback) -> None:
    if feedback.event_type == InteractiveMarkerFeedback.BUTTON_CLICK:
        button.click()


def _marker_of(name: str, button: Button) -> InteractiveMarker:
    """Return a plate with a label, which faces the viewer. In such a control, x points away, y left and z up."""
    width = _LETTER_WIDTH_M * (len(button.label) + 2)
    plate = Marker(
        type=Marker.CUBE, scale=Vector3(0.01, width, _BUTTON_HEIGHT_M), color=ColorRGBA(*button.color, 1)
    )
    plate.pose = pose3_msg(Pose(0, -button.offset.x), button.offset.y)
    text = Marker(type=Marker.TEXT_VIEW_FACING, text=button.label, scale=Vector3(0, 0, _TEXT_HEIGHT_M))
    text.pose, text.color = pose3_msg(Pose(-0.1, -button.offset.x), button.offset.y), ColorRGBA(1, 1, 1, 1)
    control = InteractiveMarkerControl(
        orientation_mode=InteractiveMarkerControl.VIEW_FACING,
        interaction_mode=InteractiveMarkerControl.BUTTON,
        always_visible=True,
        markers=[plate, text],
    )
    control.orientation.w = 1
    pose = pose3_msg(Pose(*button.anchor), _ABOVE_FLOOR_M)
    return InteractiveMarker(
        header=rospy.Header(frame_id=button.frame), pose=pose, name=name, scale=1, controls=[control]
    )
