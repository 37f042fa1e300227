"""The walls and objects of the true world, and the search for those near a shape."""

from __future__ import annotations

import math
from typing import Any, Dict, Optional, Sequence, Tuple

import numpy as np
import shapely

from namo_core.values.objects import MapObject
from namo_sim.scenario import Scenario


class Obstacles:
    """A scenario's fixed obstacles and boundary, and the objects that stand on the floor now."""

    def __init__(self, scenario: Scenario) -> None:
        self.workspace = shapely.polygons(scenario.grid.outline)
        walls = [shapely.polygons(obstacle.outline) for obstacle in scenario.fixed]
        self.walls = shapely.STRtree([*walls, self.workspace.exterior])
        self.objects: Dict[str, MapObject] = {}
        self.shapes: Dict[str, shapely.Geometry] = {}
        self._listing: Optional[Tuple[Tuple[MapObject, ...], Any]] = None
        for item in scenario.objects:
            self.put(item)

    def put(self, item: MapObject) -> None:
        self.objects[item.id] = item
        self.shapes[item.id] = shapely.polygons(item.footprint)
        self._listing = None

    def remove(self, object_id: str) -> None:
        if object_id in self.objects:
            del self.objects[object_id], self.shapes[object_id]
            self._listing = None

    @property
    def listed(self) -> Tuple[MapObject, ...]:
        """The objects. It stays the same tuple until one changes."""
        return self._list()[0]

    def gaps_to(self, point: Sequence[float]) -> Any:
        """Return the distance from a point to the bounding circle of each object in `listed`."""
        x, y, extent = self._list()[1]
        return np.hypot(x - point[0], y - point[1]) - extent

    def within(self, shape: shapely.Geometry, margin: float, ignore: Optional[str] = None) -> str:
        """Return the name of something within `margin` metres of a shape, or an empty string."""
        if len(self.walls.query(shape, "dwithin", margin)):
            return "a fixed obstacle"
        for name in self.near(shape.bounds, margin):
            if name != ignore and shape.distance(self.shapes[name]) <= margin:
                return name
        return ""

    def touched_by(self, shapes: Any) -> str:
        """Return the name of something that any of an array of shapes touches, or an empty string."""
        if self.walls.query(shapes, "intersects").size:
            return "a fixed obstacle"
        near = self.near(shapely.total_bounds(shapes), 0)
        return next((name for name in near if shapely.intersects(shapes, self.shapes[name]).any()), "")

    def near(self, bounds: Sequence[float], margin: float) -> Sequence[str]:
        """Return the ids of the objects that may be within `margin` metres of a bounding box."""
        middle = ((bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2)
        reach = math.dist(middle, bounds[:2]) + margin
        return [self.listed[index].id for index in np.flatnonzero(self.gaps_to(middle) <= reach)]

    def clearance(self, point: shapely.Geometry, reach: float) -> float:
        """Return the distance from a point to the nearest wall, or to the nearest object within `reach` metres."""
        to_walls = self.walls.query_nearest(point, return_distance=True)[1]
        to_objects = (point.distance(self.shapes[name]) for name in self.near(point.bounds, reach))
        return float(min([*to_walls, *to_objects]))

    def _list(self) -> Tuple[Tuple[MapObject, ...], Any]:
        if self._listing is None:
            items = tuple(self.objects.values())
            circles = [(item.pose.x, item.pose.y, item.kind.extent) for item in items]
            self._listing = items, np.array(circles).reshape(-1, 3).T
        return self._listing
