"""The table of methods: the parts from which each method's planner is built.

The decision node cannot import the planner, so the rest of each row (the decision rule, and the defaults of the
guide, `p_rand` and `p_obs`) is under the same name in `namo_core.configuration.settings.METHODS`.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Dict, Optional, Tuple

from namo_core.configuration.plugins import load_method, names_plugin
from namo_core.configuration.settings import Settings
from namo_core.runtime.invalid_count import InvalidCount
from namo_core.values.ports import Planner
from namo_planner.counting import CountingPlanner
from namo_planner.guides import make_guide
from namo_planner.guides.base import Guide
from namo_planner.guides.checked import CheckedGuide
from namo_planner.own_method.solvers import own_solvers
from namo_planner.placement.placer import SPECIALISED_PLACERS
from namo_planner.planner import MethodPlanner, PlanningMethod
from namo_planner.postprocess import prune, reoptimise_placements
from namo_planner.solvers.fewest.solver import fewest_relocations
from namo_planner.solvers.greedy import move_first_blocker
from namo_planner.solvers.last_plan import keep_last_plan
from namo_planner.solvers.packed_floor import clear_packed_floor
from namo_planner.solvers.single import move_only_blocker
from namo_planner.solvers.tree import guide_first_tree_search, tree_search
from namo_planner.solvers.whole_route import open_whole_route
from namo_planner.termination import frontiers_match, passage_is_open

_PAPER = PlanningMethod(solvers=(keep_last_plan, tree_search), is_solved=frontiers_match)

PLANNING_METHODS: Dict[str, PlanningMethod] = {
    "namo": PlanningMethod(
        solvers=(
            open_whole_route,
            keep_last_plan,
            clear_packed_floor,
            move_only_blocker,
            fewest_relocations,
            guide_first_tree_search,
        ),
        is_solved=passage_is_open,
        placers=SPECIALISED_PLACERS,
        postprocess=(prune, reoptimise_placements),
    ),
    "namo-llm": _PAPER,
    "llm-plan": _PAPER,
    "random-tree": _PAPER,
    "namo-sa": PlanningMethod(
        solvers=(keep_last_plan, move_first_blocker), is_solved=passage_is_open, always_relocates=True
    ),
}

_PARTS_OF_IDEA: Dict[str, Tuple[object, ...]] = {
    "unpacking": (clear_packed_floor,),
    "fewest-relocations": (open_whole_route, fewest_relocations),
    "pruning": (prune, reoptimise_placements),
    "careful-placement": (*SPECIALISED_PLACERS.values(), reoptimise_placements),
}
"""The parts that the setting `without` takes out of a row."""


def make_planner(settings: Settings, guide: Optional[Guide] = None) -> Planner:
    """Return the planner of `settings.method`. Without a `guide`, it gets the one that the settings name."""
    method, invalid_plans = method_for(settings), InvalidCount(f"method {settings.method}")
    solvers = (
        own_solvers(load_method(settings.method), invalid_plans) if names_plugin(settings.method) else ()
    )
    if solvers:
        method = PlanningMethod((keep_last_plan, *solvers), method.is_solved)
    guide = guide or make_guide(settings)
    checked = CheckedGuide(guide) if guide else None
    return CountingPlanner(MethodPlanner(method, settings, checked), invalid_plans, checked)


def method_for(settings: Settings) -> PlanningMethod:
    """Return the row of `settings.method`, without the parts that `settings.without` switches off."""
    method = PLANNING_METHODS[settings.base_method]
    unused = [part for idea in settings.switched_off for part in _PARTS_OF_IDEA.get(idea, ())]
    return replace(
        method,
        solvers=tuple(solver for solver in method.solvers if solver not in unused),
        placers={skill: placer for skill, placer in method.placers.items() if placer not in unused},
        postprocess=tuple(stage for stage in method.postprocess if stage not in unused),
    )
