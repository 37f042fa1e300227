from random import Random

import numpy as np
import pytest

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router
from namo_core.routing.passage import Passage
from namo_core.values.actions import PlanRequest
from namo_planner.budget import Budget
from namo_planner.placement.placer import Placer
from namo_planner.simulated_map import Problem, SimulatedMap
from namo_planner.solvers.base import Search
from namo_planner.termination import passage_is_open
from support import task


@pytest.fixture
def sim_map_of():
    """The root of a search on a snapshot, along the shortest route with all objects gone."""

    def build(snapshot, job=None):
        job = job or task()
        costmap = Costmap(snapshot, job.robot)
        route = Router().find(costmap, costmap.static_free, np.array([costmap.grid.cell(job.goal.center)]))
        return SimulatedMap(Problem(costmap, job, Passage(costmap, route, job.goal), Router()))

    return build


@pytest.fixture
def search_on():
    """A search from a root, with the paper's random placer."""

    def build(root, guide=None, is_solved=passage_is_open):
        settings, request = Settings(), PlanRequest(root.costmap.snapshot, root.problem.task)
        placer = Placer({}, root.problem, settings, is_solved)
        return Search(
            request, settings, root, is_solved, placer, guide, Budget(settings.iterations), Random(0)
        )

    return build
