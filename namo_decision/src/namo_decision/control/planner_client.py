"""Asking the planner, and keeping what is left of its last plan."""

from __future__ import annotations

from dataclasses import replace
from random import Random
from typing import Iterable, Optional, Set, Tuple

from namo_core.costmap.costmap import Costmap
from namo_core.values.actions import ManipulationAction, Plan, PlanRequest
from namo_core.values.geometry import Outline, Path, rectangle
from namo_core.values.grasp import GraspSet
from namo_core.values.objects import MapObject
from namo_core.values.ports import Planner
from namo_core.values.snapshot import Task
from namo_core.values.zones import polygons_of
from namo_decision.layers.stack import LayerStack
from namo_decision.recorder import RunRecorder
from namo_decision.rules.decisions import Relocate

_REJECTED_SPOT_M = 0.1


class PlannerClient:
    """Builds each request. It sends the rest of the last plan along, which the planner returns if it is still good."""

    def __init__(self, planner: Planner, seed: int, layers: LayerStack, recorder: RunRecorder) -> None:
        self._planner, self._rng = planner, Random(seed)
        self._blacklist, self._zones, self._recorder = layers.blacklist, layers.zones, recorder
        self._suffix: Tuple[ManipulationAction, ...] = ()
        self._rejected_placements: Tuple[Outline, ...] = ()
        self._clearing_path: Path = ()
        self._failed_objects: Set[str] = set()
        self.planned_with = layers.zones.zones
        """The zones as they were at the last request."""

    def plan_to_open(
        self, costmap: Costmap, task: Task, decision: Relocate, without: GraspSet = frozenset()
    ) -> Plan:
        """Return the relocations that open a decision's route, and that use none of the grasps `without`."""
        self._clearing_path = decision.route.path
        return self._plan(costmap, task, decision.open_m, decision.object_to_move, without)

    def give_up(self, objects: Iterable[MapObject]) -> None:
        """Note that no recovery has led to a plan for some objects. A later request about them searches for longer."""
        self._failed_objects.update(item.id for item in objects)

    def plan_to_put_down(self, costmap: Costmap, task: Task) -> Plan:
        """Return a placement for the load that the robot holds, clear of the route that it was opening."""
        return self._plan(costmap, task, None)

    def first_step_done(self) -> None:
        self._suffix, self._rejected_placements = self._suffix[1:], ()

    def reject_placement(self) -> None:
        """Discard the plan, and keep the middle of its first placement clear until an object has been put down."""
        spot = rectangle(_REJECTED_SPOT_M, _REJECTED_SPOT_M)
        self._rejected_placements += tuple(
            tuple(map(action.to.to_world, spot)) for action in self._suffix[:1]
        )
        self.discard_plan()

    def discard_plan(self) -> None:
        """Make the planner search anew at the next request."""
        self._suffix = ()

    def _plan(
        self,
        costmap: Costmap,
        task: Task,
        open_m: Optional[float],
        object_to_move: str = "",
        without: GraspSet = frozenset(),
    ) -> Plan:
        self.planned_with = self._zones.zones
        keep_clear = task.keep_clear + polygons_of(self.planned_with.keep_clear) + self._rejected_placements
        request = PlanRequest(
            snapshot=costmap.snapshot,
            task=replace(task, robot=costmap.robot, keep_clear=keep_clear),
            seed=int(self._rng.random() * 2**31),
            clearing_path=self._clearing_path,
            open_m=open_m,
            suffix=self._suffix,
            blacklisted_grasps=self._blacklist.failed_grasps | without,
            costmap=costmap,
            failed_objects=frozenset(self._failed_objects),
            object_to_move=object_to_move,
        )
        plan = self._planner.plan(request)
        self._recorder.planned(plan)
        self._suffix = tuple(relocation.manipulation for relocation in plan.relocations)
        return plan
