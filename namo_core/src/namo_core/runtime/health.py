"""What a node shows of itself in /diagnostics."""

from __future__ import annotations

from enum import IntEnum
from typing import Mapping, NamedTuple


class Level(IntEnum):
    """How well a node works. The values are those of diagnostic_msgs/DiagnosticStatus."""

    OK = 0
    WARN = 1
    ERROR = 2


class Health(NamedTuple):
    level: Level
    message: str
    values: Mapping[str, object] = {}
