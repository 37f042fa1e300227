import numpy as np
import pytest

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.passage import Passage
from namo_core.floor.routes import Router
from namo_planner.worlds import Problem, World
from support import task


@pytest.fixture
def world_of():
    """The root of a search on a snapshot, along the shortest way with all objects gone."""

    def build(snapshot, job=None):
        job = job or task()
        space = FreeSpace(snapshot, job.robot)
        route = Router().find(space, space.off_walls, np.array([space.grid.cell(job.goal.center)]))
        return World(Problem(space, job, Passage(space, route, job.goal), Router()))

    return build
