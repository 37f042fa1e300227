"""The blacklist: grasps, objects and cells that the robot has tried without success."""

from __future__ import annotations

from typing import Dict, Iterable, List, NamedTuple, Set, Tuple

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.kernels.dilation import dilate, disc
from namo_core.skills.grasps import start_points
from namo_core.values.geometry import Point
from namo_core.values.grasp import Grasp, GraspSet
from namo_core.values.grid import UNKNOWN, Cell, Cells, Mask, Window
from namo_core.values.objects import MapObject
from namo_decision.events import Event


class _Impassable(NamedTuple):
    """A place that the robot has not got through. It is narrow if no track was found through it."""

    place: Point
    is_narrow: bool


class Blacklist:
    """What routes and plans must not count on. Grasps that have failed stay for the run, and the rest until `clear`."""

    def __init__(self) -> None:
        self._start_run()

    def _start_run(self) -> None:
        self.needs_closer_look: Set[str] = set()
        """The ids of the objects that must not be planned for until the robot is near them."""
        self._failed_grasps: Dict[Tuple[str, Grasp], str] = {}
        self._unplanned: Set[Tuple[str, Grasp]] = set()
        self._known_cells_then = 0
        self._impassable: List[_Impassable] = []
        self._unseen: List[Window] = []
        self._unconfirmed: Set[Cell] = set()

    # Grasps and objects.

    @property
    def grasps(self) -> GraspSet:
        """The grasps that a route must not count on: those that have failed, and all of an object with no plan."""
        return self.failed_grasps | self._unplanned

    @property
    def failed_grasps(self) -> GraspSet:
        """The grasps at which the robot has failed. The planner must not use them."""
        return frozenset(self._failed_grasps)

    def add_grasp(self, item: MapObject, grasp: Grasp, reason: str) -> None:
        self._failed_grasps[item.id, grasp] = reason

    def remove_other_grasps(self, item: MapObject, grasp: Grasp) -> None:
        """Allow an object's grasps again, except for one. It has moved, so what stopped them may be out of the way."""
        self._failed_grasps = {
            key: reason for key, reason in self._failed_grasps.items() if key[0] != item.id or key[1] == grasp
        }

    def why_grasp_failed(self, item: MapObject) -> str:
        """Return the reason for which a grasp of an object was last blacklisted, or an empty string."""
        return next(
            (reason for (name, _), reason in reversed(self._failed_grasps.items()) if name == item.id), ""
        )

    def add_objects(self, costmap: Costmap, objects: Iterable[MapObject]) -> None:
        """Blacklist objects for which the planner has found no plan on a costmap."""
        self._unplanned.update(
            (item.id, grasp) for item in objects for grasp in start_points(item, costmap.robot)
        )
        self._known_cells_then = int(np.count_nonzero(costmap.known))

    def has_object(self, item: MapObject) -> bool:
        return any(name == item.id for name, _ in self._unplanned)

    def expire_if_map_grew(self, costmap: Costmap, area: float) -> bool:
        """Remove the objects if over `area` square metres were mapped since the last was added. Return if it did."""
        mapped = (np.count_nonzero(costmap.known) - self._known_cells_then) * costmap.grid.resolution**2
        if not self._unplanned or mapped <= area:
            return False
        self._unplanned.clear()
        return True

    # Cells.

    def add_impassable(self, place: Point, is_narrow: bool = False) -> None:
        """Keep the robot's centre away from a place. `is_narrow` says that no track was found through it."""
        self._impassable.append(_Impassable(place, is_narrow))

    @property
    def narrow_places(self) -> Tuple[Point, ...]:
        """The impassable places through which no track was found."""
        return tuple(each.place for each in self._impassable if each.is_narrow)

    def remove_narrow_place(self, place: Point) -> None:
        """Let routes lead through a narrow place again, if it is still blacklisted."""
        entry = _Impassable(place, is_narrow=True)
        if entry in self._impassable:
            self._impassable.remove(entry)

    def add_unseen(self, costmap: Costmap, cell: Cell) -> None:
        """Count the unknown cells round one as obstacles, for as long as they stay unknown."""
        self._unseen.append(_window_round(costmap, cell))

    def add_unconfirmed(self, cells: Cells) -> None:
        """Count the cells of an unconfirmed obstacle as obstacles, for as long as they stay unknown."""
        self._unconfirmed.update(map(Cell._make, cells.tolist()))

    def remove_unconfirmed(self, cells: Cells) -> None:
        self._unconfirmed.difference_update(map(Cell._make, cells.tolist()))

    def has_unconfirmed(self, cell: Cell) -> bool:
        return cell in self._unconfirmed

    def restrict(self, costmap: Costmap, free: Mask, also: Iterable[Cell] = ()) -> Mask:
        """Return `free` without the cells that the blacklist rules out, and those too near the cells `also`."""
        occupancy = costmap.snapshot.occupancy
        self._unseen = [window for window in self._unseen if (occupancy[window] == UNKNOWN).any()]
        self._unconfirmed = {cell for cell in self._unconfirmed if occupancy[cell] == UNKNOWN}
        cells = [*self._unconfirmed, *also]
        if not (self._unseen or self._impassable or cells):
            return free
        obstacles = np.zeros(free.shape, bool)
        for window in self._unseen:
            obstacles[window] = occupancy[window] == UNKNOWN
        for row, col in cells:
            obstacles[row, col] = True
        blocked: Mask = dilate(obstacles, disc(costmap.grid.span(costmap.robot.width / 2)))
        for each in self._impassable:
            blocked[_window_round(costmap, costmap.grid.cell(each.place))] = True
        return free & ~blocked

    # Forgetting.

    def clear(self) -> bool:
        """Remove all objects and cells, but keep the failed grasps. Return False if there was nothing to remove."""
        had_entries = any((self._unplanned, self._unseen, self._impassable, self._unconfirmed))
        self._unplanned, self._unseen, self._impassable, self._unconfirmed = set(), [], [], set()
        return had_entries

    def reset(self, event: Event) -> None:
        if event is Event.NEW_RUN:
            self._start_run()
        elif event is Event.COSTMAP_REBUILT:
            self.clear()


def _window_round(costmap: Costmap, cell: Cell) -> Window:
    return costmap.grid.window(cell, costmap.robot.radius / 3)
