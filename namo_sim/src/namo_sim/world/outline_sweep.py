"""The floor that a robot with a footprint needs along a track. The simulator and the validator both test it."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from namo_core.values.footprint import bodies_at, outline_of, poses_along
from namo_core.values.geometry import PosePath
from namo_core.values.snapshot import Robot
from namo_sim.world.slack import OVERLAP_SLACK


def swept_shapes(robot: Robot, track: PosePath, cell: float) -> Any:
    """Return an array of shapes that must touch nothing, on cells of `cell` metres.

    They are the outline, less the tolerated overlap, at every half cell of motion, and the lines on which its corners
    move in between.
    """
    bodies = bodies_at(_shrunk(robot, OVERLAP_SLACK * cell), poses_along(robot, track, cell / 2))
    if len(bodies) == 1:
        return bodies
    corners = shapely.get_coordinates(bodies).reshape(len(bodies), -1, 2)[:, :-1]
    return np.concatenate((bodies, shapely.linestrings(corners.swapaxes(0, 1))))


@lru_cache(maxsize=16)
def _shrunk(robot: Robot, metres: float) -> Robot:
    """Return a robot whose outline is so much smaller all round. One that is too thin for that stays as it is."""
    inner = shapely.Polygon(outline_of(robot)).buffer(-metres, quad_segs=16)
    if inner.is_empty or inner.geom_type != "Polygon":
        return robot
    return replace(robot, footprint=tuple(inner.exterior.coords[:-1]), padding=0.0)
