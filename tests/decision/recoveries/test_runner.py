from decision.rig import failure_of, robot_on
from namo_core.values.cause import Cause
from namo_decision.events import Event
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery
from namo_decision.recoveries.runner import RecoveryRunner
from support import room


def recovery(name, tried, answer):
    """Return a recovery class that notes its name, and then gives an answer or raises it."""

    def attempt(self, failure, robot):
        tried.append(name)
        if isinstance(answer, Failure):
            raise answer
        return answer

    return type(name, (Recovery,), {"attempt": attempt})


def recover(table, cause):
    return RecoveryRunner(table, robot_on(room())[0]).recover(failure_of(cause))


def test_recoveries_are_tried_in_order_until_one_acts():
    tried = []
    row = [
        recovery(name, tried, answer)
        for name, answer in zip("abc", (Attempt.EXHAUSTED, Attempt.RETRY, Attempt.RETRY))
    ]
    assert recover({Cause.NO_PLAN: row}, Cause.NO_PLAN) is None
    assert tried == ["a", "b"]


def test_the_failure_is_returned_when_none_acts():
    assert (
        recover({Cause.NO_PLAN: [recovery("a", [], Attempt.EXHAUSTED)]}, Cause.NO_PLAN).cause is Cause.NO_PLAN
    )


def test_a_recoverys_own_failure_is_looked_up_but_never_leads_back_to_it():
    tried = []
    back_up, wait = (
        recovery("back up", tried, failure_of(Cause.DRIVE_FAILED)),
        recovery("wait", tried, Attempt.EXHAUSTED),
    )
    unrecovered = recover({Cause.NO_PLAN: [back_up], Cause.DRIVE_FAILED: [back_up, wait]}, Cause.NO_PLAN)
    assert (tried, unrecovered.cause) == (["back up", "wait"], Cause.DRIVE_FAILED)


def test_recoveries_are_told_of_events():
    robot, events, kind = robot_on(room())[0], [], recovery("a", [], Attempt.RETRY)
    kind.reset = lambda self, event: events.append(event)
    RecoveryRunner({Cause.NO_PLAN: [kind], Cause.NO_ROUTE: [kind]}, robot)
    robot.notify(Event.OBJECT_MOVED)
    assert events == [Event.OBJECT_MOVED]
