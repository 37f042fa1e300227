"""A hauled load is in plain sight of the sensors, and is no obstacle."""

from __future__ import annotations

from typing import Optional

from namo_core.floor.tracks import Hitch
from namo_core.values.actions import FIRST_HITCH
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load


def hauled(load: Optional[Load], robot: Pose) -> Optional[MapObject]:
    """Where the load is now, if it is on the floor."""
    if load is None or load.grasp < FIRST_HITCH:
        return None
    return Hitch.at(load.item, load.item.grasp_points[load.grasp - FIRST_HITCH]).load_at(robot)
