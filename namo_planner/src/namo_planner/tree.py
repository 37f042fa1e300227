"""NAMO-LLM_u: Alg. 2 and 3."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache, reduce
from random import Random
from typing import List, Optional, Tuple

from namo_core.skills.planning import Step
from namo_core.values.objects import MapObject
from namo_planner.guides.base import Guide, Question
from namo_planner.guides.geometric import next_in_the_way
from namo_planner.sampling import Placer, sample_node, sample_object
from namo_planner.termination import Termination
from namo_planner.worlds import State, World

_KEPT_WORLDS = 4


@dataclass(eq=False)
class Node:
    """`score` counts the steps that moved the recommended object; v in the paper."""

    state: State
    steps: Tuple[Step, ...] = ()
    score: int = 0
    manipulable: Optional[Tuple[MapObject, ...]] = None
    recommended: Optional[MapObject] = None
    followed_guide: bool = False


@dataclass(frozen=True)
class Strategy:
    """All that tells one method's search from another's.

    With `greedy_start`, the search follows the guide alone until that fails or goes round in a circle.
    """

    guide: Optional[Guide]
    placer: Placer
    is_solved: Termination
    p_rand: float
    p_obs: float
    greedy_start: bool = False


class Tree:
    def __init__(self, root: World, strategy: Strategy, rng: Random) -> None:
        self._strategy, self._rng = strategy, rng
        self._greedy = strategy.greedy_start
        self.nodes: List[Node] = [Node(root.state)]
        self.best: List[Node] = self.nodes[:]
        # Nodes hold no grids. A simulated map is rebuilt when its node comes up again.
        problem = root.problem
        self._world = lru_cache(_KEPT_WORLDS)(lambda node: World(problem, node.state) if node.steps else root)

    def guide_agrees(self) -> bool:
        """Ask the guide at the root, and return whether it names the geometry's choice, or none."""
        root, world = self.nodes[0], self._world(self.nodes[0])
        root.manipulable, root.recommended = world.manipulable, self._ask(world)
        return root.recommended is None or root.recommended.id == next_in_the_way(world)

    def grow(self) -> Optional[Tuple[Step, ...]]:
        """One iteration of Alg. 2. Returns the plan if the new node solves the problem."""
        p_rand = 1.0 if self._greedy else self._strategy.p_rand
        parent = sample_node(self.best, self.nodes, p_rand, self._rng)
        node = self._expand(parent)
        if node is None:
            self._greedy = False
            return None
        if node.score == parent.score or any(step.item.id == node.steps[-1].item.id for step in parent.steps):
            self._greedy = False
        self.nodes.append(node)
        if node.score > self.best[0].score:
            self.best = [node]
        elif node.score == self.best[0].score:
            self.best.append(node)
        return node.steps if self._strategy.is_solved(self._world(node)) else None

    def _expand(self, node: Node) -> Optional[Node]:
        """Alg. 3."""
        world = self._world(node)
        if node.manipulable is None:
            node.manipulable = world.manipulable
            node.recommended = self._ask(world)
        if not node.manipulable:
            return None
        p_obs = 1.0 if self._greedy else self._strategy.p_obs
        item = sample_object(node.recommended, node.manipulable, p_obs, self._rng)
        promising = item is node.recommended and not node.followed_guide
        node.followed_guide |= promising
        steps = self._strategy.placer(world.handle(item), promising, self._rng)
        if not steps:
            return None
        state = reduce(State.after, steps, node.state)
        return Node(state, node.steps + steps, node.score + (item is node.recommended))

    def _ask(self, world: World) -> Optional[MapObject]:
        guide, problem = self._strategy.guide, world.problem
        if guide is None or not world.manipulable or not (self._strategy.p_obs or self._strategy.p_rand):
            return None
        snapshot, target = world.costmap.snapshot, problem.passage.target
        answer = guide(Question(snapshot, problem.task, target, world.manipulable, self._rng, world))
        return next((item for item in world.manipulable if item.id == answer), None)
