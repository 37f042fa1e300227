"""Scores one trial. It is the only node that reads objects' poses from Gazebo."""

from __future__ import annotations

import json
import math
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Dict, List, Optional, Set

import rospy
from gazebo_msgs.msg import ContactsState
from gazebo_msgs.srv import GetModelState, GetWorldProperties
from namo_msgs.msg import ExecuteStepActionGoal, NavigateActionFeedback
from nav_msgs.msg import Odometry

from namo_core.configuration.config import Config
from namo_core.errors import Unavailable
from namo_core.values.geometry import Pose
from namo_gazebo.results import Trial
from namo_gazebo.scoring import Body, OutlineWatch, StepJudge, faults, tilt_of
from namo_gazebo.world import CONTACTS_TOPIC, ROBOT_MODEL, is_ours
from namo_ros.clock import Deadline
from namo_ros.frames import Frames
from namo_ros.messages.standard import pose3_from
from namo_ros.messages.steps import step_goal_from
from namo_ros.node import end_launch, run_node
from namo_sim.files import load_scenario

SETTLE_S = 2.0
"""How long after the run the world is left to come to rest, before its state is read."""


class ContactLog:
    """Records which of the robot and the objects have touched a wall or furniture."""

    def __init__(self) -> None:
        self.heard = threading.Event()
        self.touched: Set[str] = set()
        rospy.Subscriber(CONTACTS_TOPIC, ContactsState, self._on_contacts)

    def _on_contacts(self, message: ContactsState) -> None:
        self.heard.set()
        for contact in message.states:
            for model in (name.split("::")[0] for name in (contact.collision1_name, contact.collision2_name)):
                if is_ours(model) and model not in self.touched:
                    rospy.logwarn(
                        "%s touches a wall or furniture at %s", model, contact.contact_positions[:1]
                    )
                    self.touched.add(model)


class PoseError:
    """Records the largest distance, in metres, between the robot's position on tf and its true one in Gazebo."""

    def __init__(self, config: Config) -> None:
        self.worst = 0.0
        self._frames = Frames.of(config)
        self._last: Optional[Odometry] = None
        rospy.Subscriber("namo/gazebo/robot_pose", Odometry, self._on_truth, queue_size=1)

    def _on_truth(self, truth: Odometry) -> None:
        """Compare the two once a second. It uses the pose of a second ago, which tf has caught up with."""
        last = self._last or truth
        if last is truth or (truth.header.stamp - last.header.stamp).to_sec() >= 1:
            self._last, place = truth, last.pose.pose.position
            with suppress(Unavailable):
                believed = self._frames.pose_of(self._frames.names.base, last.header.stamp, wait=0)
                self.worst = max(self.worst, math.dist(believed.point, (place.x, place.y)))


class StepListener:
    """Passes each step that the decision node sends to a `StepJudge`, with Gazebo's state at that time."""

    def __init__(self, config: Config, judge: StepJudge) -> None:
        self._config, self._judge = config, judge
        self._truth = Pose(0, 0)
        rospy.Subscriber("namo/gazebo/robot_pose", Odometry, self._on_truth, queue_size=1)
        rospy.Subscriber("namo/execute_step/goal", ExecuteStepActionGoal, self._on_step)

    def _on_truth(self, truth: Odometry) -> None:
        self._truth = pose3_from(truth.pose.pose)

    def _on_step(self, message: ExecuteStepActionGoal) -> None:
        # The pose is read first, since the robot may begin to turn before the service answers.
        true_pose = self._truth
        bodies = read_bodies(self._config.timeouts.server)
        self._judge.begin_step(step_goal_from(message.goal), true_pose, bodies)


def read_bodies(limit: float) -> Dict[str, Body]:
    """Return the robot's and the objects' states by model name. It waits up to `limit` seconds for Gazebo.

    It uses Gazebo's services. A first subscriber of model_states adds a hook to the running physics, which can crash
    Gazebo.
    """
    rospy.wait_for_service("/gazebo/get_model_state", limit)
    names = rospy.ServiceProxy("/gazebo/get_world_properties", GetWorldProperties)().model_names
    state_of = rospy.ServiceProxy("/gazebo/get_model_state", GetModelState)
    bodies = {}
    for name in filter(is_ours, names):
        pose = state_of(name, "world").pose
        place, turn = pose.position, pose.orientation
        bodies[name] = Body(place.x, place.y, place.z, tilt_of(turn.x, turn.y))
    return bodies


def _score_trial(config: Config) -> None:
    """Watch the run until its record appears, write the trial's result, and end the launch."""
    scenario, contacts = load_scenario(rospy.get_param("~scenario")), ContactLog()
    pose_error, steps = PoseError(config), StepJudge(scenario)
    StepListener(config, steps)
    outline = OutlineWatch(scenario, config.robot)
    rospy.Subscriber(
        "namo/gazebo/robot_pose", Odometry, lambda truth: outline.add(pose3_from(truth.pose.pose))
    )
    stamps: List[rospy.Time] = []

    def on_feedback(message: NavigateActionFeedback) -> None:
        if message.feedback.mode and not stamps:  # The first decision, after the wait for the other nodes.
            stamps.append(message.header.stamp)

    rospy.Subscriber("namo/navigate/feedback", NavigateActionFeedback, on_feedback)
    record = Path(rospy.get_param("~record"))
    while not record.exists():  # The runner writes it however the run ends, also if it never began.
        if rospy.is_shutdown():
            return
        time.sleep(0.2)
    run, now = json.loads(record.read_text("utf-8")), rospy.Time.now()
    seconds = (now - min([*stamps, now])).to_sec()
    settled = Deadline(SETTLE_S, config.timeouts.clock)
    while not settled.passed():
        if rospy.is_shutdown():  # An interrupted trial has a record too, but no score.
            return
        time.sleep(0.05)
    found = [] if run["outcome"] == "reached" else [f"{run['outcome']}: {run['reason']}"]
    bodies = read_bodies(config.timeouts.server)
    steps.pushes.begin_step(bodies)
    found += faults(scenario, bodies, contacts.touched) + steps.faults + outline.faults
    if not contacts.heard.is_set():
        found.append("Gazebo's contact sensor was silent")
    trial = Trial(
        scenario.name,
        config.mapper,
        config.settings.seed,
        found,
        run["relocations"],
        run["distance_m"],
        seconds,
        rospy.get_param("~localisation", "truth"),
        rospy.get_param("~noise", False),
        round(pose_error.worst, 3),
        rospy.get_param("~paint", True),
        steps.pushes.worst_overshoot,
        round(math.dist(bodies[ROBOT_MODEL][:2], scenario.task.goal.center), 3),
        outline.least_gap,
    )
    trial.write(Path(rospy.get_param("~result")))
    end_launch("the trial is scored")


def main() -> None:
    run_node("referee", _score_trial)
