"""A* over the relaxed problem. It yields the plans with the fewest relocations first."""

from __future__ import annotations

import heapq
import itertools
import math
from functools import reduce
from typing import Callable, Collection, Dict, Iterator, List, NamedTuple, Sequence, Set, Tuple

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
    """A lower bound on the relocations that remain. Until the node is first taken, it is the parent's less one."""
    off_route: int
    """How many of the objects that were moved are not on the route which the decision rule has chosen."""
    cells_driven: float
    """The straight-line distance that the robot has covered."""
    serial: int
    cost: float
    before_last_move: RelaxedState
    moves: Tuple[RelaxedMove, ...]


class RelaxedSearch:
    """`cost_of` gives the cost of moving an object, which is at least 1.

    Of equally cheap plans, it prefers those that move the objects whose ids are `on_route`. It drops a state that has
    no solution, one that it has reached as cheaply before, and the moves that are ruled out. `states_left` is the
    budget: evaluating a state takes one from it, and so does expanding one.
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
        self._ruled_out: Set[Tuple[int, RelaxedMove]] = set()
        self._yielded: Set[Tuple[RelaxedMove, ...]] = set()
        self._start_over()

    def rule_out(self, moves: Sequence[RelaxedMove]) -> None:
        """Yield no more plans that make the last of some moves in the state to which the others lead."""
        state = reduce(self._relaxation.after, moves[:-1], self._relaxation.first)
        self._ruled_out.add((state.bodies, moves[-1]))
        self._start_over()

    def plans(self) -> Iterator[Tuple[RelaxedMove, ...]]:
        """Yield the moves of one plan after another, until none is left or the budget is used up.

        A plan may fail on the real costmap, so the search also goes on from its last state.
        """
        first = self._relaxation.first
        while self._queue and self.states_left > 0 and not self._should_stop():
            if self.states_left < self._hurry_at and self._weight == 1:
                self._hurry()
            node = heapq.heappop(self._queue)
            state = self._relaxation.after(node.before_last_move, node.moves[-1]) if node.moves else first
            to_go, region = self._evaluate(state)
            if to_go > node.to_go:
                if to_go < math.inf:
                    self._push(node._replace(to_go=to_go))
                continue
            if node.moves and not to_go and node.moves not in self._yielded:
                self._yielded.add(node.moves)
                self._push(node)
                yield node.moves
            elif node.cost < self._least_costs.get((state.bodies, region), math.inf):
                self._least_costs[state.bodies, region] = node.cost
                self._expand(node, state)

    def _start_over(self) -> None:
        """Empty the queue but for the first state. The lower bounds that have been found are kept."""
        self._queue = [_Node(0.0, 0.0, 0, 0.0, next(self._serials), 0.0, self._relaxation.first, ())]
        self._least_costs.clear()

    def _evaluate(self, state: RelaxedState) -> Tuple[float, int]:
        if state not in self._evaluated:
            self._evaluated[state] = self._relaxation.lower_bound(state)
            self.states_left -= 1
        return self._evaluated[state]

    def _expand(self, node: _Node, state: RelaxedState) -> None:
        """Queue a node's children. Most are never taken, so they are evaluated only then."""
        self.states_left -= 1
        for move in self._relaxation.moves(state):
            if (state.bodies, move) in self._ruled_out:
                continue
            item, start = move.start.body.item, move.start.cell
            driven = node.cells_driven + math.dist(state.robot, start) + math.dist(start, move.end)
            child = node._replace(
                to_go=max(node.to_go - 1, 0),
                off_route=node.off_route + (item.id not in self._on_route),
                cells_driven=round(driven, 6),
                serial=next(self._serials),
                cost=node.cost + self._cost_of(item),
                before_last_move=state,
                moves=(*node.moves, move),
            )
            self._push(child)

    def _push(self, node: _Node) -> None:
        heapq.heappush(self._queue, node._replace(estimate=node.cost + self._weight * node.to_go))

    def _hurry(self) -> None:
        nodes, self._queue, self._weight = self._queue, [], _HURRIED_WEIGHT
        for node in nodes:
            self._push(node)
