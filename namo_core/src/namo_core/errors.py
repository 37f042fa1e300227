"""The one exception family."""


class NamoError(Exception):
    """Base of every error that NAMO raises on purpose. The message is written for the user."""


class InputError(NamoError):
    """A file, flag, parameter or request is wrong. The message names it and the cause."""


class StepFailed(NamoError):
    """The robot could not carry out a step. It stands still; the outer loop may try again."""


class Stuck(StepFailed):
    """The robot took hold of an object or leant on it, and it did not move."""

    PREFIX = "stuck"
    """How the text starts, which is all that an aborted goal can say."""

    @classmethod
    def of(cls, cause: str) -> "Stuck":
        return cls(f"{cls.PREFIX}: {cause}")


def step_failure(text: str) -> StepFailed:
    """The error that another node's text stands for."""
    return next((kind for kind in (Stuck, BaseBlocked) if text.startswith(kind.PREFIX)), StepFailed)(text)


class ManipulationBlocked(StepFailed):
    """The floor that an object was to be moved over is not free, so the robot did not move it."""


class Unavailable(NamoError):
    """The map, the planner or the executor stayed silent past its time limit. The run gives up."""


class Cancelled(NamoError):
    """The user withdrew the goal. The robot stands still."""


class ExternallyCancelled(Cancelled):
    """Someone else has cancelled or replaced one of our own goals, which is how people stop a robot."""

    PREFIX = "stopped from outside"

    @classmethod
    def on(cls, action: str) -> "ExternallyCancelled":
        return cls(f"{cls.PREFIX}: someone cancelled or replaced the goal on {action}")


class BaseBlocked(StepFailed):
    """The base was told to drive, and did not get there."""

    PREFIX = "move_base"


class InvalidRun(NamoError):
    """A run breaks a rule of the problem. The message says which, and where."""
