"""A clock, an action client and a job for testing the nodes' logic without ROS."""

from namo_core.configuration.sections import Timeouts
from namo_core.runtime.action_client import GoalState, Reply
from namo_core.runtime.goal_queue import Job
from namo_core.runtime.peer import Peer

TICK_S = 0.1


class FakeClock:
    """Each sleep is one tick of both clocks. It runs what `after` has planned, and the peer's heartbeat."""

    def __init__(self):
        self.time, self.wall_time, self._discounted = 100.0, 0.0, 0.0
        self.is_paused, self.peer_beats = False, True
        self.peer = Peer("peer", self, Timeouts())
        self.peer.record_beat(True)
        self._planned = []

    def now(self):
        return self.time

    def wall(self):
        return self.wall_time - self._discounted

    def discount(self, seconds):
        self._discounted += seconds

    def after(self, seconds, action):
        self._planned.append((self.wall_time + seconds, action))

    def sleep(self):
        self.wall_time += TICK_S
        assert self.wall_time < 1000, "a wait never ends"
        if not self.is_paused:
            self.time += TICK_S
        if self.peer_beats:
            self.peer.record_beat(True)
        for entry in [each for each in self._planned if each[0] <= self.wall_time]:
            self._planned.remove(entry)
            entry[1]()


class FakeClient:
    """Its server ends each goal after `seconds`, with the next of `replies` or else with what `serve` returns."""

    def __init__(self, clock, *replies, seconds=1.0, serve=lambda goal: None):
        self.name, self.goals, self.cancels = "fake", [], 0
        self.clock, self.replies, self.seconds, self.serve = clock, list(replies), seconds, serve
        self._reply, self._ends_at, self.withdrawn = None, None, Reply(GoalState.WITHDRAWN)

    @property
    def is_running(self):
        return bool(self.goals) and self.reply() is None

    def connect(self, check):
        pass

    def send(self, goal):
        self.goals.append(goal)
        self._reply, self._ends_at = None, self.clock.wall_time + self.seconds

    def reply(self):
        if self.goals and self._reply is None and self.clock.wall_time >= self._ends_at:
            if self.replies:
                self._reply = self.replies.pop(0)
            else:
                self._reply = Reply(GoalState.SUCCEEDED, result=self.serve(self.goals[-1]))
        return self._reply

    def wait(self, check):
        try:
            while self.reply() is None:
                check()
                self.clock.sleep()
            return self.reply()
        finally:
            self.stop()

    def stop(self):
        if self.is_running:
            self.cancels += 1
            self._reply = self.withdrawn._replace()

    cancel = stop

    def abandon(self):
        self._reply = Reply(GoalState.LOST)


class FakeJob(Job):
    """`endings` has each result or error with which the job was ended."""

    def __init__(self, goal=None, work=lambda: None):
        super().__init__(goal)
        self.work, self.is_accepted, self.endings = work, False, []

    def accept(self):
        self.is_accepted = True

    def execute(self):
        return self.work()

    def feedback(self, message):
        pass

    def finish(self, result):
        self.endings.append(result)

    def fail(self, error):
        self.endings.append(error)
