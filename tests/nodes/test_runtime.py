"""Deadlines, heartbeats and preemption."""

import pytest

from namo_core.errors import Cancelled, Replaced, StepFailed, Unavailable
from namo_core.runtime.clock import Deadline
from namo_core.runtime.goal_queue import GoalQueue
from nodes.fakes import FakeClock, FakeJob


def test_a_deadline_counts_neither_the_start_of_the_clock_nor_a_jump_back():
    clock = FakeClock()
    clock.time = 0.0
    deadline = Deadline(clock, 2)
    for clock.time in (500.0, 501.0, 3.0, 3.9):
        assert not deadline.passed()
    clock.time = 4.1
    assert deadline.passed()


def test_a_deadline_on_a_paused_clock_raises_at_its_stall_limit():
    clock = FakeClock()
    deadline = Deadline(clock, 2, stall_limit=30)
    clock.wall_time = 29
    assert not deadline.passed()
    clock.wall_time = 31
    with pytest.raises(Unavailable):
        deadline.passed()


def test_only_busy_heartbeats_keep_the_watchdog_from_expiring():
    clock = FakeClock()
    watchdog = clock.peer.watchdog()
    for busy, expired in ((True, False), (True, False), (False, False), (False, True)):
        clock.time += 1.5
        clock.peer.record_beat(busy)
        assert watchdog.expired() == expired


def test_the_wait_for_a_silent_peer_ends():
    clock = FakeClock()
    clock.time, clock.peer_beats = 200.0, False
    with pytest.raises(Unavailable):
        clock.peer.wait_until_ready(lambda: None, lambda: None)
    assert clock.wall_time == pytest.approx(30, abs=0.2)


def test_a_new_job_withdraws_the_earlier_ones_and_each_ends_once():
    queue, first, second = GoalQueue(), FakeJob(), FakeJob(work=lambda: "done")
    queue.add(first)
    queue.add(second)
    while not queue.is_idle:
        queue.run_next()
    assert [type(each) for each in first.endings] == [Replaced] and not first.is_accepted
    assert second.endings == ["done"]


def test_after_a_hand_over_an_error_ends_the_successor():
    queue, skipped, last, error = GoalQueue(), FakeJob(), FakeJob(), StepFailed()

    def work():
        queue.add(skipped)
        queue.add(last)
        queue.hand_over("so far", queue.successor)
        raise error

    first = FakeJob(work=work)
    queue.add(first)
    queue.run_next()
    assert (first.endings, last.endings) == (["so far"], [error])
    assert [type(each) for each in skipped.endings] == [Replaced]
    assert last.is_accepted and queue.is_idle


@pytest.mark.parametrize("cancelled", [0, 1])
def test_there_is_no_successor_if_either_job_was_cancelled(cancelled):
    queue, jobs = GoalQueue(), [FakeJob(), FakeJob()]
    jobs[cancelled].withdraw(Cancelled())
    for job in jobs:
        queue.add(job)
    assert queue.successor is None
