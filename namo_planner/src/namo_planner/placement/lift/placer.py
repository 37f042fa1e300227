"""Method namo's placer for the skill `lift`."""

from __future__ import annotations

from functools import cached_property
from itertools import islice
from random import Random
from typing import Iterator, Optional

from namo_core.skills.planning import Step
from namo_planner.placement.base import PlacementConstraints, SkillPlacer, as_steps
from namo_planner.placement.lift.clearance import floor_clear_of
from namo_planner.placement.lift.clearance_placer import ClearancePlacer
from namo_planner.placement.lift.fitting import fitting_places
from namo_planner.placement.lift.making_room import make_room
from namo_planner.simulated_map import SimulatedMap, SimulatedMove, Steps

_MAX_FITTING_PLACES = 200


class LiftPlacer(SkillPlacer):
    """Finds a short carry that leaves the object in nobody's way. If it has no place, others are moved first."""

    _has_made_room = False

    def sample(self, move: SimulatedMove, rng: Random) -> Steps:
        return as_steps(self._clearance_placer.sample(move, rng))

    def search(self, move: SimulatedMove, rng: Random) -> Steps:
        """Return the cheapest carry found. An object for which that has failed once gets only a random try."""
        if move.item.id in self._clearance_placer.unplaced_objects:
            return self.sample(move, rng)
        return as_steps(self._clearance_placer.cheapest(move, rng))

    def last_resort(self, move: SimulatedMove, rng: Random) -> Steps:
        """Make room for the object, once for a problem: it is slow, and nodes differ little in the room they have."""
        if self._has_made_room or not self.settings.uses("making-room"):
            return ()
        self._has_made_room = True
        return make_room(move.sim_map, move.item, self.sampling, rng)

    def improve(self, sim_map: SimulatedMap, step: Step, rng: Random) -> Optional[Step]:
        for item in sim_map.manipulable:
            if item.id == step.item.id:
                return self._clearance_placer.cheapest(sim_map.move_of(item).with_skill(self.skill.name), rng)
        return None

    def placements(
        self, move: SimulatedMove, constraints: PlacementConstraints, rng: Random
    ) -> Iterator[Step]:
        """Yield the nearby placements that leave room round the object, and then any into which it fits.

        The constraints see only the passage, so the rest of the route is kept open here.
        """
        for step in self._clearance_placer.with_margin(move, constraints.grasp, rng):
            if constraints.suits(step.item, step.release):
                yield step
        passage = self.problem.passage
        allowed = floor_clear_of(move.costmap, passage.route.cells[passage.end_index + 1 :])
        for pose, release in islice(fitting_places(move, constraints.grasp, allowed), _MAX_FITTING_PLACES):
            if constraints.suits(move.item.at(pose), release):
                yield from as_steps(move.step_to(pose, constraints.grasp))

    @cached_property
    def _clearance_placer(self) -> ClearancePlacer:
        return ClearancePlacer(self.problem, self.sampling, aisle=self.settings.aisle)
