"""The decision node: it serves the navigation actions with a `Mission`, and shows what that does."""

from __future__ import annotations

from typing import Optional

import rospy
from namo_msgs.msg import NavigateToPoseGoal
from std_msgs.msg import Empty

from namo_core.configuration.config import Config
from namo_core.errors import Unavailable
from namo_core.kernels.warmup import warm_up
from namo_core.runtime.goal_queue import Job
from namo_core.runtime.health import Health
from namo_core.values.geometry import Pose
from namo_core.values.result import Progress, RunResult
from namo_decision.diagnostics import decision_health
from namo_decision.layers.stack import LayerStack
from namo_decision.mission import Mission, NavigationGoal
from namo_decision.ros.actions import serve_actions
from namo_decision.ros.audit import open_audit_log
from namo_decision.ros.display import Display
from namo_decision.ros.external_cancel import watch_for_external_cancels
from namo_decision.ros.feedback import Feedback
from namo_decision.ros.goals import navigation_goal_from
from namo_decision.ros.operator import OperatorServices
from namo_decision.ros.operator_buttons import OperatorButtons
from namo_decision.ros.ports import Connections
from namo_decision.ros.results import Results
from namo_decision.ros.services import Services
from namo_decision.ros.stuck import serve_stuck_objects
from namo_decision.ros.zones import serve_zones
from namo_ros.clock import Heartbeat
from namo_ros.frames import Frames
from namo_ros.node import publish_health, run_node
from namo_ros.server import RosJob, Worker
from namo_ros.snapshot_service import SnapshotClient
from namo_ros.topics import MAP_REPLACED


class DecisionNode:
    """It is the `MissionListener` of its mission."""

    def __init__(self, config: Config) -> None:
        warm_up()
        self._config, self._frames = config, Frames.of(config)
        clock = Heartbeat("decision", "execution", config.timeouts)
        self._feedback = Feedback(config.frames.map)
        self._audit = open_audit_log(config)
        self._display, self._results = Display(config), Results(self._audit)
        self._zones = serve_zones(config)
        self._snapshots = SnapshotClient(config.timeouts.supervision / 2)
        self._connections = Connections(config, clock, self._frames, self._zones.layer)
        self._worker = Worker(clock)
        layers = LayerStack(config.settings, serve_stuck_objects(config.frames.map), self._zones.layer)
        self._layers = layers
        self._mission = Mission(
            config, clock, self._worker, layers, self, self._connections.make_ports, self._audit
        )
        OperatorServices(self._mission.operator, config.frames.map)  # First, since the robot may be paused.
        OperatorButtons(self._mission.operator, config.frames)
        serve_actions(self._admit, self._run, self._worker, self._results)
        rospy.Subscriber(MAP_REPLACED, Empty, lambda _: self._mission.note_map_replaced())
        Services(config, self._frames, layers)
        watch_for_external_cancels(
            config, lambda: self._connections.execution.server, self._worker.withdraw_all
        )
        publish_health(self._health)

    def _admit(self, goal: NavigateToPoseGoal) -> NavigationGoal:
        return navigation_goal_from(goal, self._config, self._frames, self._zones.layer.zones)

    def _run(self, _: RosJob) -> RunResult:
        self._feedback = Feedback(self._config.frames.map)
        return self._mission.run()

    def goal_started(self, job: Job) -> None:
        self._audit.goal_started(job.id, job.goal.task.goal)
        self._feedback.drop_route()
        self._display.show_goal(job.goal.task.goal, job.goal.heading)

    def decided(self, job: Job, progress: Progress) -> None:
        self._feedback.update(progress)
        self._display.show_decision(job.goal.task, progress)

    def send_feedback(self, job: Job, step: str) -> None:
        pose = self._pose()
        if pose is not None:
            self._feedback.send(job, step, pose)

    def save_checkpoint(self, job: Job, so_far: RunResult) -> None:
        self._results.checkpoint.write(job.id, so_far, has_ended=False)

    def robot_stopped(self, job: Job, result: RunResult) -> None:
        self._display.show_outcome(job.goal.task.goal, result.outcome.value, self._pose())

    def _pose(self) -> Optional[Pose]:
        try:
            return self._frames.robot()[0]
        except Unavailable:
            return None

    def _health(self) -> Health:
        clients = self._connections.planner, self._connections.execution
        zone_warnings = self._zones.warnings(self._layers.misplaced_objects, lambda: self._snapshots.fetch(0))
        return decision_health(
            self._mission.operator.state,
            activity="idle"
            if self._worker.is_idle
            else f"{self._feedback.mode or 'starting'}: {self._mission.step}",
            last_goal=self._results.last,
            missing_servers=[client.name for client in clients if not client.connected],
            problems=[self._audit.problem, *zone_warnings],
        )


def main() -> None:
    run_node("namo_decision", DecisionNode)
