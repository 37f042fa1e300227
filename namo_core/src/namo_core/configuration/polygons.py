"""Points and polygons in the file formats."""

from __future__ import annotations

from typing import List

import shapely
from typing_extensions import Annotated

from namo_core.configuration.fields import Number, shaped

Xy = Annotated[List[Number], shaped("[x, y]", 2)]


def simple_polygon(corners: List[List[float]]) -> List[List[float]]:
    """Return a polygon's corners without repeats. Raises ValueError unless it is simple and has an area."""
    distinct = [corner for corner, after in zip(corners, corners[1:] + corners[:1]) if corner != after]
    if len(distinct) < 3:
        raise ValueError("needs at least 3 different corners")
    polygon = shapely.Polygon(distinct)
    if polygon.convex_hull.area == 0:
        raise ValueError("has no area: its corners lie on one line")
    if not polygon.is_valid:
        where = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").replace(" ", ", ")
        raise ValueError(f"crosses itself at ({where})")
    return distinct
