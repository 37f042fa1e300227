"""What a user's own decision rule is given. This module is stable API; see docs/own-method.md."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Tuple

from namo_core.values.geometry import Path
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot, Task

__all__ = ["RouteChoice"]


@dataclass(frozen=True)
class RouteChoice:
    """Which path should the robot take now? A path is a tuple of points in metres, from the robot to the goal."""

    snapshot: Snapshot
    task: Task
    detour_path: Path
    """The shortest path that moves nothing, with unknown floor taken as free. It is empty if there is none."""
    clearing_path: Path
    """The shortest path with every object gone that the robot could come to move."""
    blockers: Tuple[MapObject, ...]
    """The objects on the clearing path, in order."""
