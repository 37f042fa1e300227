"""The arm through moveit_commander, using only what MoveIt 1.1.1 to 1.1.16 share."""

from __future__ import annotations

from typing import Dict, List, Optional

import moveit_commander
import rospy
from actionlib import GoalStatus, SimpleActionClient
from actionlib_msgs.msg import GoalStatusArray
from control_msgs.msg import FollowJointTrajectoryAction, FollowJointTrajectoryGoal
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool
from trajectory_msgs.msg import JointTrajectoryPoint

from namo_core.errors import NamoError, StepFailed, Unavailable
from namo_execution.arm.grip import Bounds
from namo_execution.arm.kinematics import FINGER_GAP_AT_ZERO, Joints
from namo_execution.waiting import Waiter

FINGERS = ("finger_left_joint", "finger_right_joint")
TOUCH_LINKS = ["finger_left", "finger_right", "link5"]
TOOL = "tool"
LOAD = "load"
FINGER_TRAVEL_S = 0.5
MOTION_TIME_LIMIT_S = 20.0

_ACTIONS = (
    *((name, "move_group") for name in ("move_group", "execute_trajectory")),
    *((name, "move_group, with moveit_ros_manipulation installed,") for name in ("pickup", "place")),
    ("gripper_controller/follow_joint_trajectory", "the gripper's controller"),
)


class MoveItArm:
    def __init__(self, name: str, waiter: Waiter) -> None:
        self._waiter = waiter
        self._positions: Dict[str, float] = {}
        self._stamp = rospy.Time()
        self._busy = rospy.Publisher(f"{name}/busy", Bool, queue_size=2, latch=True)
        self._gripper = SimpleActionClient(
            "gripper_controller/follow_joint_trajectory", FollowJointTrajectoryAction
        )
        rospy.Subscriber("joint_states", JointState, self._on_joints, queue_size=1, tcp_nodelay=True)

    def connect(self, limit: float) -> None:
        """Wait for MoveIt and the controllers, each for `limit` seconds."""
        self.set_busy(True)
        # MoveGroupCommander's own waits are silent, and no signal ends them.
        for name, package in _ACTIONS:
            heard: List[object] = []
            status = rospy.Subscriber(f"{name}/status", GoalStatusArray, heard.append)
            self._waiter.for_start(heard.__len__, limit, f"the action {name}, which {package} serves")
            status.unregister()
        self._waiter.for_start(rospy.get_time, limit, "the clock")
        self._waiter.for_start(lambda: self._positions, limit, "joint_states")
        try:
            rospy.wait_for_service("apply_planning_scene", MOTION_TIME_LIMIT_S / 4)
            self._group = moveit_commander.MoveGroupCommander("arm", wait_for_servers=MOTION_TIME_LIMIT_S)
        except (rospy.ROSException, RuntimeError) as error:
            raise Unavailable(f"MoveIt did not answer: {error}") from None
        self._waiter.call(self._gripper.wait_for_server, limit, "the gripper's controller")
        self._scene = moveit_commander.PlanningSceneInterface(synchronous=True)
        self._group.set_max_velocity_scaling_factor(1.0)
        self._group.set_max_acceleration_scaling_factor(1.0)
        self._group.set_goal_joint_tolerance(1e-4)

    def move(self, joints: Joints) -> None:
        self._await_joints()
        self._group.set_joint_value_target(list(joints))
        found, trajectory, _, code = self._waiter.call(self._group.plan, MOTION_TIME_LIMIT_S, "MoveIt's plan")
        if not found:
            raise StepFailed(f"MoveIt found no motion for the arm (error code {code.val})")
        try:
            if not self._waiter.call(
                lambda: self._group.execute(trajectory), MOTION_TIME_LIMIT_S, "the arm's motion"
            ):
                raise StepFailed("the arm did not reach its pose")
        except NamoError:
            self._group.stop()
            raise

    def set_gap(self, gap: float) -> None:
        """Move the fingers through their controller. MoveIt would report a failure when they stall on an object."""
        if abs(self.gap() - gap) < 0.001:
            return
        goal = FollowJointTrajectoryGoal()
        goal.trajectory.joint_names = FINGERS
        end = JointTrajectoryPoint(positions=[(gap - FINGER_GAP_AT_ZERO) / 2] * 2, velocities=[0, 0])
        end.time_from_start = rospy.Duration.from_sec(FINGER_TRAVEL_S)
        goal.trajectory.points = [end]
        self._gripper.send_goal(goal)
        moving = (GoalStatus.PENDING, GoalStatus.ACTIVE)
        self._waiter.until(
            lambda: self._gripper.get_state() not in moving, MOTION_TIME_LIMIT_S, "the fingers"
        )
        self._waiter.until(self._fingers_rest, MOTION_TIME_LIMIT_S, "the fingers")

    def gap(self) -> float:
        return FINGER_GAP_AT_ZERO + sum(self._positions[finger] for finger in FINGERS)

    def set_load(self, bounds: Optional[Bounds]) -> None:
        def attach(bounds: Bounds) -> None:
            pose = PoseStamped()
            pose.header.frame_id = TOOL
            pose.pose.position.x, pose.pose.position.y, pose.pose.position.z = bounds.center
            pose.pose.orientation.w = 1.0
            self._scene.attach_box(TOOL, LOAD, pose, bounds.size, TOUCH_LINKS)

        def detach() -> None:
            self._scene.remove_attached_object(TOOL, LOAD)
            self._scene.remove_world_object(LOAD)

        self._waiter.call(
            lambda: attach(bounds) if bounds else detach(), MOTION_TIME_LIMIT_S, "MoveIt's scene"
        )

    def set_busy(self, busy: bool) -> None:
        self._busy.publish(busy)

    def _fingers_rest(self) -> bool:
        before = self.gap()
        self._await_joints()
        return abs(self.gap() - before) < 0.0003

    def _await_joints(self) -> None:
        """Wait for a new joint state, so that what follows starts from where the last motion ended."""
        now = max(rospy.Time.now(), self._stamp)
        self._waiter.until(lambda: self._stamp > now, MOTION_TIME_LIMIT_S, "joint_states")

    def _on_joints(self, message: JointState) -> None:
        self._positions = {**self._positions, **dict(zip(message.name, message.position))}
        self._stamp = message.header.stamp
