"""Chooses the kind of costmap for a robot."""

from __future__ import annotations

from typing import Optional

from namo_core.costmap.costmap import Costmap
from namo_core.values.snapshot import Robot, Snapshot


def make_costmap(snapshot: Snapshot, robot: Robot, previous: Optional[Costmap] = None) -> Costmap:
    """Return a snapshot inflated for a robot, whether that is round or has a footprint."""
    if not robot.footprint:
        return Costmap(snapshot, robot, previous)
    from namo_core.costmap.footprint_costmap import FootprintCostmap  # Its kernels are slow to load.

    return FootprintCostmap(snapshot, robot, previous)
