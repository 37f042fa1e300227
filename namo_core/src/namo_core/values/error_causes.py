"""The `Cause` that stands for an error in a message, and back."""

from __future__ import annotations

from typing import Dict, Type

from namo_core.errors import (
    BaseBlocked,
    Cancelled,
    InputError,
    ManipulationBlocked,
    NamoError,
    StepFailed,
    Stuck,
    Unavailable,
)
from namo_core.values.cause import Cause

_ERRORS: Dict[Cause, Type[NamoError]] = {
    Cause.CANCELLED: Cancelled,
    Cause.UNAVAILABLE: Unavailable,
    Cause.BASE_BLOCKED: BaseBlocked,
    Cause.MANIPULATION_BLOCKED: ManipulationBlocked,
    Cause.OBJECT_STUCK: Stuck,
}


def cause_of(error: NamoError, otherwise: Cause = Cause.UNAVAILABLE) -> Cause:
    """Return the cause that an error's type stands for, or `otherwise` if the type is too general to have one."""
    if isinstance(error, InputError):
        return Cause.INVALID_REQUEST
    return next((cause for cause, kind in _ERRORS.items() if isinstance(error, kind)), otherwise)


def step_error(cause: Cause, reason: str) -> NamoError:
    """Return the error to raise for a step that another node reports as failed."""
    return _ERRORS.get(cause, StepFailed)(reason)
