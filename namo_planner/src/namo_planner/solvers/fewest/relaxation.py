"""A simpler form of a problem, whose states take a fraction of a millisecond to evaluate.

The robot is its inner disc. An object whose skill leaves a free choice of placement, as lifting and hauling do, just
vanishes when it is moved. An object that is bound to a lane slides to one of a few stops on it. Sets of objects are
the bits of an integer.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Dict, Iterable, Iterator, List, NamedTuple, Optional, Sequence, Tuple

import shapely

from namo_core.costmap.base_cells import base_cell
from namo_core.costmap.raster import Patch
from namo_core.routing.passage import Passage
from namo_core.skills.grasps import start_points
from namo_core.skills.registry import skill_of
from namo_core.values.grasp import Grasp
from namo_core.values.grid import Cell, Counts
from namo_core.values.objects import MapObject
from namo_planner.placement.placer import Placer
from namo_planner.simulated_map import Problem
from namo_planner.solvers.fewest.area import Area


class RelaxedState(NamedTuple):
    bodies: int
    """The set of the objects that are on the floor."""
    robot: Cell


@dataclass(eq=False)
class Body:
    """An object at one pose."""

    bit: int
    item: MapObject
    polygon: shapely.Polygon
    inflated: Patch
    """The cells of the `Area` that it keeps the robot out of."""
    starts: List[Start] = field(default_factory=list)


class Start(NamedTuple):
    """A grasp that no wall rules out. `blockers` is the set of the unmoved objects that must go before it is used."""

    flat_cell: int
    """The index of `cell` in the `Area`."""
    blockers: int
    body: Body
    grasp: Grasp
    cell: Cell


@dataclass(eq=False)
class RelaxedMove:
    """A relocation. `to` is None if the object vanishes, and `swept` is the floor that must be clear of others."""

    start: Start
    end: Cell
    to: Optional[MapObject] = None
    swept: Optional[shapely.Geometry] = None
    known: int = 0
    """The set of the objects that have been tested against `swept`."""
    touched: int = 0
    """Those of them that it touches."""


class Relaxation:
    """The states and moves of one problem. Whatever it works out about an object at a pose is kept."""

    def __init__(self, problem: Problem, passage: Passage, placer: Placer) -> None:
        self._problem, self._placer, self._costmap = problem, placer, problem.root.inner
        self._area = Area(self._costmap, passage)
        self._floor = self._costmap.static_known_free & passage.ground
        self._bodies: List[Body] = []
        self._by_item: Dict[MapObject, Body] = {}
        self._moves: Dict[Tuple[int, Grasp], List[RelaxedMove]] = {}
        unmoved = [self._add_body(item) for item in problem.root.objects]
        self.first = RelaxedState(sum(body.bit for body in unmoved), problem.root.start)
        for body in unmoved:
            self._find_starts(body)
        self._first_starts = [start for body in unmoved for start in body.starts]

    def body_of(self, item: MapObject) -> Body:
        if item not in self._by_item:
            self._find_starts(self._add_body(item))
        return self._by_item[item]

    def bodies_of(self, items: Iterable[MapObject]) -> int:
        return sum(self.body_of(item).bit for item in items)

    def lower_bound(self, state: RelaxedState) -> Tuple[float, int]:
        """Return how many relocations are needed at the least, and a number that names the floor within reach.

        In each round, all the objects that the robot could begin to move vanish at once. A plan moves only one, so it
        cannot take fewer relocations than there are rounds.
        """
        bodies, counts, starts = state.bodies, self._counts(state.bodies), self._starts(state.bodies)
        reached, rounds = self._area.possibly_reached(counts, state.robot), 0
        region = int(reached.argmax())
        while not self._area.is_open(reached):
            is_reached = reached.data
            usable = {
                body
                for flat_cell, blockers, body, _, _ in starts
                if is_reached[flat_cell] and bodies & body.bit and not bodies & blockers
            }
            if not usable:
                return math.inf, region
            for body in usable:
                counts[body.inflated.window] -= body.inflated.mask
                bodies ^= body.bit
            reached, rounds = self._area.possibly_reached(counts, state.robot), rounds + 1
        return rounds, region

    def moves(self, state: RelaxedState) -> Iterator[RelaxedMove]:
        """Yield the moves that are possible in a state."""
        reached = self._area.reached(self._counts(state.bodies), state.robot)
        for start in self._starts(state.bodies):
            if (
                reached[start.flat_cell]
                and state.bodies & start.body.bit
                and not state.bodies & start.blockers
            ):
                yield from (move for move in self._moves_from(start) if self._has_room(move, state.bodies))

    def after(self, state: RelaxedState, move: RelaxedMove) -> RelaxedState:
        added = 0 if move.to is None else self.body_of(move.to).bit
        return RelaxedState(state.bodies ^ move.start.body.bit | added, move.end)

    def solves(self, state: RelaxedState, moves: Sequence[RelaxedMove]) -> bool:
        """Return whether some moves are possible one after another, and solve the problem."""
        for move in moves:
            is_there = state.bodies & move.start.body.bit
            if not (is_there and self._has_room(move, state.bodies)):
                return False
            if not self._area.reached(self._counts(state.bodies), state.robot)[move.start.flat_cell]:
                return False
            state = self.after(state, move)
        return self._area.is_open(self._area.possibly_reached(self._counts(state.bodies), state.robot))

    def _add_body(self, item: MapObject) -> Body:
        polygon, inflated = shapely.polygons(item.footprint), self._costmap.inflated_footprint(item)
        body = self._by_item[item] = Body(1 << len(self._bodies), item, polygon, self._area.cut(inflated))
        self._bodies.append(body)
        return body

    def _find_starts(self, body: Body) -> None:
        root, item = self._problem.root, body.item
        for grasp, point in start_points(item, root.robot).items():
            cell = base_cell(root.grid, point, self._floor, self._costmap.inflated_footprint(item))
            if cell is None or (item.id, grasp) in self._problem.blacklisted_grasps:
                continue
            blockers = self._placer.for_skill(skill_of(grasp)).first_blockers(item, grasp, cell)
            if blockers is not None:
                bits = sum(self._by_item[other].bit for other in set(blockers))
                body.starts.append(Start(self._area.index(cell), bits, body, grasp, cell))

    def _moves_from(self, start: Start) -> List[RelaxedMove]:
        key = start.body.bit, start.grasp
        if key not in self._moves:
            slides = self._placer.for_skill(skill_of(start.grasp)).slides(start.body.item, start.grasp)
            if slides is None:
                self._moves[key] = [RelaxedMove(start, start.cell)]
            else:
                self._moves[key] = [RelaxedMove(start, each.end, each.to, each.swept) for each in slides]
        return self._moves[key]

    def _has_room(self, move: RelaxedMove, bodies: int) -> bool:
        """Return whether none of a set of objects, but the one that moves, stands on the floor that a move sweeps."""
        others = bodies & ~move.start.body.bit
        if move.swept is not None and others & ~move.known:
            untested = list(self._members(others & ~move.known))
            touches = shapely.intersects(move.swept, [body.polygon for body in untested])
            move.touched |= sum(body.bit for body, is_touched in zip(untested, touches) if is_touched)
            move.known |= others
        return not others & move.touched

    def _starts(self, bodies: int) -> List[Start]:
        """Return the starts of all the unmoved objects, and of the moved ones in a set."""
        moved = self._members(bodies & ~self.first.bodies)
        return self._first_starts + [start for body in moved for start in body.starts]

    def _counts(self, bodies: int) -> Counts:
        """Return, for each cell, how many of a set of objects keep the robot out of it."""
        counts = self._area.counts.copy()
        for window, mask in (body.inflated for body in self._members(self.first.bodies & ~bodies)):
            counts[window] -= mask
        for window, mask in (body.inflated for body in self._members(bodies & ~self.first.bodies)):
            counts[window] += mask
        return counts

    def _members(self, bodies: int) -> Iterable[Body]:
        while bodies:
            yield self._bodies[bodies.bit_length() - 1]
            bodies ^= 1 << bodies.bit_length() - 1
