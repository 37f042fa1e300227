"""Which buttons the operator is shown, and what each does."""

from __future__ import annotations

import contextlib
from functools import partial
from typing import Callable, Dict, NamedTuple, Tuple

from namo_core.configuration.sections import FrameNames
from namo_core.errors import InputError
from namo_core.values.geometry import Point
from namo_decision.operator.remote import OperatorState, RemoteOperator

_GREEN, _RED, _BLUE, _GREY = (0.1, 0.55, 0.2), (0.75, 0.1, 0.1), (0.1, 0.3, 0.75), (0.2, 0.2, 0.2)


class Button(NamedTuple):
    """A button at the point `anchor` of a frame. It is drawn `offset` metres to the right and up on the screen."""

    label: str
    color: Tuple[float, float, float]
    frame: str
    anchor: Point
    offset: Point
    on_click: Callable[[], None] = lambda: None

    def click(self) -> None:
        with contextlib.suppress(InputError):  # The request has been closed meanwhile.
            self.on_click()


def buttons_for(operator: RemoteOperator, state: OperatorState, frames: FrameNames) -> Dict[str, Button]:
    """Return the buttons by name. Those of a request have its id in theirs, so a late click finds no button."""
    by_robot, request = (frames.base, Point(0, 0), Point(0, -1.3)), state.open_request
    if state.is_paused:
        buttons = {"resume": Button("Resume", _GREEN, *by_robot, operator.resume)}
    else:
        buttons = {"pause": Button("Pause", _BLUE, *by_robot, operator.pause)}
    if request is not None:
        intent, number = request.intent, request.request_id
        by_object, answer = (frames.map, intent.item.pose.point), partial(operator.answer, number)
        question = f"{intent.skill.capitalize()} {intent.item.id} ({intent.item.kind.name})?"
        buttons[f"question {number}"] = Button(question, _GREY, *by_object, Point(0, 1.8))
        buttons[f"approve {number}"] = Button(
            "Approve", _GREEN, *by_object, Point(-0.7, 1.3), partial(answer, True)
        )
        buttons[f"refuse {number}"] = Button(
            "Refuse", _RED, *by_object, Point(0.7, 1.3), partial(answer, False)
        )
    return buttons
