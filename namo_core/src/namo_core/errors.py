"""The errors that NAMO raises on purpose. Programs tell them by their type; the text is for people."""


class NamoError(Exception):
    """The base of every such error."""


class InputError(NamoError):
    """A file, flag, parameter or request is wrong. The message names it and says why."""


class InvalidRun(NamoError):
    """A run breaks a rule of the problem. The message says which, and where."""


class StepFailed(NamoError):
    """The robot could not carry out a step. It stands still, and the outer loop may try again."""


class Stuck(StepFailed):
    """The robot took hold of an object or leant on it, and it did not move."""


class ManipulationBlocked(StepFailed):
    """The floor that an object was to be moved over is not free, so the robot did not move it."""


class BaseBlocked(StepFailed):
    """The base was told to drive, and did not get there."""


class Unavailable(NamoError):
    """The map, the planner or the executor stayed silent past its time limit. The run gives up."""


class NodeDied(Unavailable):
    """The node that served a goal died before it had ended the goal."""


class Cancelled(NamoError):
    """The goal was withdrawn. The robot stands still."""


class Replaced(Cancelled):
    """A newer goal has preempted this one."""

    def __init__(self) -> None:
        super().__init__("a newer goal took its place")


class ShuttingDown(Cancelled):
    """The node that serves the goal is shutting down."""

    def __init__(self) -> None:
        super().__init__("the node is shutting down")


class ExternallyCancelled(Cancelled):
    """Someone else has cancelled or replaced NAMO's own goal on `action`, which is how people stop a robot."""

    def __init__(self, action: str) -> None:
        super().__init__(f"stopped from outside: someone cancelled or replaced the goal on {action}")
        self.action = action
