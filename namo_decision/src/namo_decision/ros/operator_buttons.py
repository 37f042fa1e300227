"""The operator's buttons in RViz, which are interactive markers: pause or resume, and approve and refuse."""

from __future__ import annotations

import contextlib
from functools import partial
from typing import Callable, Dict, NamedTuple, Set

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
from namo_core.errors import InputError
from namo_core.values.geometry import Point, Pose
from namo_decision.operator.remote import OperatorState, RemoteOperator
from namo_ros.markers import Color
from namo_ros.messages.standard import pose3_msg

_GREEN, _RED, _BLUE, _GREY = (0.1, 0.55, 0.2), (0.75, 0.1, 0.1), (0.1, 0.3, 0.75), (0.2, 0.2, 0.2)
_TEXT_HEIGHT_M, _LETTER_WIDTH_M, _BUTTON_HEIGHT_M = 0.25, 0.13, 0.4
_ABOVE_FLOOR_M = 0.6


class _Button(NamedTuple):
    """A button at the point `anchor` of a frame. It is drawn `offset` metres to the right and up on the screen."""

    label: str
    color: Color
    frame: str
    anchor: Point
    offset: Point
    on_click: Callable[[], None] = lambda: None


class OperatorButtons:
    """Shows a button to pause or resume beside the robot, and an open request beside its object."""

    def __init__(self, operator: RemoteOperator, frames: FrameNames) -> None:
        self._operator, self._frames = operator, frames
        self._server = InteractiveMarkerServer("namo/markers/operator")
        self._shown: Set[str] = set()
        self._show(operator.state)
        operator.on_change.append(self._show)

    def _show(self, state: OperatorState) -> None:
        buttons = self._buttons(state)
        for name in self._shown.difference(buttons):
            self._server.erase(name)
        for name, button in buttons.items():
            self._server.insert(_marker_of(name, button), partial(_on_feedback, button))
        self._shown = set(buttons)
        self._server.applyChanges()

    def _buttons(self, state: OperatorState) -> Dict[str, _Button]:
        """Return the buttons by name. Those of a request have its id in theirs, so a late click finds no button."""
        operator, request = self._operator, state.open_request
        by_robot = self._frames.base, Point(0, 0), Point(0, -1.3)
        if state.is_paused:
            buttons = {"resume": _Button("Resume", _GREEN, *by_robot, operator.resume)}
        else:
            buttons = {"pause": _Button("Pause", _BLUE, *by_robot, operator.pause)}
        if request is not None:
            intent, number = request.intent, request.request_id
            by_object, answer = (self._frames.map, intent.item.pose.point), partial(operator.answer, number)
            question = f"{intent.skill.capitalize()} {intent.item.id} ({intent.item.kind.name})?"
            buttons[f"question {number}"] = _Button(question, _GREY, *by_object, Point(0, 1.8))
            buttons[f"approve {number}"] = _Button(
                "Approve", _GREEN, *by_object, Point(-0.7, 1.3), partial(answer, True)
            )
            buttons[f"refuse {number}"] = _Button(
                "Refuse", _RED, *by_object, Point(0.7, 1.3), partial(answer, False)
            )
        return buttons


def _on_feedback(button: _Button, feedback: InteractiveMarkerFeedback) -> None:
    if feedback.event_type == InteractiveMarkerFeedback.BUTTON_CLICK:
        with contextlib.suppress(InputError):  # The request has been closed meanwhile.
            button.on_click()


def _marker_of(name: str, button: _Button) -> InteractiveMarker:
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
