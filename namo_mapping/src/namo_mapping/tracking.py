"""Keeping the object layer true to the evidence, with ids that last."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from typing import Dict, List, Optional

import shapely

from namo_core.objects import MapObject, ObjectClass
from namo_mapping.fitting import Evidence, Fit, fit_all, follow
from namo_mapping.layers import Layers
from namo_mapping.shapes import shape_of

MEASURED = 0.008
"""The tolerance, in metres, of an object that the arm put down or that was measured from close by."""

_GONE = 0.3
"""The share of an object that must lie in empty space for a strike against it."""
_STRIKES = 2
_MOVED = 1.0
"""A new object within this many metres of one that has gone is taken to be that one."""
_STILL = 0.003
"""Smaller corrections, in metres, are not passed on."""


class Tracker:
    """Adds, moves and removes the objects of the `Layers` that it is given."""

    def __init__(self) -> None:
        self._tolerance: Dict[str, float] = {}
        self._strikes: Counter[str] = Counter()
        self._lost: Dict[str, MapObject] = {}

    def update(
        self, layers: Layers, kind: ObjectClass, evidence: Evidence, attempts: int = 200
    ) -> List[MapObject]:
        """Take in what was seen of one class. `attempts` bounds the search for new objects.

        Returns the objects that the evidence bears out.
        """
        shape = shape_of(kind.outline)
        known = [item for item in layers.objects if item.kind.name == kind.name]
        conflicts = evidence.conflict(shape, [item.pose for item in known]) if known else ()
        confirmed: List[MapObject] = []
        doubted: List[MapObject] = []
        for item, conflict in zip(known, conflicts):
            fit = follow(shape, evidence, item.pose) if evidence.near(shape, item.pose, 3).any() else None
            if fit is not None:
                sharper = fit.whole and fit.tolerance <= 1.2 * self._best(item)
                confirmed.append(self._accept(layers, item, fit) if sharper or conflict > _GONE else item)
                self._strikes.pop(item.id, None)
                evidence = evidence.only(~evidence.near(shape, fit.pose, 3))
            elif conflict > _GONE:
                doubted.append(item)

        for fit in fit_all(shape, evidence, attempts):
            found = MapObject("", kind, fit.pose)
            if not fit.whole or any(overlap(found, item) for item in confirmed):
                continue
            item = self._earlier(layers, found, doubted) or MapObject(self._new_id(layers), kind, fit.pose)
            if item in doubted:
                doubted.remove(item)
            elif item in layers.objects and fit.tolerance > 1.2 * self._best(item):
                continue
            confirmed.append(self._accept(layers, item, fit, always=True))

        for item in doubted:
            self._strikes[item.id] += 1
            if self._strikes[item.id] >= _STRIKES:
                self.lose(layers, item)
        return confirmed

    def lose(self, layers: Layers, item: MapObject) -> None:
        """An object is no longer where it was."""
        layers.forget(item.id)
        self._lost[item.id] = item

    def settle(self, layers: Layers, item: MapObject, tolerance: float) -> None:
        """Put an object where it is known to stand. Evidence with a wider tolerance will not nudge it."""
        for other in tuple(layers.objects):
            if other.id != item.id and overlap(item, other):
                layers.forget(other.id)
        self._accept(layers, item, Fit(item.pose, True, tolerance), always=True)

    def _accept(self, layers: Layers, item: MapObject, fit: Fit, always: bool = False) -> MapObject:
        shape = shape_of(item.kind.outline)
        self._tolerance[item.id] = fit.tolerance if always else min(fit.tolerance, self._best(item))
        self._strikes.pop(item.id, None)
        self._lost.pop(item.id, None)
        if always or shape.gap(fit.pose, item.pose)[0] > _STILL:
            item = item.at(shape.turned_like(fit.pose, item.pose.yaw))
            layers.detect([item])
        return item

    def _best(self, item: MapObject) -> float:
        return self._tolerance.get(item.id, math.inf)

    def _earlier(self, layers: Layers, found: MapObject, doubted: List[MapObject]) -> Optional[MapObject]:
        """The object that `found` most likely is."""

        def away(item: MapObject) -> float:
            return math.dist(item.pose.point, found.pose.point)

        held = layers.load.item.id if layers.load else None
        beneath = [item for item in layers.objects if overlap(found, item)]
        gone = [item for item in (*doubted, *self._lost.values()) if away(item) < _MOVED and item.id != held]
        for candidates in (beneath, gone):
            alike = [item for item in candidates if item.kind.name == found.kind.name]
            if alike:
                return min(alike, key=away)
        return None

    def _new_id(self, layers: Layers) -> str:
        taken = {*self._tolerance, *self._lost, *(item.id for item in layers.objects)}
        if layers.load:
            taken.add(layers.load.item.id)
        return next(name for name in map("o{:02}".format, itertools.count(1)) if name not in taken)


def overlap(first: MapObject, second: MapObject) -> bool:
    """Whether two objects share more floor than errors of pose explain."""
    if math.dist(first.pose.point, second.pose.point) > first.kind.extent + second.kind.extent:
        return False
    one, other = shapely.Polygon(first.footprint), shapely.Polygon(second.footprint)
    return bool(one.intersection(other).area > 0.15 * min(one.area, other.area))
