"""A* over the relaxed problem. It yields the plans with the fewest relocations first."""

from __future__ import annotations

import heapq
import itertools
import math
from typing import Callable, Collection, Dict, Iterator, List, NamedTuple, Tuple

from namo_core.values.objects import MapObject
from namo_planner.solvers.fewest.relaxation import Relaxation, RelaxedMove, RelaxedState

_SHARE_FOR_THE_BEST = 0.6
"""The share of the states in which the search insists on the best plan. It then hurries to find any."""
_HURRIED_WEIGHT = 3.0
"""How many times the lower bound counts once the search hurries."""


class _Node(NamedTuple):
    """An entry of the priority queue. The first five fields give its order."""

    estimate: float
    to_go: float
    off_route: int
    """How many of the objects that were moved are not on the route which the decision rule has chosen."""
    cells_driven: float
    """The straight-line distance that the robot has covered."""
    serial: int
    cost: float
    state: RelaxedState
    moves: Tuple[RelaxedMove, ...]


class RelaxedSearch:
    """`cost_of` gives the cost of moving an object, which is at least 1. `states_left` is the budget.

    Of equally cheap plans, it prefers those that move the objects whose ids are `on_route`.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        cost_of: Callable[[MapObject], float],
        on_route: Collection[str],
        states: int,
        should_stop: Callable[[], bool],
    ) -> None:
        self._relaxation, self._cost_of, self._should_stop = relaxation, cost_of, should_stop
        self.states_left, self._hurry_at = states, states * (1 - _SHARE_FOR_THE_BEST)
        self._on_route = on_route
        self._weight, self._serials = 1.0, itertools.count()
        self._queue: List[_Node] = []
        self._evaluated: Dict[RelaxedState, Tuple[float, int]] = {}
        self._least_costs: Dict[Tuple[int, int], float] = {}

    def plans(self) -> Iterator[Tuple[RelaxedMove, ...]]:
        """Yield the moves of one plan after another, until none is left or the budget is used up."""
        self._add(self._relaxation.first, 0.0, 0.0, ())
        while self._queue and self.states_left > 0 and not self._should_stop():
            if self.states_left < self._hurry_at and self._weight == 1:
                self._hurry()
            node = heapq.heappop(self._queue)
            if not node.to_go:
                yield node.moves
                continue
            for move in self._relaxation.moves(node.state):
                driven = math.dist(node.state.robot, move.start.cell) + math.dist(move.start.cell, move.end)
                self._add(
                    self._relaxation.after(node.state, move),
                    node.cost + self._cost_of(move.start.body.item),
                    node.cells_driven + driven,
                    (*node.moves, move),
                )

    def _add(self, state: RelaxedState, cost: float, driven: float, moves: Tuple[RelaxedMove, ...]) -> None:
        """Put a state into the queue, unless it has no solution, or has been reached as cheaply before."""
        if state not in self._evaluated:
            self._evaluated[state] = self._relaxation.lower_bound(state)
            self.states_left -= 1
        to_go, region = self._evaluated[state]
        if to_go == math.inf or (to_go and self._least_costs.get((state.bodies, region), math.inf) <= cost):
            return
        self._least_costs[state.bodies, region] = cost
        estimate = cost + self._weight * to_go
        off_route = sum(move.start.body.item.id not in self._on_route for move in moves)
        heapq.heappush(
            self._queue,
            _Node(estimate, to_go, off_route, round(driven, 6), next(self._serials), cost, state, moves),
        )

    def _hurry(self) -> None:
        self._weight = _HURRIED_WEIGHT
        self._queue = sorted(
            node._replace(estimate=node.cost + self._weight * node.to_go) for node in self._queue
        )
