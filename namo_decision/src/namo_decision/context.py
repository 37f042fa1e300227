"""The robot as the outer loop and the recoveries see it: its current costmap, its layers and its controllers."""

from __future__ import annotations

from typing import List, Optional, Union

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router, goal_cells
from namo_core.values.goal_caches import clear_goal_caches
from namo_core.values.grid import Cells
from namo_core.values.ports import Ports
from namo_core.values.snapshot import Goal, Snapshot, Task
from namo_decision.control.manipulation import Manipulator
from namo_decision.control.navigation import Navigator
from namo_decision.control.obstacle_watcher import ObstacleWatcher
from namo_decision.control.path_follower import PathFollower
from namo_decision.control.planner_client import PlannerClient
from namo_decision.control.progress_checker import ProgressChecker
from namo_decision.control.relocation import RelocationExecutor
from namo_decision.control.sensing import ActiveSensing
from namo_decision.control.unconfirmed import UnconfirmedObstacles
from namo_decision.control.yielding import YieldToPeople
from namo_decision.events import Event, Listener
from namo_decision.layers.layered_map import LayeredMap
from namo_decision.layers.stack import LayerStack
from namo_decision.operator.approval import ApprovalGate
from namo_decision.operator.intent import Operator
from namo_decision.parameters import PeopleParameters, RetryLimits, ViewParameters
from namo_decision.recorder import RunRecorder
from namo_decision.reporting import OnProgress, ProgressReporter
from namo_decision.rules.decisions import Navigate, Relocate, Rule
from namo_decision.rules.table import make_rule
from namo_decision.stopwatch import TimedExecutor


class Context:
    """Builds the parts of one run, and holds the state that they share. Recoveries get it as their `robot`.

    To move: `follower.drive` drives a path, and returns False if it stopped early. `sensing` turns and looks,
    `executor.wait` stands, and `execute` takes a step of a whole decision. All raise a `Failure` if a step fails.
    The base cannot be told to reverse: move_base chooses how to get to each point. `recorder.path` is the way that it
    has come since the last relocation.

    To read the map: `costmap` dates from the start of this pass, before whatever has failed. For the map now, use
    `map.fresh_costmap_with_people(costmap)`. To change what later decisions see, use `layers`.

    The robot's size is `task.robot`. `costmap.robot` is the same, grown by the margin that is in use.
    """

    task: Task
    costmap: Costmap
    """The costmap of the current pass of the loop."""
    first_snapshot: Optional[Snapshot]
    """The map when the robot took up the current goal."""

    def __init__(
        self,
        task: Task,
        ports: Ports,
        settings: Settings,
        on_progress: OnProgress,
        recorder: RunRecorder,
        layers: LayerStack,
        operator: Optional[Operator] = None,
    ) -> None:
        self.settings, self.recorder, self.layers = settings, recorder, layers
        self.limits, self.router = RetryLimits.of(settings), Router.of(settings)
        self.executor = executor = TimedExecutor(ports.executor, recorder.stopwatch)
        self.map = LayeredMap(ports.maps, layers, executor.now)
        self.reporter = reporter = ProgressReporter(on_progress, self.router, recorder)
        self.progress = ProgressChecker(self.limits.idle_visits)

        blacklist, people_parameters = layers.blacklist, PeopleParameters.of(settings)
        people = YieldToPeople(people_parameters, executor, self.map, layers.dynamic_obstacles)
        self.follower = follower = PathFollower(executor, self.map, people, recorder)
        self.sensing = sensing = ActiveSensing(executor, self.map, follower, self.router, reporter)
        self.watcher = ObstacleWatcher(
            people_parameters,
            self.router,
            executor,
            self.map,
            layers.virtual_walls,
            follower,
            sensing,
            reporter,
        )
        unconfirmed = UnconfirmedObstacles(
            ViewParameters.of(settings),
            self.router,
            executor,
            self.map,
            blacklist,
            follower,
            sensing,
            reporter,
        )
        stride_m = settings.delta * task.robot.speed
        self.navigator = Navigator(
            stride_m, settings.stop_distance, follower, sensing, unconfirmed, recorder, reporter
        )
        self.planner = planner = PlannerClient(ports.planner, settings.seed, layers, recorder)
        self.manipulator = Manipulator(
            settings,
            task.robot,
            executor,
            self.map,
            layers,
            planner,
            people,
            follower,
            recorder,
            self.notify,
        )
        approval = ApprovalGate(operator or Operator(), executor, self.map, layers.forbidden_objects)
        self.relocator = RelocationExecutor(
            settings,
            self.map,
            blacklist,
            planner,
            follower,
            sensing,
            self.manipulator,
            recorder,
            reporter,
            approval,
        )

        self.listeners: List[Listener] = [layers, sensing, self.watcher, approval]
        self.active_relocation: Optional[Relocate] = None
        """The decision to relocate that is being carried out in this pass of the loop, if there is one."""
        self._previous_costmap: Optional[Costmap] = None
        self._rule: Optional[Rule] = None
        self.notify(Event.NEW_RUN)
        self.start_goal(task)

    @property
    def goal(self) -> Goal:
        """The part of the task's goal that the robot aims for."""
        return self.layers.inflation.shrunk(self.task.goal)

    @property
    def goal_cells(self) -> Cells:
        return goal_cells(self.costmap.grid, self.goal)

    def notify(self, event: Event) -> None:
        """Tell the layers, the controllers and the recoveries of an event."""
        if event is Event.COSTMAP_REBUILT:
            self._rule = None
        for listener in self.listeners:
            listener.reset(event)

    def start_goal(self, task: Task) -> None:
        self.task, self.first_snapshot = task, None
        clear_goal_caches()
        self.layers.forbidden_objects.move_nothing = task.move_nothing
        self.notify(Event.NEW_GOAL)
        self.notify(Event.COSTMAP_REBUILT)

    def update_costmap(self, snapshot: Snapshot) -> Costmap:
        """Begin a pass of the loop: inflate a snapshot, and make it the current costmap."""
        layers, previous, driven_m = self.layers, self._previous_costmap, self.recorder.distance_m
        snapshot = layers.subdivision.join_if_passed(snapshot, self.task, driven_m, layers.blacklist.grasps)
        costmap = layers.inflation.inflate(snapshot, self.task, driven_m, previous)
        self.costmap = self._previous_costmap = costmap
        self.first_snapshot = self.first_snapshot or snapshot
        if previous is not None and (previous.grid, previous.robot) != (costmap.grid, costmap.robot):
            self.notify(Event.COSTMAP_REBUILT)
        self.manipulator.follow_gripper(snapshot)
        return costmap

    @property
    def rule(self) -> Rule:
        """The method's decision rule, for the current goal and grid."""
        if self._rule is None:
            self._rule = make_rule(self.settings, self.goal, self.costmap.grid, self.recorder.route_rejected)
        return self._rule

    def execute(self, decision: Union[Navigate, Relocate]) -> None:
        """Take the next step of a decision on the current costmap. Raises a `Failure` if that goes wrong."""
        if self.layers.inflation.halve_to_avoid_detour(self.costmap, decision.route, self.task.robot):
            return
        if isinstance(decision, Navigate):
            self.navigator.navigate(self.costmap, decision, self.goal, self.rule)
        else:
            self.active_relocation = decision
            self.relocator.relocate(self.costmap, self.task, decision, self.goal)
