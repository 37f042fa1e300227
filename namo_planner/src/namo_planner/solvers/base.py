"""The interface of a solver, and what one is given to work with."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from random import Random
from typing import Callable, Iterator, List, NamedTuple, Optional

from namo_core.configuration.settings import Settings
from namo_core.skills.base import Skill
from namo_core.skills.registry import skills_for
from namo_core.values.actions import PlanRequest
from namo_core.values.objects import MapObject
from namo_planner.blockers import next_blocker
from namo_planner.budget import Budget
from namo_planner.guides.base import Guide, Question
from namo_planner.placement.placer import Placer
from namo_planner.simulated_map import Problem, SimulatedMap, Steps
from namo_planner.termination import Termination

_ITERATIONS_BEFORE_FEASIBILITY_TEST = 10
"""Most searches end within so many iterations, which is sooner than `Problem.could_open` would."""


class Solution(NamedTuple):
    steps: Steps
    by_trial_and_error: bool = False
    """Whether the search took more tries than the plan has steps. Only such a plan is post-processed."""


@dataclass
class Search:
    """One request, and the parts of the method that its solvers share."""

    request: PlanRequest
    settings: Settings
    root: SimulatedMap
    """The map before any object is moved."""
    is_solved: Termination
    placer: Placer
    guide: Optional[Guide]
    budget: Budget
    rng: Random
    exhausted: bool = False
    """Whether a solver has searched this problem thoroughly and failed, so that random tries promise little."""

    @property
    def has_failed_before(self) -> bool:
        """Whether the robot has given up the first object on the route once, for want of a plan."""
        return all(each.item.id in self.request.failed_objects for each in self.root.problem.crossings[:1])

    @property
    def is_first_attempt(self) -> bool:
        """Whether the decision rule will answer a failure with a closer look or another route.

        Those are likelier to help than a long search is.
        """
        return self.request.open_m is not None and not self.has_failed_before

    @property
    def usable_skills(self) -> List[Skill]:
        """The skills of the objects that the robot can begin to move."""
        return [
            skill for item in self.root.manipulable for skill in skills_for(item, self.root.costmap.robot)
        ]

    def with_problem(self, problem: Problem) -> Search:
        """Return a search for another problem, within the same budget."""
        return replace(self, root=SimulatedMap(problem), placer=self.placer.for_problem(problem))

    def recommendation(self, sim_map: SimulatedMap) -> Optional[MapObject]:
        """Return the manipulable object that the guide would move next on a map, or None if it names none."""
        return self._root_recommendation if sim_map is self.root else self._ask_guide(sim_map)

    def guide_agrees(self) -> bool:
        """Return whether the guide, at the root, recommends the object that geometry suggests, or none at all.

        A solver that chooses its objects by geometry must leave the problem to the tree search otherwise. A guide
        that declares `agrees_with_geometry` need not be asked, which saves a route search and changes no answer.
        """
        if getattr(self.guide, "agrees_with_geometry", False):
            return True
        recommended = self.recommendation(self.root)
        return recommended is None or recommended.id == next_blocker(self.root)

    def random_tries(self, tree_size: Callable[[], int] = lambda: 0) -> Iterator[int]:
        """Yield 1, 2, 3... for each try of a sampling solver, while the budget lasts and a plan may exist."""
        is_slow = any(skill.slow_to_sample for skill in self.usable_skills)
        test_after = 0 if is_slow else _ITERATIONS_BEFORE_FEASIBILITY_TEST
        tries = 0
        while (tries != test_after or self.root.problem.could_open) and self.budget.take_iteration(
            tree_size()
        ):
            tries += 1
            yield tries

    @cached_property
    def _root_recommendation(self) -> Optional[MapObject]:
        """Several solvers want this answer, and a call to a language model costs time and money."""
        return self._ask_guide(self.root)

    def _ask_guide(self, sim_map: SimulatedMap) -> Optional[MapObject]:
        method, candidates, problem = self.settings.resolved, sim_map.manipulable, sim_map.problem
        answer_matters = method.p_obs > 0 or method.p_rand > 0
        if self.guide is None or not candidates or not answer_matters:
            return None
        snapshot, target = sim_map.costmap.snapshot, problem.passage.target
        answer = self.guide(Question(snapshot, problem.task, target, candidates, self.rng, sim_map))
        return next((item for item in candidates if item.id == answer), None)


Solver = Callable[[Search], Optional[Solution]]
"""Returns steps that solve the problem, or None if it finds none or is not meant for such a problem.

A solver calls `search.budget.take_iteration()` before each try, and stops when that returns False.
"""
