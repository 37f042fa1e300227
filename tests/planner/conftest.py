import numpy as np
import pytest

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router
from namo_core.routing.passage import Passage
from namo_planner.worlds import Problem, World
from support import task


@pytest.fixture
def world_of():
    """The root of a search on a snapshot, along the shortest way with all objects gone."""

    def build(snapshot, job=None):
        job = job or task()
        costmap = Costmap(snapshot, job.robot)
        route = Router().find(costmap, costmap.static_free, np.array([costmap.grid.cell(job.goal.center)]))
        return World(Problem(costmap, job, Passage(costmap, route, job.goal), Router()))

    return build
