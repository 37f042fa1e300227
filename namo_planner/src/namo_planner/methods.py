"""Each method's planner, put together from the same parts."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from random import Random
from typing import Callable, Iterator, Optional, Set, Tuple, Union

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router, goal_cells
from namo_core.routing.detours import worth_opening
from namo_core.routing.passage import Passage
from namo_core.routing.removal_order import is_packed
from namo_core.routing.route_search import cheapest_route
from namo_core.skills.grasps import without_movable_objects
from namo_core.skills.planning import Step
from namo_core.skills.registry import skills_for
from namo_core.values.actions import LlmUsage, Plan, PlanRequest, Relocation
from namo_core.values.ports import Planner
from namo_planner.built_in_skills import HAUL_SKILL, LIFT_SKILL
from namo_planner.greedy import Greedy
from namo_planner.guides import make_guide
from namo_planner.guides.base import Guide
from namo_planner.lifting.careful import CarefulPlacer
from namo_planner.placing import NamoPlacer
from namo_planner.polish import prune, replay, tidy
from namo_planner.sampling import Placer, RandomPlacer
from namo_planner.termination import frontiers_match, passage_is_open
from namo_planner.tree import Strategy, Tree
from namo_planner.unpacking import Tries, takes_several_lifts, unpack, unpack_packed_floor
from namo_planner.worlds import Handling, Problem, World, with_paths

OnIteration = Optional[Callable[[int, int], None]]

_OUT_OF_REACH = "the objects in the way cannot be moved from known free space"
_LAST_SHARE = 0.1
"""The tree's share of the budget after a thorough search has failed: unpacking, or one for pushes or hauls."""


def make_planner(settings: Settings, guide: Optional[Guide] = None) -> Planner:
    """The planner of `settings.method`. Without a `guide`, it gets the one that the settings name."""
    return _Planner(settings, guide or make_guide(settings))


class _Planner:
    def __init__(self, settings: Settings, guide: Optional[Guide]) -> None:
        self._settings, self._guide = settings, guide
        self._costmap: Optional[Costmap] = None
        self._failed: Set[str] = set()

    def plan(self, request: PlanRequest, on_iteration: OnIteration = None) -> Plan:
        before = getattr(self._guide, "usage", LlmUsage())
        costmap = request.costmap
        if costmap is None or costmap.snapshot is not request.snapshot or costmap.robot != request.task.robot:
            self._costmap = costmap = Costmap(request.snapshot, request.task.robot, self._costmap)
        plan = _Attempt(self._settings, self._guide, request, costmap, on_iteration, self._failed).run()
        after = getattr(self._guide, "usage", LlmUsage())
        return replace(plan, usage=LlmUsage(*(new - old for new, old in zip(after, before))))


class _Attempt:
    """The answering of one request. `failed` has the first blockers of the searches that were cut short."""

    def __init__(
        self,
        settings: Settings,
        guide: Optional[Guide],
        request: PlanRequest,
        costmap: Costmap,
        on_iteration: OnIteration,
        failed: Set[str],
    ) -> None:
        self._settings, self._guide, self._request = settings, guide, request
        self._costmap, self._on_iteration, self._failed = costmap, on_iteration, failed
        self._deadline = None if request.time_limit is None else time.monotonic() + request.time_limit
        self._loading_s = getattr(guide, "loading_s", 0.0)
        self._rng = Random(request.seed)
        self._random_placer = RandomPlacer(settings.p_loc, settings.r)
        self._iterations = 0
        by_connectivity = settings.method in ("namo", "namo-sa") or request.open_m is not None
        self._is_solved = passage_is_open if by_connectivity else frontiers_match

    def run(self) -> Plan:
        request, costmap = self._request, self._costmap
        if costmap.start_in_collision:
            return self._failure(
                "the robot stands too near an obstacle or unknown space, and cannot step away"
            )
        route = self._clearing_route()
        if route is None and request.snapshot.load is None:
            return self._failure(
                "no way leads to the goal, even with every object that can be grasped removed"
            )
        passage = Passage(
            costmap, route or Route(costmap.grid, costmap.escape_path), request.task.goal, request.open_m
        )
        router = Router.of(self._settings)
        root = World(
            Problem(
                costmap, request.task, passage, router, frozenset(request.blacklisted_grasps), self._pause
            )
        )
        if request.snapshot.load is not None:
            return self._put_down(root)
        greedy = self._settings.method == "namo-sa"
        if not (greedy and request.clearing_path) and self._is_solved(root):
            closed = (
                None
                if request.open_m is None
                else worth_opening(costmap, router, passage, root.problem.blacklisted_grasps)
            )
            if closed is None:
                return Plan(True)
            root = World(replace(root.problem, passage=closed))
        steps = replay(root, request.suffix, self._is_solved) or self._search(root, greedy)
        if isinstance(steps, str):
            return self._failure(steps)
        return Plan(True, with_paths(root, steps), iterations=self._iterations)

    def _clearing_route(self) -> Optional[Route]:
        request, costmap, router = self._request, self._costmap, Router.of(self._settings)
        if request.clearing_path:
            return Route(costmap.grid, request.clearing_path)
        blacklisted_grasps, ends = (
            frozenset(request.blacklisted_grasps),
            goal_cells(costmap.grid, request.task.goal),
        )
        cleared = without_movable_objects(costmap, blacklisted_grasps)
        if self._settings.uses("priced-route"):
            return cheapest_route(
                costmap, router, costmap.static_free, ends, blacklisted_grasps, cleared.objects
            )
        return router.find(cleared, cleared.free_or_unknown, ends)

    def _search(self, root: World, greedy: bool) -> Union[Tuple[Step, ...], str]:
        """The steps of a plan, or why there is none."""
        settings, problem = self._settings, root.problem
        tries = settings.iterations
        placer: Placer = self._random_placer
        if settings.uses("careful-placement"):
            placer = NamoPlacer(
                problem,
                self._random_placer,
                self._is_solved,
                settings.uses("making-room"),
            )
        p_rand, p_obs = settings.resolved.p_rand, settings.resolved.p_obs
        strategy = Strategy(self._guide, placer, self._is_solved, p_rand, p_obs, settings.method == "namo")
        tree = Tree(root, strategy, self._rng)
        if settings.uses("unpacking"):
            unpacking: Tries = iter(())
            if is_packed(root.costmap) and tree.guide_agrees():
                unpacking, tries = unpack_packed_floor(root, self._is_solved), math.ceil(tries * _LAST_SHARE)
            elif not is_packed(root.costmap) and takes_several_lifts(root) and tree.guide_agrees():
                unpacking = unpack(root, lambda handling: placer(handling, True, self._rng), self._is_solved)
            for _, steps in zip(self._budget(lambda: self._iterations), unpacking):
                if steps is not None:
                    return steps
        search = Greedy(root, self._random_placer, self._rng) if greedy else tree
        if (
            any(HAUL_SKILL in skills_for(item, root.costmap.robot) for item in root.manipulable)
            and not problem.could_open
        ):
            return _OUT_OF_REACH  # Trying a haul takes longer than this test.
        first = {each.item.id for each in problem.crossings[:1]}
        # The decision follows a first failure of pushes or hauls with a look or another route, so the tree waits.
        share = _LAST_SHARE * (self._request.open_m is None or first <= self._failed)
        for count, _ in zip(range(1, tries + 1), self._budget(lambda: len(search.nodes))):
            steps = search.grow()
            if steps is None:
                # Most searches end sooner than this test would take.
                if count == 10 and not problem.could_open:
                    return _OUT_OF_REACH
                has_failed = isinstance(placer, NamoPlacer) and placer.has_failed
                if has_failed and count >= tries * share and not _has_lifts(root):
                    self._failed |= first
                    break
                continue
            if settings.uses("pruning") and count > len(steps):
                steps = prune(root, steps, self._is_solved)
                if isinstance(placer, NamoPlacer):
                    steps = tidy(root, steps, placer.lifts, self._is_solved, self._rng)
            return steps
        return self._out_of_budget()

    def _put_down(self, root: World) -> Plan:
        """A place for the load: the planned one if it is still good, else a new one."""
        load = self._request.snapshot.load
        assert load is not None
        handling = Handling(root, load.item, {load.grasp: self._costmap.start})
        planned = [carry.to for carry in self._request.suffix[:1] if carry.object_id == load.item.id]
        step = handling.put(planned[0], (load.grasp,)) if planned else None
        placer = CarefulPlacer(root.problem, self._random_placer)
        for attempt in () if step else self._budget(lambda: 0):
            step = placer(handling, attempt == 0, self._rng)
            if step is not None:
                break
        if step is None:
            return self._failure(f"no place for {load.item.id}: {self._out_of_budget()}")
        escape_path = self._costmap.escape_path
        return Plan(
            True,
            (Relocation(escape_path[:1], handling.action(step, escape_path)),),
            iterations=self._iterations,
        )

    def _budget(self, size: Callable[[], int]) -> Iterator[int]:
        while self._iterations < self._settings.iterations and not self._is_late():
            if self._on_iteration is not None:
                self._on_iteration(self._iterations, size())
            self._iterations += 1
            yield self._iterations - 1

    def _pause(self) -> bool:
        if self._on_iteration is not None:
            self._on_iteration(self._iterations, 0)
        return self._is_late()

    def _is_late(self) -> bool:
        """The wait for a model to load does not count."""
        loading_s = getattr(self._guide, "loading_s", 0.0) - self._loading_s
        return self._deadline is not None and time.monotonic() > self._deadline + loading_s

    def _out_of_budget(self) -> str:
        budget = f"{self._request.time_limit} s" if self._is_late() else f"{self._iterations} iterations"
        return f"the search found no plan in {budget}"

    def _failure(self, reason: str) -> Plan:
        return Plan(False, reason=reason, iterations=self._iterations)


def _has_lifts(world: World) -> bool:
    return any(LIFT_SKILL in skills_for(item, world.costmap.robot) for item in world.manipulable)
