"""The decision node: it serves `namo/navigate` and `namo/move_base` with a `Mission`, and shows what that does."""

from __future__ import annotations

from typing import Any, Optional

import rospy
from geometry_msgs.msg import PoseStamped
from move_base_msgs.msg import MoveBaseAction, MoveBaseActionGoal, MoveBaseFeedback, MoveBaseGoal
from namo_msgs.msg import NavigateAction, NavigateFeedback, NavigateGoal
from std_msgs.msg import Empty

from namo_core.configuration.config import Config
from namo_core.errors import Unavailable
from namo_core.kernels.warmup import warm_up
from namo_core.runtime.goal_queue import Job
from namo_core.values.geometry import Pose
from namo_core.values.result import Progress, RunResult
from namo_decision.layers.stack import LayerStack
from namo_decision.mission import Mission, NavigationGoal
from namo_decision.ros.audit import open_audit_log
from namo_decision.ros.display import Display
from namo_decision.ros.external_cancel import watch_for_external_cancels
from namo_decision.ros.goals import navigation_goal_from
from namo_decision.ros.ports import Connections
from namo_decision.ros.results import Results
from namo_decision.ros.services import Services
from namo_decision.ros.stuck import serve_stuck_objects
from namo_decision.ros.zones import ZoneServer
from namo_ros.clock import Heartbeat
from namo_ros.frames import Frames
from namo_ros.messages.standard import stamped_msg
from namo_ros.node import OK, WARN, Health, publish_health, run_node
from namo_ros.server import RosJob, Server, Worker
from namo_ros.topics import MAP_REPLACED


class DecisionNode:
    """It is the `MissionListener` of its mission."""

    def __init__(self, config: Config) -> None:
        warm_up()
        self._config, self._frames = config, Frames.of(config)
        clock = Heartbeat("decision", "execution", config.timeouts)
        self._feedback = NavigateFeedback()
        self._audit = open_audit_log(config)
        self._display, self._results = Display(config), Results(self._audit)
        self._zones = ZoneServer(config)
        self._connections = Connections(config, clock, self._frames, self._zones.layer)
        self._worker = Worker(clock)
        layers = LayerStack(config.settings, serve_stuck_objects(config.frames.map), self._zones.layer)
        self._mission = Mission(
            config, clock, self._worker, layers, self, self._connections.make_ports, self._audit
        )
        self._serve_actions()
        rospy.Subscriber(MAP_REPLACED, Empty, lambda _: self._mission.note_map_replaced())
        Services(config, self._frames, layers)
        watch_for_external_cancels(
            config, lambda: self._connections.execution.server, self._worker.withdraw_all
        )
        publish_health(self._health)

    def _serve_actions(self) -> None:
        results = self._results
        Server(
            "namo/navigate",
            NavigateAction,
            self._run,
            self._worker,
            admit=self._admit,
            encode=results.of_run,
            explain=results.of_error,
            durable=True,
        )
        Server(
            "namo/move_base",
            MoveBaseAction,
            self._run,
            self._worker,
            admit=lambda goal: self._admit(NavigateGoal(goal.target_pose, 0.0, True)),
            encode=lambda job, run: results.of_run(job, run)._replace(result=None),
            explain=lambda *failure: results.of_error(*failure)._replace(result=None),
            durable=True,
        )
        goals = rospy.Publisher(
            rospy.remap_name("namo/move_base") + "/goal", MoveBaseActionGoal, queue_size=5
        )
        rospy.Subscriber(
            "namo/move_base_simple/goal", PoseStamped, lambda pose: goals.publish(goal=MoveBaseGoal(pose))
        )

    def _admit(self, goal: NavigateGoal) -> NavigationGoal:
        return navigation_goal_from(goal, self._config, self._frames, self._zones.layer.zones)

    def _run(self, _: RosJob) -> RunResult:
        self._feedback = NavigateFeedback(step="decide")
        return self._mission.run()

    def goal_started(self, job: Job) -> None:
        self._audit.goal_started(job.id, job.goal.task.goal)
        self._display.show_goal(job.goal.task.goal, job.goal.heading)

    def decided(self, job: Job, progress: Progress) -> None:
        feedback = self._feedback
        feedback.mode, feedback.reason = progress.mode.value, progress.reason
        feedback.relocations, feedback.distance_m = progress.relocations, progress.distance_m
        self._display.show_decision(job.goal.task, progress)

    def send_feedback(self, job: Any, step: str) -> None:
        feedback, pose = self._feedback, self._pose()
        feedback.step = step
        if pose is not None:
            feedback.pose = stamped_msg(pose, self._config.frames.map)
            is_move_base = job.server.feedback_type is MoveBaseFeedback
            job.feedback(MoveBaseFeedback(feedback.pose) if is_move_base else feedback)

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
        feedback, values = self._feedback, {"last goal": self._results.last}
        clients = self._connections.planner, self._connections.execution
        missing = ", ".join(client.name for client in clients if not client.connected)
        if missing:
            return Health(WARN, f"no server on {missing}", values)
        if self._audit.problem:
            return Health(WARN, self._audit.problem, values)
        warnings = list(self._zones.refused_masks.values())
        if warnings:
            return Health(WARN, "; ".join(warnings), values)
        if self._worker.is_idle:
            return Health(OK, "idle", values)
        return Health(OK, f"{feedback.mode or 'starting'}: {feedback.step}", values)


def main() -> None:
    run_node("namo_decision", DecisionNode)
