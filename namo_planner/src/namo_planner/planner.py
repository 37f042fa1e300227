"""Answers a request for a plan with the parts of one method."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from random import Random
from typing import Optional, Tuple, Union

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.factory import make_costmap
from namo_core.costmap.routes import Route, Router, goal_cells
from namo_core.routing.detours import worth_opening
from namo_core.routing.passage import Passage
from namo_core.routing.route_search import cheapest_route
from namo_core.skills.grasps import without_movable_objects
from namo_core.skills.registry import skill_of
from namo_core.values.actions import LlmUsage, Plan, PlanRequest, Relocation
from namo_core.values.cause import Cause
from namo_core.values.snapshot import Load
from namo_planner.budget import Budget, OnIteration
from namo_planner.guides.base import Guide
from namo_planner.placement.base import SkillPlacer
from namo_planner.placement.placer import SPECIALISED_PLACERS, Placer, PlacerTable
from namo_planner.postprocess import PostProcessor
from namo_planner.simulated_map import Problem, SimulatedMap, SimulatedMove, Steps, with_paths
from namo_planner.solvers.base import Search, Solver
from namo_planner.termination import Termination, passage_is_open


@dataclass(frozen=True)
class PlanningMethod:
    """One row of the table in `methods.py`."""

    solvers: Tuple[Solver, ...]
    """They are tried in this order, until one finds a plan."""
    is_solved: Termination
    """The termination test. A request that says how far to open its route is always tested by `passage_is_open`."""
    placers: PlacerTable = field(default_factory=dict)
    """The placer of each skill. A skill that is not listed gets the paper's random placements."""
    postprocess: Tuple[PostProcessor, ...] = ()
    """They are applied in this order to a plan that was found by trial and error."""
    always_relocates: bool = False
    """Whether an object is moved off a given clearing path even if the robot could drive round it."""


class MethodPlanner:
    """The planner of one method. Its answer depends on the request and the guide, and not on earlier requests."""

    def __init__(self, method: PlanningMethod, settings: Settings, guide: Optional[Guide]) -> None:
        self._method, self._settings, self._guide = method, settings, guide
        self._router = Router.of(settings)
        self._last_costmap: Optional[Costmap] = None

    def plan(self, request: PlanRequest, on_iteration: Optional[OnIteration] = None) -> Plan:
        """Return the relocations that open the request's route, or a placement for the load that the robot holds."""
        budget = Budget(
            self._settings.iterations,
            request.time_limit,
            on_iteration,
            exempt_s=lambda: getattr(self._guide, "loading_s", 0.0),
        )
        usage_before = self._llm_usage()
        plan = self._answer(request, self._costmap_for(request), budget)
        usage = LlmUsage(*(after - before for after, before in zip(self._llm_usage(), usage_before)))
        return replace(plan, iterations=budget.iterations, usage=usage)

    def _answer(self, request: PlanRequest, costmap: Costmap, budget: Budget) -> Plan:
        if costmap.start_in_collision:
            reason = "the robot stands too near an obstacle or unknown space, and cannot step away"
            return _failure(Cause.START_IN_COLLISION, reason)
        route, load = self._clearing_route(request, costmap), request.snapshot.load
        if route is None and load is None:
            reason = "no route leads to the goal, even with every object that can be grasped removed"
            return _failure(Cause.NO_ROUTE, reason)

        route = route or Route(costmap.grid, costmap.escape_path)
        passage = Passage(costmap, route, request.task.goal, request.open_m)
        blacklisted_grasps = frozenset(request.blacklisted_grasps)
        problem = Problem(
            costmap, request.task, passage, self._router, blacklisted_grasps, budget.should_stop
        )
        search = self._new_search(request, problem, budget)
        if load is not None:
            return _put_down(search, load)
        if request.object_to_move:
            return _move_elsewhere(search, request.object_to_move)

        must_relocate = self._method.always_relocates and request.clearing_path
        if not must_relocate and search.is_solved(search.root):
            if request.open_m is None:
                return Plan(True)
            # The decision rule has asked for this stretch although a detour is open, so compare their costs.
            narrowed = worth_opening(costmap, self._router, passage, blacklisted_grasps)
            if narrowed is None:
                return Plan(True)
            search = search.with_problem(replace(problem, passage=narrowed))

        steps = self._solve(search)
        return Plan(True, with_paths(search.root, steps)) if steps else _no_plan(search)

    def _solve(self, search: Search) -> Steps:
        """Return the post-processed steps of the first solver that finds a plan, or no steps."""
        for solver in self._method.solvers:
            solution = solver(search)
            if solution is None:
                continue
            steps = solution.steps
            if solution.by_trial_and_error:
                for stage in self._method.postprocess:
                    steps = stage(search, steps)
            return steps
        return ()

    def _new_search(self, request: PlanRequest, problem: Problem, budget: Budget) -> Search:
        is_solved = self._method.is_solved if request.open_m is None else passage_is_open
        return Search(
            request=request,
            settings=self._settings,
            root=SimulatedMap(problem),
            is_solved=is_solved,
            placer=Placer(self._method.placers, problem, self._settings, is_solved),
            guide=self._guide,
            budget=budget,
            rng=Random(request.seed),
        )

    def _clearing_route(self, request: PlanRequest, costmap: Costmap) -> Optional[Route]:
        """Return the request's clearing path. If it has none, find a route through the movable objects."""
        if request.clearing_path:
            return Route(costmap.grid, request.clearing_path)
        blacklisted_grasps = frozenset(request.blacklisted_grasps)
        ends = goal_cells(costmap.grid, request.task.goal)
        cleared = without_movable_objects(costmap, blacklisted_grasps)
        if self._settings.uses("priced-route"):
            return cheapest_route(
                costmap, self._router, costmap.static_free, ends, blacklisted_grasps, cleared.objects
            )
        return self._router.find(cleared, cleared.free_or_unknown, ends)

    def _costmap_for(self, request: PlanRequest) -> Costmap:
        """Return the request's snapshot, inflated. The last costmap only saves inflating the unchanged cells again."""
        given = request.costmap
        if given is not None and given.snapshot is request.snapshot and given.robot == request.task.robot:
            return given
        self._last_costmap = make_costmap(request.snapshot, request.task.robot, self._last_costmap)
        return self._last_costmap

    def _llm_usage(self) -> LlmUsage:
        return getattr(self._guide, "usage", LlmUsage())


def _put_down(search: Search, load: Load) -> Plan:
    """Return a plan that puts the load down: where it was meant to go if that is still feasible, or else elsewhere.

    The paper does not say what to do here, so every method uses method namo's placers.
    """
    root, skill = search.root, skill_of(load.grasp)
    if skill.on_floor:
        return _failure(Cause.NO_PLACEMENT, f"{load.item.id} is on the floor; release it where it stands")
    move = SimulatedMove(root, load.item, {load.grasp: root.costmap.start})
    planned = [action.to for action in search.request.suffix[:1] if action.object_id == load.item.id]
    step = move.step_to(planned[0], load.grasp) if planned else None
    placer = Placer(SPECIALISED_PLACERS, root.problem, search.settings, search.is_solved).for_skill(skill)
    steps = (step,) if step else _first_placement(search, placer, move)
    if not steps:
        cause = Cause.TIME_LIMIT if search.budget.timed_out() else Cause.NO_PLACEMENT
        return _failure(cause, f"no place for {load.item.id}: {_budget_used(search)}")
    escape_path = root.costmap.escape_path
    return Plan(True, (Relocation(escape_path[:1], move.action(steps[0], escape_path)),))


def _move_elsewhere(search: Search, object_id: str) -> Plan:
    """Return a plan that takes an object elsewhere, if possible so that the route is open.

    Every method uses method namo's placers for this.
    """
    root = search.root
    item = next((item for item in root.manipulable if item.id == object_id), None)
    if item is None:
        return _failure(Cause.NO_PLAN, f"{object_id} cannot be moved from known free space")
    move = root.move_of(item)
    keeping_the_route, anywhere = (
        Placer(SPECIALISED_PLACERS, root.problem, search.settings, is_solved)
        for is_solved in (search.is_solved, lambda _: True)
    )
    steps = keeping_the_route.search(move, search.rng) or _first_placement(search, anywhere, move)
    if not steps:
        return _failure(Cause.NO_PLAN, f"no place for {object_id}: {_budget_used(search)}")
    return Plan(True, with_paths(root, steps))


def _first_placement(search: Search, placer: Union[Placer, SkillPlacer], move: SimulatedMove) -> Steps:
    """Return the result of a placer's search, or else of its first random try that succeeds within the budget."""
    steps: Steps = ()
    place = placer.search
    while not steps and search.budget.take_iteration():
        steps, place = place(move, search.rng), placer.sample
    return steps


def _no_plan(search: Search) -> Plan:
    if search.budget.timed_out():
        return _failure(Cause.TIME_LIMIT, _budget_used(search))
    if not search.root.problem.could_open:
        return _failure(Cause.NO_PLAN, "the objects in the way cannot be moved from known free space")
    if (
        search.exhausted and search.is_first_attempt
    ):  # The tree search has not run, so its iterations are no cause.
        return _failure(Cause.NO_PLAN, "the search found no plan")
    return _failure(Cause.NO_PLAN, _budget_used(search))


def _budget_used(search: Search) -> str:
    budget = search.budget
    used = f"{search.request.time_limit} s" if budget.timed_out() else f"{budget.iterations} iterations"
    return f"the search found no plan in {used}"


def _failure(cause: Cause, reason: str) -> Plan:
    return Plan(False, reason=reason, cause=cause)
