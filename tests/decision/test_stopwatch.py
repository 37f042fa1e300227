from decision.rig import robot_on
from namo_decision.stopwatch import Stopwatch, TimedExecutor
from support import room


def test_a_step_counts_as_planning_time_only_while_it_checks_the_map():
    _, ports = robot_on(room())
    stopwatch = Stopwatch(ports.now)

    def drive(path, is_clear, blend):
        ports.wait(10)
        is_clear()
        ports.wait(10)

    ports.drive = drive
    executor = TimedExecutor(ports, stopwatch)
    executor.drive((), lambda: ports.wait(1))
    executor.wait(5)
    ports.wait(2)
    assert stopwatch.seconds == 3
