"""Generates people who walk through a scenario, round its walls."""

from __future__ import annotations

import math
from typing import Any, Dict, List

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router
from namo_core.values.geometry import Point, Pose
from namo_core.values.snapshot import Robot, Snapshot
from namo_sim.scenario import Scenario
from namo_sim.world.people import Person
from namo_sim.world.sensor import fixed_layer

_SPEEDS, _PAUSES_S = (0.5, 1.3), (0.0, 8.0)
_LONGEST_S = 900.0
_AWAY_FROM_ROBOT = 1.5


def walkers(scenario: Scenario, count: int, seed: int) -> List[Dict[str, Any]]:
    """Return the entries of a scenario's key `people`.

    Each person walks from one random place to the next and pauses there. They ignore movable objects.
    """
    rng, walls, body = np.random.RandomState(seed), fixed_layer(scenario), Robot(Person(()).radius)

    def costmap_at(point: Any, previous: Any = None) -> Costmap:
        return Costmap(Snapshot(scenario.grid, walls, (), Pose(*point)), body, previous)

    costmap = costmap_at(scenario.start.point)
    places = np.argwhere(costmap.reachable)
    starts = places[np.hypot(*(scenario.grid.centers(places) - scenario.start.point).T) > _AWAY_FROM_ROBOT]
    people = []
    for _ in range(count):
        here: Point = scenario.grid.center(starts[rng.randint(len(starts))])
        speed, track = rng.uniform(*_SPEEDS), [[0.0, *here]]
        while track[-1][0] < _LONGEST_S:
            costmap = costmap_at(here, costmap)
            route = Router(straightening=True).find(
                costmap, costmap.static_free, places[[rng.randint(len(places))]]
            )
            for corner in route.path[1:] if route else ():
                track.append([track[-1][0] + max(math.dist(here, corner) / speed, 0.02), *corner])
                here = corner
            track.append([track[-1][0] + 0.1 + rng.uniform(*_PAUSES_S), *here])
        people.append({"track": np.round(track, 2).tolist()})
    return people
