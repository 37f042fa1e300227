"""The execution node: it connects a `StepRunner` to move_base, the arm, cmd_vel and the decision node."""

from __future__ import annotations

from typing import Any, Callable, List

import rospy
from move_base_msgs.msg import MoveBaseAction, MoveBaseGoal
from namo_msgs import msg

from namo_core.configuration.config import Config
from namo_core.errors import NamoError
from namo_core.runtime.health import Health, Level
from namo_core.skills.registry import needs_cmd_vel, skill_named
from namo_core.values.objects import MapObject, PushObservation
from namo_core.values.steps import StepKind, StepResult
from namo_execution.arm.client import ArmClient
from namo_execution.controllers.move_base import MoveBaseDriver
from namo_execution.controllers.object_sensor import MappedObjectSensor
from namo_execution.controllers.table import Hardware
from namo_execution.ros.base import cmd_vel_base
from namo_execution.step_runner import StepRunner
from namo_execution.waiting import Waiter
from namo_ros.arm import arm_interface
from namo_ros.arrays import FastGrid
from namo_ros.client import Client
from namo_ros.clock import Heartbeat
from namo_ros.compat.steps import serve_earlier_step_action
from namo_ros.frames import Frames
from namo_ros.messages.object_lists import object_msg
from namo_ros.messages.standard import occupancy_msg, pose_from, stamped_msg
from namo_ros.messages.steps import step_goal_from, step_result_msg
from namo_ros.node import publish_health, run_node, while_up
from namo_ros.server import Ending, RosJob, Server, Worker, status_of

_STEERING_PERIOD_S = 0.09


class ExecutionNode:
    def __init__(self, config: Config) -> None:
        self._config, self._frames = config, Frames.of(config)
        self._clock = Heartbeat("execution", "decision", config.timeouts)
        self._woken_at = 0.0
        self._needed_clients: List[Client] = []
        driver, self._arm = self._connect_move_base(), self._connect_arm()
        hardware = self._connect_hardware() if needs_cmd_vel(config.robot, config.skills) else None
        worker = Worker(self._clock)
        self._runner = StepRunner(config, self._clock, worker, self._clock.peer, driver, self._arm, hardware)
        self._frames.on_change(self._on_tf)
        Server(
            "namo/execute_step", msg.ExecuteStepAction, self._run, worker, step_goal_from, _encode, _explain
        )
        serve_earlier_step_action(config, self._run, worker)
        publish_health(self._health)

    def _connect_move_base(self) -> MoveBaseDriver:
        config, frame = self._config, self._config.frames.map
        maps = rospy.Publisher("namo/route_map", FastGrid, queue_size=1, latch=True)
        client = Client(
            config.topics.move_base,
            MoveBaseAction,
            self._clock,
            config.timeouts,
            encode=lambda pose: MoveBaseGoal(stamped_msg(pose, frame)),
        )
        self._needed_clients.append(client)
        return MoveBaseDriver(
            config,
            self._clock,
            client,
            locate=lambda: self._frames.robot()[0],
            publish_map=lambda grid, cells: maps.publish(occupancy_msg(grid, cells, frame, rospy.Time.now())),
        )

    def _connect_arm(self) -> ArmClient:
        config, interface = self._config, arm_interface(self._config)

        def header() -> rospy.Header:
            return rospy.Header(0, rospy.Time.now(), config.frames.map)

        def client(name: str, spec: Any, encode: Callable[[Any], Any]) -> Client:
            return Client(f"{config.topics.arm}/{name}", spec, self._clock, config.timeouts, encode)

        def on_state(state: Any) -> None:
            arm.held_id = state.load.object.id
            self._clock.wake()

        grasp = client(
            interface.grasp_name, interface.grasp_type, lambda load: interface.grasp_goal_msg(header(), load)
        )
        release = client(
            interface.release_name,
            interface.release_type,
            lambda goal: interface.release_goal_msg(header(), *goal),
        )
        if any(skill_named(name).holds_load for name in config.skills):
            self._needed_clients += [grasp, release]
        arm = ArmClient(
            grasp,
            release,
            interface.error_from,
            lambda result: pose_from(result.pose),
            self._clock,
            config.timeouts.arm,
        )
        rospy.Subscriber(f"{config.topics.arm}/{interface.state_name}", interface.state_type, on_state)
        return arm

    def _connect_hardware(self) -> Hardware:
        timeouts = self._config.timeouts
        states = rospy.Publisher("namo/push/state", msg.PushState, queue_size=5, latch=True, tcp_nodelay=True)
        states.publish(msg.PushState())  # This node may have died in a push, and been restarted.

        def announce(item: MapObject, is_pushed: bool) -> None:
            with while_up():
                states.publish(object_msg(item), is_pushed)

        def on_observation(seen: msg.Glimpse) -> None:
            sensor.add(
                seen.object_id, PushObservation(seen.stamp.to_sec(), pose_from(seen.pose), seen.advance)
            )

        sensor = MappedObjectSensor(self._clock.now, timeouts.sensors, announce)
        rospy.Subscriber("namo/push/glimpse", msg.Glimpse, on_observation, tcp_nodelay=True)
        waiter = Waiter(self._clock, timeouts.clock, rospy.core.is_shutdown_requested)
        return Hardware(cmd_vel_base(self._config, self._frames, waiter), sensor)

    def _run(self, _: RosJob) -> StepResult:
        return self._runner.run()

    def _on_tf(self) -> None:
        """Wake a controller that waits for the next pose, but at most once in each control period."""
        step, now = self._runner.step, self._clock.now()
        steers = step is not None and step.kind in (StepKind.MANIPULATE, StepKind.TURN, StepKind.FOLLOW)
        if steers and abs(now - self._woken_at) > _STEERING_PERIOD_S:
            self._woken_at = now
            self._clock.wake()

    def _health(self) -> Health:
        step = self._runner.step
        values = {"load": self._arm.held_id, "last failure": self._runner.last_failure}
        missing = ", ".join(client.name for client in self._needed_clients if not client.connected)
        if missing:
            return Health(Level.WARN, f"no server on {missing}", values)
        return Health(Level.OK, step.name if step else "idle", values)


def _encode(job: RosJob, result: StepResult) -> Ending:
    return Ending(
        status_of(result.error), step_result_msg(result, job.goal.step.kind), str(result.error or "")
    )


def _explain(_: str, status: int, error: NamoError) -> Ending:
    return Ending(status, step_result_msg(StepResult(error)), str(error))


def main() -> None:
    run_node("namo_execution", ExecutionNode)
