"""No clock, late pose or wrong pose keeps a controller driving."""

import math
from types import SimpleNamespace

import pytest

from arm.rig import Rig
from arm.test_handling import MAPPED, START, go_on
from arm.test_handling import TO as PLACE
from arm.test_pushing import PERIOD, RADIUS, TO, Floor
from namo_core.configuration.sections import Driving
from namo_core.errors import StepFailed, Unavailable
from namo_core.skills.haul.hitch import Hitch
from namo_core.values.geometry import Point, Pose
from namo_core.values.snapshot import Robot
from namo_execution.arm.handling import Handler
from namo_execution.controllers import limits, pacing
from namo_execution.controllers.back_off import back_off
from namo_execution.controllers.clearance import Clearance
from namo_execution.controllers.localisation import LocalisationCheck
from namo_execution.controllers.pacing import Pacer
from namo_execution.controllers.push import Pusher
from namo_execution.controllers.steering import Interruptible, slide_to
from namo_execution.controllers.track import follow
from support import WEST, carton, room

MOST_LAG = 3.0


class Wire:
    """A base behind a `Pacer`. As a real one does, it keeps its last velocity until it is sent another.

    The clock goes back by `back` seconds at tick `at`, and tf takes no pose until the clock has caught up again.
    Poses arrive `lag` seconds late, and are stamped by a clock that is `behind` ours.
    """

    def __init__(self, body, monkeypatch, at=math.inf, back=0.0, lag=0.0, behind=0.0):
        self.body, self.at, self.back, self.lag, self.behind = body, at, back, lag, behind
        self.ticks, self.velocity, self.moved_at, self.stands_still = 0, (0.0, 0.0), 0, False
        self._poses = [(-lag, body.pose())]
        self.limits = body.limits
        self._pacer = Pacer(self, MOST_LAG)
        for module in (limits, pacing):
            monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: self.ticks * PERIOD))

    def now(self):
        ticks = min(self.ticks, self.at) if self.stands_still else self.ticks
        return ticks * PERIOD - self.back * (self.ticks >= self.at)

    def pose_time(self):
        return self._newest()[0] - self.behind

    def send(self, speed, turn_rate, sideways):
        self.velocity = speed, turn_rate

    def wait_until(self, done, limit, what):
        began = self.ticks
        while not done():
            if (self.ticks - began) * PERIOD > limit:
                raise StepFailed(f"waited in vain for {what}")
            self.ticks += 1
            self.body.command(*self.velocity)
            self.moved_at = self.ticks if any(self.velocity) else self.moved_at
            if self.now() > self._poses[-1][0]:
                self._poses.append((self.now(), self.body.pose()))

    def pose(self):
        return self._newest()[1]

    def command(self, speed, turn_rate, sideways=0.0):
        return self._pacer.command(speed, turn_rate, sideways)

    def stop(self):
        self.velocity = 0.0, 0.0
        self.body.stop()

    def _newest(self):
        due = self.ticks * PERIOD - self.lag + 1e-9
        return next(each for each in reversed(self._poses) if each[0] <= due)


def push(monkeypatch, **faults):
    floor = Floor(True)
    wire = Wire(floor, monkeypatch, **faults)
    return wire, lambda: floor.push(wire)


def haul(monkeypatch, **faults):
    wire = Wire(Floor(start=(1, 1, 0)), monkeypatch, **faults)
    track = (Pose(1, 1), Pose(0, 1), Pose(0, 1, 0.5), Pose(0, 1, 0.5).compose(Pose(0.5, 0)))
    return wire, lambda: follow(wire, Hitch.at(carton("c", 1.7, 1), Point(1, 1)), track, 0.15)


def lift(monkeypatch, **faults):
    rig = Rig(START)
    wire = Wire(rig, monkeypatch, **faults)
    handler = Handler(wire, rig, rig.measure, lambda *_: None, lambda: Clearance(Robot()))

    def grasp_and_release():
        handler.grasp(MAPPED, 1, go_on)
        slide_to(wire, wire.pose().compose(Pose(-0.05, 0)))
        handler.release(PLACE, go_on)

    return wire, grasp_and_release


@pytest.mark.parametrize("back", [0.5, 100])
@pytest.mark.parametrize("skill", [push, haul, lift])
def test_a_clock_that_goes_back_in_any_phase_stops_the_base_at_once(skill, back, monkeypatch):
    healthy, run = skill(monkeypatch)
    run()
    for at in range(2, healthy.ticks, healthy.ticks // 25):
        wire, run = skill(monkeypatch, at=at, back=back)
        stopped_at, stop = [], wire.stop
        wire.stop = lambda wire=wire, stop=stop, log=stopped_at: (log.append(wire.ticks), stop())
        try:
            run()
        except StepFailed as failure:
            assert "the clock went back" in str(failure)
        else:  # Once the object stands, a release counts as done.
            assert skill is lift and wire.body.held is None
        assert at in stopped_at or (not any(wire.velocity) and wire.moved_at < at)
        assert not any(wire.velocity)


@pytest.mark.parametrize("after_s", [6, 9, 14, 17])
def test_a_push_ends_when_only_the_eyes_clock_goes_back(after_s):
    floor, where = Floor(True), []

    def reset_once():
        if floor.time > after_s and not where:
            where.append(floor.robot)
            floor.time -= 100
            floor._glimpses.clear()
        assert floor.robot.x < TO.x

    with pytest.raises(StepFailed, match="the clock went back"):
        floor.push(Interruptible(floor, reset_once))
    assert floor.speed == 0 and floor.robot.x < where[0].x + 0.02


def test_a_clock_that_stands_still_while_the_world_goes_on_stops_the_base_by_the_wall_clock(monkeypatch):
    wire, run = haul(monkeypatch, at=40)
    wire.stands_still = True
    with pytest.raises(StepFailed, match="the robot's pose"):
        run()
    assert 40 < wire.moved_at <= 40 + 1.1 / PERIOD


@pytest.mark.parametrize("faults", [{"lag": 0.4}, {"lag": 1.0}, {"behind": 0.4}, {"behind": 1.0}], ids=str)
def test_a_late_pose_slows_a_push_and_is_no_evidence_against_the_carton(faults, monkeypatch):
    wire, run = push(monkeypatch, **faults)
    run()
    assert wire.body.carton.x == pytest.approx(TO.x, abs=0.08)


def test_a_pose_that_is_too_old_is_waited_for_and_named(monkeypatch):
    wire, run = push(monkeypatch, behind=MOST_LAG + 1)
    with pytest.raises(StepFailed, match=r"at most 3 s old \(timeouts/sensors\); the newest was 4.0 s old"):
        run()
    assert wire.moved_at == 0


def test_odometry_that_stands_still_does_not_let_the_base_drive_on():
    floor = Floor(start=(0, 0, 0))
    floor.pose = lambda: Pose(0, 0)
    with pytest.raises(StepFailed, match=r"odometry has counted 0\.00 m"):
        slide_to(floor, Pose(1, 0))
    assert floor.robot.x < 0.35 and floor.speed == 0


def test_a_base_that_runs_the_wrong_way_is_stopped():
    floor = Floor(start=(0, 0, 0))
    forwards = floor.command
    floor.command = lambda speed, turn_rate: forwards(-speed, 0)
    with pytest.raises(StepFailed, match="driven further than"):
        slide_to(floor, Pose(0.1, 0))
    assert floor.robot.x > -0.35


def test_a_motion_ends_by_the_wall_clock_if_no_ros_time_passes(monkeypatch):
    wall = iter(range(10**6))
    monkeypatch.setattr(limits, "time", SimpleNamespace(monotonic=lambda: next(wall)))
    base = SimpleNamespace(
        pose=lambda: Pose(0, 0), command=lambda *_: 0.0, stop=lambda: None, limits=Floor.limits
    )
    with pytest.raises(StepFailed, match="by the wall clock"):
        slide_to(base, Pose(1, 0))


def push_with_map(floor, shift, to=TO, check=None):
    check = check or LocalisationCheck(shift)
    check.begin_push("c")
    Pusher(
        floor, floor, Clearance(Robot(RADIUS)), Driving(push_speed=0.08), floor.reports.append, check.check
    ).push(carton("c", *floor.carton), WEST, to)


def test_a_pose_that_stands_still_in_a_push_ends_it_and_is_reported():
    floor = Floor(True)
    with pytest.raises(Unavailable, match=r"localisation is wrong.*namo/scan_filtered"):
        push_with_map(floor, lambda: Pose(3 - floor.carton.x, 0))
    assert floor.speed == 0 and floor.carton.x < 3.5


def test_a_wrong_pose_that_shows_only_as_the_robot_backs_away_is_reported():
    floor = Floor(True, start=(2.5, 2, 0))
    with pytest.raises(Unavailable, match="localisation is wrong"):
        push_with_map(floor, lambda: Pose(-0.5 * (floor.reversals > 0), 0))
    assert floor.reports[-1].x == pytest.approx(TO.x, abs=0.05)


def test_the_errors_of_several_short_pushes_add_up():
    floor, began = Floor(True), [3.0]
    check = LocalisationCheck(lambda: Pose(began[-1] - floor.carton.x, 0))
    push_with_map(floor, None, Pose(3.3, 2), check)
    began.append(floor.carton.x)
    with pytest.raises(Unavailable, match="localisation is wrong"):
        push_with_map(floor, None, Pose(3.6, 2), check)


def test_a_jump_of_a_healthy_particle_filter_is_only_a_warning(caplog):
    floor = Floor(True)
    push_with_map(floor, lambda: Pose(0.3 * (floor.carton.x > 3.5), 0))
    assert floor.carton.x == pytest.approx(TO.x, abs=0.05)
    assert [record.message[:25] for record in caplog.records] == ["localisation may be wrong"]


def test_the_base_reverses_from_an_unknown_obstacle_against_its_bumper():
    floor = Floor(True, start=(2, 2, 0))
    assert back_off(floor, room(walls=[(2.1, 1.8, 2.15, 2.2)], robot=floor.robot), Robot(RADIUS))
    assert floor.robot.x < 2.1 - RADIUS
