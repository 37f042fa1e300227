"""The errors that planning on a grid can cause, in cells. The simulator and the validator both tolerate them."""

import shapely
from shapely import affinity

POSITION_SLACK = 1.5
"""In a position."""
CLEARANCE_SLACK = 0.75
"""In the clearance of a round robot."""
OVERLAP_SLACK = 0.5
"""In the overlap of an object, or of a robot's outline, with anything else."""


def core_of(shape: shapely.Geometry, metres: float) -> shapely.Geometry:
    """Return what is left of a shape without a rim of some metres. A shape too thin for that only loses its ends."""
    core = shape.buffer(-metres)
    if not core.is_empty:
        return core
    share = 1 - metres / shape.hausdorff_distance(shape.centroid)
    return affinity.scale(shape, share, share, origin="centroid") if share > 0 else shape.centroid
