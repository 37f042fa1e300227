"""What the robot has tried without success. None of it is proof, so none of it goes into the map."""

from __future__ import annotations

from collections import Counter
from typing import Dict, FrozenSet, Iterable, List, Set, Tuple

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.kernels.dilation import dilate, disc
from namo_core.skills.grasps import start_points
from namo_core.values.grasp import Grasp
from namo_core.values.grid import UNKNOWN, Cell, Cells, Mask, Window
from namo_core.values.objects import MapObject

_GRASP_TRIES = 3


class Doubts:
    def __init__(self) -> None:
        self.last_cause = ""
        self.causes: Dict[str, str] = {}
        """Why the robot has given up on a grasp, by object."""
        self.too_far: Set[str] = set()
        """The objects for which a plan has failed before the robot was near them. Their poses may have been rough."""
        self._grasp_failures: Dict[Tuple[str, Grasp], int] = Counter()
        self._unplanned: Set[Tuple[str, Grasp]] = set()
        self._hidden: List[Window] = []
        self._barred: List[Window] = []
        self._set_aside: Set[Cell] = set()
        self._known_when_unplanned = 0

    @property
    def failed_grasps(self) -> FrozenSet[Tuple[str, Grasp]]:
        return frozenset(grasp for grasp, count in self._grasp_failures.items() if count >= _GRASP_TRIES)

    @property
    def blacklisted_grasps(self) -> FrozenSet[Tuple[str, Grasp]]:
        """The grasps that a route must not count on."""
        return self.failed_grasps | self._unplanned

    def grasp_failed(self, item: MapObject, grasp: Grasp, cause: str, for_good: bool = False) -> None:
        self._grasp_failures[item.id, grasp] += _GRASP_TRIES if for_good else 1
        self.last_cause = cause
        if (item.id, grasp) in self.failed_grasps:
            self.causes[item.id] = cause

    def moved(self, item: MapObject, grasp: Grasp) -> None:
        """A push has made headway. What stopped the others may no longer be ahead."""
        for key in [key for key in self._grasp_failures if key[0] == item.id and key[1] != grasp]:
            del self._grasp_failures[key]
        self.causes.pop(item.id, None)

    def had_no_plan(self, item: MapObject) -> bool:
        return any(name == item.id for name, _ in self._unplanned)

    def plan_failed(self, costmap: Costmap, blockers: Iterable[MapObject], cause: str) -> None:
        self._unplanned.update(
            (item.id, grasp) for item in blockers for grasp in start_points(item, costmap.robot)
        )
        self._known_when_unplanned = int(np.count_nonzero(costmap.known))
        self.last_cause = cause

    def look_failed(self, costmap: Costmap, cell: Cell) -> None:
        """The unknown cells around this one count as solid for as long as they stay unknown."""
        self._hidden.append(costmap.grid.window(cell, costmap.robot.radius / 3))
        self.last_cause = self.last_cause or "the way leads past a place that the robot cannot see into"

    def drive_failed(self, costmap: Costmap, cell: Cell) -> None:
        self._barred.append(costmap.grid.window(cell, costmap.robot.radius / 3))

    def set_aside(self, cells: Cells) -> None:
        """The cells count as solid for as long as they stay unknown."""
        self._set_aside.update(map(Cell._make, cells.tolist()))

    def take_back(self, cells: Cells) -> None:
        """Undo `set_aside`."""
        self._set_aside.difference_update(map(Cell._make, cells.tolist()))

    def is_set_aside(self, cell: Cell) -> bool:
        return cell in self._set_aside

    def restrict(self, costmap: Costmap, free: Mask, also: Iterable[Cell] = ()) -> Mask:
        """`free`, less the cells that the robot has found it cannot pass, and those too near the cells `also`."""
        occupancy = costmap.snapshot.occupancy
        self._hidden = [window for window in self._hidden if (occupancy[window] == UNKNOWN).any()]
        self._set_aside = {cell for cell in self._set_aside if occupancy[cell] == UNKNOWN}
        cells = [*self._set_aside, *also]
        if not (self._hidden or self._barred or cells):
            return free
        solid = np.zeros(free.shape, bool)
        for window in self._hidden:
            solid[window] = occupancy[window] == UNKNOWN
        for row, col in cells:
            solid[row, col] = True
        blocked = dilate(solid, disc(costmap.grid.span(costmap.robot.radius)))
        for window in self._barred:
            blocked[window] = True
        return free > blocked

    def reconsider(self, costmap: Costmap, area: float) -> bool:
        """Give the objects that had no plan another chance, if over `area` square metres were mapped since."""
        learnt = (np.count_nonzero(costmap.known) - self._known_when_unplanned) * costmap.grid.resolution**2
        if not self._unplanned or learnt <= area:
            return False
        self._unplanned.clear()
        return True

    def forgive(self) -> bool:
        """Give every route and object another chance, except for failed grasps. False if none needed one."""
        doubted = bool(self._unplanned or self._hidden or self._barred or self._set_aside)
        self._unplanned, self._hidden, self._barred, self._set_aside = set(), [], [], set()
        return doubted
