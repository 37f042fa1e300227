"""The one exception family."""


class NamoError(Exception):
    """Base of every error that NAMO raises on purpose. The message is written for the user."""


class InputError(NamoError):
    """A file, flag, parameter or request is wrong. The message names it and the cause."""


class StepFailed(NamoError):
    """The robot could not carry out a step. It stands still; the outer loop may try again."""


class Unavailable(NamoError):
    """The map, the planner or the executor stayed silent past its time limit. The run gives up."""


class Cancelled(NamoError):
    """The user withdrew the goal. The robot stands still."""


class InvalidRun(NamoError):
    """A run breaks a rule of the problem. The message says which, and where."""
