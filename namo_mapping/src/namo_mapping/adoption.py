"""Taking over layers that another mapper made."""

from __future__ import annotations

import math
from typing import Dict, Iterable, List, Optional, Sequence, Tuple

import numpy as np

from namo_core.grid import FREE, OCCUPIED, Grid, Occupancy
from namo_core.objects import MapObject
from namo_core.raster import inflate
from namo_mapping.cells import centers_in, inside, values_at, whole
from namo_mapping.layers import Layers

_SAME_PLACE = 0.1
"""An object reported this near where the robot picked it up has not been seen afresh."""


def resample(source: Grid, occupancy: Occupancy, target: Grid) -> Occupancy:
    """Each cell takes the value at its centre, but no obstacle is lost to a coarser grid."""
    if source == target:
        return occupancy.copy()
    result = values_at(source, occupancy, centers_in(target, whole(target))).reshape(target.shape)
    solid = target.cells(source.centers(np.argwhere(occupancy == OCCUPIED)))
    result[tuple(solid[inside(solid, target.shape)].T)] = OCCUPIED
    return result


class Adopter:
    """The other mapper need not know that objects move: its grid may show them, and lag behind a relocation."""

    def __init__(
        self, margin: float, lifted: Sequence[MapObject] = (), vacated: Sequence[MapObject] = ()
    ) -> None:
        self._margin = margin
        self._occupancy: Optional[Occupancy] = None
        self._lifted: Dict[str, MapObject] = {item.id: item for item in lifted}
        self._vacated: List[MapObject] = list(vacated)

    @property
    def memory(self) -> Tuple[Sequence[MapObject], ...]:
        """`lifted` and `vacated`: the old places that the other mapper's list and its grid still show."""
        return tuple(self._lifted.values()), tuple(self._vacated)

    def take_occupancy(self, layers: Layers, occupancy: Occupancy) -> None:
        """`occupancy` is on the layers' grid."""
        self._occupancy = occupancy
        self._write(layers)

    def take_objects(self, layers: Layers, objects: Iterable[MapObject]) -> None:
        """`objects` are all that there are, but for those that the robot has moved since they were seen."""
        reported, before = {item.id: item for item in objects}, layers.objects
        for name, old in list(self._lifted.items()):
            if name in reported and math.dist(reported[name].pose.point, old.pose.point) < _SAME_PLACE:
                del reported[name]
            elif name in reported and not (layers.load and layers.load.item.id == name):
                del self._lifted[name]
        for item in before:
            if item.id not in reported and item.id not in self._lifted:
                layers.forget(item.id)
        layers.detect(reported.values())
        if layers.objects != before:
            self._write(layers)

    def lifted(self, item: MapObject) -> None:
        self._lifted.setdefault(item.id, item)
        self._vacated.append(item)

    def _write(self, layers: Layers) -> None:
        theirs = self._occupancy
        if theirs is None:
            return
        grid, cells = layers.grid, theirs.copy()

        def clear(item: MapObject) -> bool:
            window, mask = inflate(grid, item, self._margin + grid.resolution * 0.71)
            shown = bool((theirs[window][mask] != FREE).any())
            cells[window][mask] = FREE
            return shown

        for item in layers.objects:
            clear(item)
        self._vacated = [item for item in self._vacated if clear(item)]
        layers.overwrite(whole(grid), cells)
