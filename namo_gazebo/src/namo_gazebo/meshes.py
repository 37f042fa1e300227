"""Turns polygons into upright prisms in one STL mesh, which Gazebo loads far faster than a shape for each."""

from __future__ import annotations

import struct
from typing import Iterable, Iterator, List, Sequence, Tuple

import numpy as np

from namo_core.values.geometry import Outline, Point

Vertex = Tuple[float, float, float]
Triangle = Tuple[Point, Point, Point]


def prisms_stl(outlines: Iterable[Outline], height: float) -> bytes:
    """Return a binary STL file of closed prisms that stand on z = 0."""
    faces = np.array([face for outline in outlines for face in _prism(outline, height)]).reshape(-1, 3, 3)
    normals = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
    records = np.zeros(len(faces), dtype=[("normal", "<f4", 3), ("face", "<f4", (3, 3)), ("unused", "<u2")])
    records["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    records["face"] = faces
    return bytes(80) + struct.pack("<I", len(faces)) + records.tobytes()


def triangulate(outline: Outline) -> List[Triangle]:
    """Return counter-clockwise triangles that tile a simple polygon, by ear clipping."""
    ring = _counter_clockwise(outline)
    triangles = []
    index = misses = 0
    while len(ring) >= 3 and misses < len(ring):
        index %= len(ring)
        ear = (ring[index - 1], ring[index], ring[(index + 1) % len(ring)])
        area = _signed_area(*ear)
        if abs(area) < 1e-12:
            del ring[index]
            misses = 0
        elif area > 0 and not any(_covers(ear, point) for point in ring if point not in ear):
            triangles.append(ear)
            del ring[index]
            misses = 0
        else:
            index, misses = index + 1, misses + 1
    return triangles


def _prism(outline: Outline, height: float) -> Iterator[Sequence[Vertex]]:
    """Yield the triangles of one prism, each counter-clockwise as seen from outside."""
    for triangle in triangulate(outline):
        yield [(x, y, height) for x, y in triangle]
        yield [(x, y, 0.0) for x, y in reversed(triangle)]
    ring = _counter_clockwise(outline)
    for (x0, y0), (x1, y1) in zip(ring, ring[1:] + ring[:1]):
        yield [(x0, y0, 0.0), (x1, y1, 0.0), (x1, y1, height)]
        yield [(x0, y0, 0.0), (x1, y1, height), (x0, y0, height)]


def _counter_clockwise(outline: Outline) -> List[Point]:
    """Return a polygon's corners in counter-clockwise order, without repeats."""
    ring = [point for index, point in enumerate(outline) if point != outline[index - 1]]
    area = sum(_signed_area(ring[0], a, b) for a, b in zip(ring[1:], ring[2:]))
    return ring if area > 0 else ring[::-1]


def _signed_area(a: Point, b: Point, c: Point) -> float:
    """Return twice a triangle's area, which is positive if its corners run counter-clockwise."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _covers(triangle: Triangle, point: Point) -> bool:
    """Return whether a point lies in a counter-clockwise triangle, or on its edge."""
    a, b, c = triangle
    return min(_signed_area(a, b, point), _signed_area(b, c, point), _signed_area(c, a, point)) >= -1e-12
