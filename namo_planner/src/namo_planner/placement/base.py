"""The placer of one skill. The base class draws the paper's random placements, and works for any skill."""

from __future__ import annotations

from random import Random
from typing import Callable, Iterator, List, NamedTuple, Optional

import shapely

from namo_core.configuration.settings import Settings
from namo_core.skills.base import Skill
from namo_core.skills.planning import Sampling, Step
from namo_core.values.geometry import Point
from namo_core.values.grasp import Grasp
from namo_core.values.grid import Cell
from namo_core.values.objects import MapObject
from namo_planner.simulated_map import Problem, SimulatedMap, SimulatedMove, Steps
from namo_planner.termination import Termination

_CONSTRAINED_SAMPLES = 20


class Slide(NamedTuple):
    """One way to move an object that is bound to a lane. `swept` is the floor that it and the robot cover."""

    to: MapObject
    end: Cell
    swept: shapely.Geometry


class PlacementConstraints(NamedTuple):
    """What a longer plan asks of one of its placements.

    `planned` is where the plan's `Slide` ends, if it has one. `suits` takes the placed object and the robot's
    position, and returns whether the rest of the plan can still be carried out.
    """

    grasp: Grasp
    planned: Optional[MapObject]
    suits: Callable[[MapObject, Point], bool]


class SkillPlacer:
    """Chooses where an object goes with one skill. A new one is built for each problem that is searched.

    Each `move` that it is given has at least one grasp, and only this skill's. Its methods return the steps that take
    the object to a placement, with those of other objects that belong to them, or no steps if they find none.
    """

    def __init__(self, skill: Skill, problem: Problem, settings: Settings, is_solved: Termination) -> None:
        self.skill, self.problem, self.settings, self.is_solved = skill, problem, settings, is_solved
        self.sampling = Sampling(settings.p_loc, settings.r)

    def sample(self, move: SimulatedMove, rng: Random) -> Steps:
        """Make one quick, random try (Eq. 5, and lines 3 to 7 of Alg. 3).

        An override must still be able to draw every placement, or the tree search loses its completeness.
        """
        return as_steps(next(self.skill.sample(move, self.sampling, rng), None))

    def search(self, move: SimulatedMove, rng: Random) -> Steps:
        """Take the time to find a good placement, for a passage's only blocker or for the object that a guide names."""
        return self.sample(move, rng)

    def last_resort(self, move: SimulatedMove, rng: Random) -> Steps:
        """Try something more costly, such as moving other objects first, when no placement has worked."""
        return ()

    def improve(self, sim_map: SimulatedMap, step: Step, rng: Random) -> Optional[Step]:
        """Return a step of the same object to use in place of `step`, or None if none is feasible on the map."""
        return sim_map.redo(step)

    # For the search over all skills together.

    def first_blockers(self, item: MapObject, grasp: Grasp, cell: Cell) -> Optional[List[MapObject]]:
        """Return the unmoved objects that must go before a grasp is of use, or None if walls rule it out."""
        root = self.problem.root
        if not self.skill.start_is_free(root, item, grasp, cell):
            return None
        return self.skill.blocking_objects(root, item, grasp, cell)

    def slides(self, item: MapObject, grasp: Grasp) -> Optional[List[Slide]]:
        """Return the moves that are worth trying between the walls, or None if the placement is a free choice."""
        return None

    def placements(
        self, move: SimulatedMove, constraints: PlacementConstraints, rng: Random
    ) -> Iterator[Step]:
        """Yield feasible steps that meet some constraints, the best first."""
        for _ in range(_CONSTRAINED_SAMPLES):
            for step in self.skill.sample(move, self.sampling, rng):
                if constraints.suits(step.item, step.release):
                    yield step


def as_steps(step: Optional[Step]) -> Steps:
    """Return a sequence of one step, or an empty one for None."""
    return () if step is None else (step,)
