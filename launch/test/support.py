"""What every rostest shares. No check depends on how fast the machine is: waits only have a far limit."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xmlrpc.client import ServerProxy

import actionlib
import rosgraph
import rospy
import rostest
from actionlib_msgs.msg import GoalStatus
from namo_msgs.msg import GoalResult

from namo_sim.records.run_record import read_record

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PATIENCE_S = 180


def until(condition, what, patience=PATIENCE_S):
    limit = time.monotonic() + patience
    while True:
        value = condition()
        if value:
            return value
        assert time.monotonic() < limit and not rospy.is_shutdown(), f"waited in vain for {what}"
        time.sleep(0.02)


def pid_of(node):
    """Return the process id of a node of this launch, or None while it is down."""
    try:
        uri = rosgraph.Master(rospy.get_name()).lookupNode(rospy.resolve_name(node))
        return ServerProxy(uri).getPid(rospy.get_name())[2]
    except (OSError, rosgraph.MasterError):
        return None


def run_example(name, *args):
    command = [sys.executable, str(ROOT / "examples" / name), *map(str, args)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Heard(list):
    """Every message of a topic."""

    def __init__(self, topic, kind):
        self.subscriber = rospy.Subscriber(topic, kind, self.append)


class Caller:
    """A stock actionlib client that keeps every result, so that a second one for a goal would show."""

    def __init__(self, name, spec):
        self.client = actionlib.ActionClient(name, spec)
        self.results = Heard(name + "/result", self.client.ActionResult)
        self.feedback = Heard(name + "/feedback", self.client.ActionFeedback)
        self.goal_results = Heard("namo/goal_result", GoalResult)
        self.goals = []

    def send(self, goal):
        client = self.client

        def connected():
            ends = (client.pub_goal, client.pub_cancel, client.result_sub, client.feedback_sub)
            server = client.last_status_msg and client.last_status_msg._connection_header["callerid"]
            heard = all(end.get_num_connections() for end in ends)
            return heard and client.pub_goal.impl.has_connection(server)

        until(connected, f"a server on {client.ns}")
        self.goals.append(Goal(self, goal))
        return self.goals[-1]

    def check_single_endings(self):
        for goal in self.goals:
            assert len(goal.endings()) == 1, f"{goal.id} ended {len(goal.endings())} times"


class Goal:
    def __init__(self, caller, goal):
        self._caller, self.handle = caller, caller.client.send_goal(goal)
        self.id = self.handle.comm_state_machine.action_goal.goal_id.id

    @property
    def feedback(self):
        """All its feedback, even what came after the result, which actionlib's callback would not be given."""
        return [message.feedback for message in self._caller.feedback if message.status.goal_id.id == self.id]

    def cancel(self):
        self.handle.cancel()

    def endings(self):
        return [message for message in self._caller.results if message.status.goal_id.id == self.id]

    def goal_result(self):
        """Return the message on namo/goal_result for this goal, once it has come."""
        results = self._caller.goal_results
        (result,) = until(lambda: [each for each in results if each.goal_id == self.id], "the goal's result")
        return result

    def ends(self, status=GoalStatus.SUCCEEDED, saying="", cause=None):
        """Return the result, once the goal has ended with this status, text and Cause."""
        ending = until(self.endings, "the goal's end")[0]
        told = f"{GoalStatus.to_string(ending.status.status)}: {ending.status.text}"
        assert ending.status.status == status and saying in ending.status.text, told
        if cause:
            failure = self.goal_result().failure
            assert failure.cause == cause.value, failure
        return ending.result


def set_up_runner(test, autostart):
    """Set the parameters of a runner for rooms.yaml, and return the path of its record."""
    folder = tempfile.TemporaryDirectory()
    test.addCleanup(folder.cleanup)
    record = Path(folder.name, "run.json")
    options = {"sim": "embedded", "autostart": autostart, "exit": False, "record": str(record), "plot": ""}
    rospy.set_param("namo_runner", {"scenario": str(HERE / "rooms.yaml"), **options})
    return record


def runner_record(test):
    """Return the record that the runner writes, once it is there. The file goes when the test ends."""
    path = Path(rospy.get_param("namo_runner/record"))
    until(path.exists, "the record", patience=1000)
    test.addCleanup(path.unlink)
    return read_record(path)


def main(case):
    """NAMO_ONLY=word runs only the tests with that word in their name."""
    for name in [name for name in vars(case) if name.startswith("test_")]:
        if os.environ.get("NAMO_ONLY", "") not in name:
            delattr(case, name)
    rospy.init_node("test")
    rostest.rosrun("namo_launch", case.__name__.lower(), case)
