"""The paper's tree search, NAMO-LLM_u: Alg. 2 and 3, with Eq. 3 and 4."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import islice
from random import Random
from typing import List, Optional, Sequence, Tuple, TypeVar

from namo_core.skills.planning import uniform
from namo_core.values.objects import MapObject
from namo_planner.simulated_map import SimulatedMap, State, Steps
from namo_planner.solvers.base import Search, Solution

T = TypeVar("T")

_SHARE_ALONG_THE_FLOOR = 0.1
"""The share of its iterations that the tree keeps where a thorough search has failed, and nothing can be lifted.

An object has few ways along the floor, so that search has tried most of them.
"""
_CACHED_MAPS = 4
"""Nodes hold no grids. So many simulated maps are kept, and any other is rebuilt when its node is drawn again."""


def tree_search(search: Search) -> Optional[Solution]:
    """Grow the paper's tree until a node solves the problem."""
    return _grow_until_solved(search, Tree(search))


def guide_first_tree_search(search: Search) -> Optional[Solution]:
    """Follow the guide alone until that fails or comes back to an object, and then go on as `tree_search` does."""
    return _grow_until_solved(search, Tree(search, guide_first=True))


def sample_node(best: Sequence[T], nodes: Sequence[T], p_rand: float, rng: Random) -> T:
    """Draw one of the best-scored nodes with probability `p_rand`, and otherwise any node (Eq. 3)."""
    return uniform(best if rng.random() < p_rand else nodes, rng)


def sample_object(recommended: Optional[T], manipulable: Sequence[T], p_obs: float, rng: Random) -> T:
    """Draw the recommended object, if there is one, with probability `p_obs`, and otherwise any object (Eq. 4)."""
    if rng.random() < p_obs and recommended is not None:
        return recommended
    return uniform(manipulable, rng)


@dataclass(eq=False)
class Node:
    state: State
    steps: Steps = ()
    """The relocations that lead here from the root."""
    score: int = 0
    """How many times the recommended object was moved on the way here; v in the paper."""
    manipulable: Optional[Tuple[MapObject, ...]] = None
    """It is None until the node is first expanded, which is also when the guide is asked."""
    recommended: Optional[MapObject] = None
    recommended_was_tried: bool = False


class Tree:
    """The nodes so far. With `guide_first`, `p_rand` and `p_obs` are 1 until following the guide goes wrong."""

    def __init__(self, search: Search, guide_first: bool = False) -> None:
        self._search, self._method = search, search.settings.resolved
        self._follows_guide = guide_first
        root = search.root
        self.nodes: List[Node] = [Node(root.state)]
        self.best: List[Node] = self.nodes[:]
        self._map_of = lru_cache(_CACHED_MAPS)(
            lambda node: SimulatedMap(root.problem, node.state) if node.steps else root
        )

    def grow(self) -> Optional[Steps]:
        """Run one iteration of Alg. 2. Return the steps to the new node if it solves the problem."""
        p_rand = 1.0 if self._follows_guide else self._method.p_rand
        parent = sample_node(self.best, self.nodes, p_rand, self._search.rng)
        node = self._expand(parent)
        if node is None:
            self._follows_guide = False
            return None
        moved_before = any(step.item.id == node.steps[-1].item.id for step in parent.steps)
        if node.score == parent.score or moved_before:
            self._follows_guide = False
        self.nodes.append(node)
        if node.score > self.best[0].score:
            self.best = [node]
        elif node.score == self.best[0].score:
            self.best.append(node)
        return node.steps if self._search.is_solved(self._map_of(node)) else None

    def _expand(self, node: Node) -> Optional[Node]:
        """Draw an object and a placement, and return the child node if they are feasible (Alg. 3)."""
        search, sim_map = self._search, self._map_of(node)
        if node.manipulable is None:
            node.manipulable = sim_map.manipulable
            node.recommended = search.recommendation(sim_map)
        if not node.manipulable:
            return None
        p_obs = 1.0 if self._follows_guide else self._method.p_obs
        item = sample_object(node.recommended, node.manipulable, p_obs, search.rng)
        is_recommended, move = item is node.recommended, sim_map.move_of(item)
        if is_recommended and not node.recommended_was_tried:
            node.recommended_was_tried = True
            steps = search.placer.search(move, search.rng)
        else:
            steps = search.placer.sample(move, search.rng)
        if not steps:
            return None
        score = node.score + 1 if is_recommended else node.score
        return Node(reduce(State.after, steps, node.state), node.steps + steps, score)


def _grow_until_solved(search: Search, tree: Tree) -> Optional[Solution]:
    for tries in islice(search.random_tries(lambda: len(tree.nodes)), _tries_allowed(search)):
        steps = tree.grow()
        if steps is not None:
            return Solution(steps, by_trial_and_error=tries > len(steps))
    return None


def _tries_allowed(search: Search) -> int:
    """Return how many tries the tree may take. They promise little once a thorough search has failed."""
    if search.exhausted and search.is_first_attempt:
        return 0
    if search.exhausted and all(skill.on_floor for skill in search.usable_skills):
        return math.ceil(search.settings.iterations * _SHARE_ALONG_THE_FLOOR)
    return search.settings.iterations
