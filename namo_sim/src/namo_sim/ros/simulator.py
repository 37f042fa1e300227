"""The embedded simulator as a node: the clock, the sensors, move_base, cmd_vel, and an arm that is a hitch too."""

from __future__ import annotations

import math
import threading
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, Callable, Generator, List, Optional, Protocol, Tuple

import rospy
from geometry_msgs.msg import Twist
from move_base_msgs.msg import MoveBaseAction, MoveBaseFeedback
from namo_msgs import msg, srv
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64MultiArray

from namo_core.configuration.config import Config
from namo_core.errors import InputError, NamoError, StepFailed
from namo_core.values.actions import Action
from namo_core.values.geometry import Point, Pose, bearing, wrap_angle
from namo_core.values.objects import MapObject
from namo_core.values.result import Outcome, RunResult
from namo_core.values.snapshot import Load
from namo_ros import convert
from namo_ros.arm import ArmServer
from namo_ros.messages.actions import goal_result_msg
from namo_ros.node import while_up
from namo_ros.server import RosJob, Server
from namo_sim.ros import ACTIONS, PREPARE_GOAL, TRACE
from namo_sim.ros.pacing import Pacer
from namo_sim.ros.sensors import Sensors
from namo_sim.world.action_recorder import ActionRecorder
from namo_sim.world.true_world import TrueWorld

Activity = Generator[None, None, Any]
"""Does one tick's worth of a goal between two yields, and returns its result."""

TICK_S = 0.1
_TICKS_PER_VIEW = 2
_TURN_RAD_S = 1.8
_HANDLING_TICKS = 10
_ROLL_M = 0.01
_TOP_SPEED = 10.0


class Base(Protocol):
    """What move_base and cmd_vel steer."""

    @property
    def pose(self) -> Pose: ...

    def move_to(self, point: Point) -> None: ...

    def turn_to(self, yaw: float) -> None: ...

    def shove(self, point: Point) -> Optional[MapObject]: ...


class Simulator:
    """Runs a world in ticks. Its move_base drives straight to each goal, and aborts before it would touch anything.

    Its arm serves both the typed and the basic interface. The runner is told on `ACTIONS` what really happened.
    """

    def __init__(
        self,
        config: Config,
        world: TrueWorld,
        speed: float,
        base: Optional[Base] = None,
        sensors: Optional[Sensors] = None,
        recorder: Optional[ActionRecorder] = None,
    ) -> None:
        self.config, self.world, self.ticks = config, world, 0
        self._base: Base = base or world
        self.lock = threading.RLock()
        self.sensors, self.pacer = sensors or Sensors(config, world), Pacer(TICK_S, speed)
        self._running: List[Tuple[RosJob, Activity, Future[Any]]] = []
        self.velocity = Twist()
        self._clock = rospy.Publisher("/clock", Clock, queue_size=10)
        self._trace, self._traced = rospy.Publisher(TRACE, Float64MultiArray, queue_size=1, latch=True), 0
        self.recorder = recorder or ActionRecorder(world)
        self._actions = rospy.Publisher(ACTIONS, msg.GoalResult, queue_size=1, latch=True)
        self._published: Optional[Tuple[Action, ...]] = None
        self._arm = ArmServer(config)
        self.report_gripper()
        self.base = Server(config.topics.move_base, MoveBaseAction, self._serving(self.move_base))
        self._arm.serve(self._serving(self.grasp), self._serving(self.release))
        rospy.Subscriber(config.topics.cmd_vel, Twist, self._on_velocity, queue_size=1, tcp_nodelay=True)
        rospy.Subscriber("namo/sim/put", msg.Object, self._put)
        rospy.Service(PREPARE_GOAL, srv.PrepareGoal, self._prepare_goal)
        threading.Thread(target=self._run, daemon=True).start()

    @property
    def now(self) -> rospy.Time:
        return rospy.Time(0, self.ticks * round(TICK_S * 1e9))

    @property
    def load(self) -> Optional[Load]:
        return self.world.load

    @property
    def is_acting(self) -> bool:
        return bool(self._running) or self.velocity != Twist()

    def sense(self) -> None:
        self.sensors.publish_what_is_known(self.now)
        self.sensors.publish_view(self.now)

    def take_hold(self, target: Load) -> None:
        """Lift or hitch an object, as the skill of the grasp says."""
        self.world.grasp(target.item.id, target.grasp)

    def lower(self, to: Pose) -> MapObject:
        load = self.world.load
        pose = self.world.release(to)
        assert load is not None
        return load.item.at(pose)

    def tick(self) -> None:
        self.ticks += 1
        for entry in list(self._running):
            self._advance(*entry)
            self.recorder.update()
        self.roll()
        self.world.pass_time(TICK_S)
        self._publish_actions()
        self._publish_trace()
        self.sensors.publish_pose(self.now)
        if self.ticks % _TICKS_PER_VIEW == 0:
            self.sense()
        self._clock.publish(self.now)

    def _publish_actions(self) -> None:
        if not self.is_acting and self.recorder.actions != self._published:
            self._published = actions = self.recorder.actions
            self._actions.publish(goal_result_msg("", RunResult(Outcome.REACHED, "", actions, 0.0)))

    def _publish_trace(self) -> None:
        """Publish the robot's trace among people, and let the clock run ahead while the robot waits for them."""
        world = self.world
        if world.scenario.people:
            if len(world.trace) > self._traced and not self.is_acting:
                self._traced = len(world.trace)
                self._trace.publish(data=[number for moment in world.trace for number in moment])
            if world.people and self.pacer.has_mission:
                self.pacer.hurry()

    def roll(self) -> None:
        """Move the base by one tick of its last cmd_vel, which it keeps until it is sent another."""
        base, linear, turn = self._base, self.velocity.linear, self.velocity.angular.z * TICK_S
        ahead = linear.x * TICK_S
        aside = linear.y * TICK_S if self.world.scenario.task.robot.holonomic else 0.0
        steps = math.ceil(math.hypot(ahead, aside) / _ROLL_M)
        if turn:
            with suppress(StepFailed):
                base.turn_to(base.pose.yaw + turn)
                self.recorder.update()
        for _ in range(steps):
            with suppress(StepFailed):
                self.recorder.update(base.shove(base.pose.to_world((ahead / steps, aside / steps))))

    def _on_velocity(self, message: Twist) -> None:
        if math.hypot(message.linear.x, message.linear.y) <= _TOP_SPEED and math.isfinite(message.angular.z):
            self.velocity = message
            self.pacer.hurry()

    def move_base(self, job: RosJob) -> Activity:
        world, target, frame = self._base, job.goal.target_pose, self.config.frames.map
        if target.header.frame_id.lstrip("/") != frame:
            raise InputError(f"the embedded move_base takes goals in the frame {frame!r} only")
        goal, robot = convert.pose3_from(target.pose), self.world.scenario.task.robot
        stride = robot.speed * TICK_S
        if robot.footprint and math.dist(world.pose.point, goal.point) >= 1e-9:
            yield from self._turn(bearing(world.pose, goal))  # A disc faces its goal at once.
        while math.dist(world.pose.point, goal.point) >= 1e-9:
            near = math.dist(world.pose.point, goal.point) <= stride + 1e-6
            ahead = Pose(*world.pose.point, bearing(world.pose, goal)).to_world((stride, 0))
            world.move_to(goal.point if near else ahead)
            if self.ticks % 5 == 0:
                job.feedback(MoveBaseFeedback(convert.stamped_msg(world.pose, frame)))
            yield
        yield from self._turn(goal.yaw)

    def _turn(self, yaw: float) -> Activity:
        base, most = self._base, _TURN_RAD_S * TICK_S
        while abs(wrap_angle(yaw - base.pose.yaw)) > 1e-6:
            base.turn_to(base.pose.yaw + max(-most, min(wrap_angle(yaw - base.pose.yaw), most)))
            yield

    def grasp(self, job: RosJob) -> Activity:
        yield from self._face(job.goal.item.pose)
        yield from self._pause()
        self.take_hold(job.goal)
        self.report_gripper()
        yield from self._pause()

    def release(self, job: RosJob) -> Activity:
        if self.world.hitch is None:
            yield from self._face(job.goal)
        yield from self._pause()
        placed = self.lower(job.goal)
        self.report_gripper(placed)
        yield from self._pause()
        return placed.pose

    def report_gripper(self, placed: Optional[MapObject] = None) -> None:
        self._arm.publish_state(self.load, placed, self.now)

    def _face(self, target: Pose) -> Activity:
        """Turn a robot with a footprint to an object's pose, slowly enough for tf to show which way it turns."""
        if self.world.scenario.task.robot.footprint:
            yield from self._turn(bearing(self._base.pose, target))

    def _pause(self) -> Activity:
        for _ in range(_HANDLING_TICKS // 2):
            yield

    def _put(self, message: msg.Object) -> None:
        with self.lock:
            try:
                if self.world.load and self.world.load.item.id == message.id:
                    raise StepFailed(f"the robot holds {message.id}")
                self.world.put(convert.object_from(message, self.world.scenario.classes))
            except NamoError as error:
                rospy.logwarn("namo/sim/put: %s", error)

    def _prepare_goal(self, request: srv.PrepareGoalRequest) -> srv.PrepareGoalResponse:
        goals = self.world.scenario.goals
        if request.goal >= len(goals):
            raise rospy.ServiceException(f"the scenario has no goals[{request.goal}]")
        with self.lock:
            changes = goals[request.goal].changes
            made = self.world.make_changes(changes)
            self.start_run()
            objects = convert.objects_msg(self.world.listed, self.config.frames.map, self.now).objects
        self.pacer.hurry()
        return srv.PrepareGoalResponse([changes.index(change) for change in made], objects)

    def start_run(self) -> None:
        """Forget what has happened so far, so that the runner is told only of the next goal."""
        self.recorder.forget()
        self.world.take_trace()
        self._traced = 0

    def _serving(self, begin: Callable[[RosJob], Activity]) -> Callable[[RosJob], Any]:
        def execute(job: RosJob) -> Any:
            end: Future[Any] = Future()
            with self.lock:
                self._running.append((job, begin(job), end))
            self.pacer.hurry()
            return end.result()

        return execute

    def _advance(self, job: RosJob, activity: Activity, end: Future[Any]) -> None:
        try:
            job.check()
            next(activity)
            self.pacer.hurry()
            return
        except StopIteration as stop:
            end.set_result(stop.value)
        except NamoError as error:
            end.set_exception(error)
        self._running.remove((job, activity, end))

    def _run(self) -> None:
        while not rospy.is_shutdown():
            self.pacer.wait(self.now.to_sec())
            with self.lock, while_up():
                self.tick()
