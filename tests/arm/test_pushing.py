"""The push's feedback loop, on a small model of quasi-static sliding."""

import math
from collections import deque
from random import Random

import numpy as np
import pytest

from namo_core.configuration.sections import Driving
from namo_core.errors import Cancelled, StepFailed, Stuck
from namo_core.skills.haul.hitch import Hitch
from namo_core.values.geometry import Point, Pose
from namo_core.values.objects import PushObservation
from namo_core.values.snapshot import Robot
from namo_execution.controllers.back_off import back_off
from namo_execution.controllers.clearance import Clearance
from namo_execution.controllers.push import Pusher
from namo_execution.controllers.steering import Interruptible, VelocityLimits
from namo_execution.controllers.track import follow
from support import WEST, carton, room

RADIUS, HALF, PERIOD = 0.22, 0.225, 0.05
TO = Pose(4, 2)


class Floor:
    """A base, its sensor and a carton. The carton turns about its `weight` as an ellipsoidal limit surface has it.

    A bumper is a disc, or flat and as wide as a TurtleBot3's. The carton stops at x = `wall`.
    """

    limits = VelocityLimits.of(Driving())

    def __init__(
        self, flat=False, weight=(0, 0), wall=math.inf, spins=False, noise=0.0, start=(2.5, 2.03, 0.3)
    ):
        self.robot = self.odometry = Pose(*start)
        self.carton, self.time, self.advance, self.spun = Pose(3, 2), 0.0, 0.0, 0.0
        self.flat, self.weight, self.wall, self.spins, self.noise = flat, weight, wall, spins, noise
        self.blind_from, self.reports, self.speed, self.reversals = math.inf, [], 0.0, 0
        self.lag, self.push_speed, self.periods_per_view, self.slips = 0.1, 0.08, 4, []
        self._late, self._glimpses, self._rng = deque([(0, 0)] * 2), [], Random(0)

    def pose(self):
        return self.odometry

    def now(self):
        return self.time

    def stop(self):
        self.speed = 0.0

    def command(self, speed, turn_rate):
        self.reversals += speed < 0 <= self.speed
        self.speed = speed
        self._late.append((speed, turn_rate))
        speed, turn_rate = self._late.popleft()
        step = Pose(speed * PERIOD, 0, turn_rate * PERIOD)
        robot = self.robot.compose(step)
        pushed = self._pushed_by(robot)
        if pushed.x <= self.wall:
            self.robot, self.carton, self.advance = robot, pushed, self.advance + step.x
            self.odometry = self.odometry.compose(step)
        elif self.spins:
            self.odometry, self.spun = self.odometry.compose(step), self.spun + step.x
        self.time += PERIOD
        if round(self.time / PERIOD) % self.periods_per_view == 0 and self.time < self.blind_from:
            off = Pose(*(self._rng.gauss(0, self.noise * scale) for scale in (1, 1, 3)))
            self._glimpses.append(
                PushObservation(self.time, self.robot.inverse.compose(self.carton).compose(off), self.advance)
            )
        return PERIOD

    def latest(self):
        if self.time > self.blind_from + 3:
            raise StepFailed("blind")
        return next((each for each in reversed(self._glimpses) if each.time < self.time - self.lag), None)

    def _pushed_by(self, robot):
        pose = self.carton
        for _ in range(10):
            if self.flat:
                tips = [
                    pose.to_local(robot.to_world((0.07, side))) for side in np.linspace(-0.133, 0.133, 27)
                ]
            else:
                tips = [np.add(pose.to_local(robot), (RADIUS, 0))]
            x, y = max((tip for tip in tips if abs(tip[1]) <= HALF), key=lambda tip: tip[0], default=(-1, 0))
            depth, lever = x + HALF, y - self.weight[1]
            if depth <= 0:
                break
            slide = depth / (1 + lever**2 / 0.03)
            pivot = Pose(*self.weight)
            pose = pose.compose(pivot).compose(Pose(slide, 0, -slide * lever / 0.03)).compose(pivot.inverse)
        return pose

    def push(self, base=None):
        Pusher(
            base or self,
            self,
            Clearance(Robot(RADIUS)),
            Driving(push_speed=self.push_speed),
            self.reports.append,
            lambda _, slip: self.slips.append(slip),
        ).push(carton("c", 3, 2), WEST, TO)


@pytest.mark.parametrize("speed", [0.08, 0.15])
@pytest.mark.parametrize("noise", [0, 0.004])
@pytest.mark.parametrize(
    "flat, weight",
    [(True, (0, 0)), (True, (0.08, 0.1)), (True, (0, 0.16)), (False, (0, 0)), (False, (0, 0.02))],
)
def test_the_carton_arrives_and_its_true_place_is_reported(flat, weight, noise, speed):
    floor = Floor(flat, weight, noise=noise)
    floor.push_speed = speed
    floor.push()
    behind_a_disc = not flat and any(weight)  # It may veer off too near the end to be brought back.
    assert abs(floor.carton.x - TO.x) < (0.15 if behind_a_disc else 0.05) and abs(floor.carton.y - TO.y) < 0.1
    assert math.dist(floor.reports[-1].point, floor.carton.point) < 0.015
    assert floor.speed == 0 and -floor.carton.to_local(floor.robot).x > HALF + RADIUS


def test_views_that_all_come_late_do_not_hold_the_push_up():
    floor = Floor(True, start=(2.5, 2, 0))
    floor.lag = 1.3

    def check():
        assert floor.time < 60

    floor.push(Interruptible(floor, check))
    assert floor.carton.x == pytest.approx(TO.x, abs=0.05)


@pytest.mark.parametrize("periods_per_view", [4, 8, 14])
def test_a_fast_push_ends_at_its_place_however_few_the_views_are(periods_per_view):
    floor = Floor(True, start=(2.5, 2, 0))
    floor.push_speed, floor.periods_per_view = 0.3, periods_per_view
    floor.push()
    assert floor.carton.x == pytest.approx(TO.x, abs=0.03)


def test_views_that_are_paired_with_a_later_pose_add_up_to_no_overshoot_and_no_slip():
    """Every other view is given from where the robot stands a tenth of a second later."""
    floor = Floor(True, start=(2.5, 2, 0))
    floor.push_speed, latest, views = 0.3, floor.latest, {}

    def mistimed():
        view = latest()
        if view and view.time not in views:
            ahead = 0.1 * floor.speed * (len(views) % 2)
            views[view.time] = PushObservation(
                view.time, Pose(-ahead, 0).compose(view.pose), view.advance + ahead
            )
        return view and views[view.time]

    floor.latest = mistimed
    floor.push()
    assert floor.carton.x == pytest.approx(TO.x, abs=0.03)
    assert max(map(abs, floor.slips)) < 0.04


def test_poses_that_come_unevenly_add_up_to_no_overshoot_and_no_slip():
    """The base's pose is new only in every third period."""
    floor, poses = Floor(True, start=(2.5, 2, 0)), {}
    floor.push_speed = 0.3
    floor.pose = lambda: poses.setdefault(round(floor.time / PERIOD) // 3, floor.odometry)
    floor.push()
    assert floor.carton.x == pytest.approx(TO.x, abs=0.05)
    assert max(map(abs, floor.slips)) < 0.04


@pytest.mark.parametrize("count", [0.3, -0.2])
@pytest.mark.parametrize("after_m", [0.02, 0.06, 0.5])
def test_an_eye_that_starts_to_count_anew_does_not_change_the_push(count, after_m):
    floor = Floor(True, start=(2.6, 2, 0))
    floor.advance, restarted = count, []

    def check():
        if floor.robot.x > 2.6 + after_m and not restarted:
            floor.advance = 0.0
            restarted.append(True)

    floor.push(Interruptible(floor, check))
    assert restarted and floor.reversals == 1
    assert floor.carton.x == pytest.approx(TO.x, abs=0.05)


@pytest.mark.parametrize("short_by", [-0.04, 0.0, 0.05])
def test_a_base_that_stops_short_from_the_side_turns_only_once(short_by):
    floor, yaws = Floor(True, start=(2.5, 2 - short_by, 1.5)), []
    floor.push(Interruptible(floor, lambda: yaws.append(floor.robot.yaw)))
    assert np.abs(np.diff(yaws)).sum() < 2.0
    assert floor.carton == pytest.approx(TO, abs=0.05)


def test_the_base_backs_away_when_it_meets_nothing_where_the_carton_is_seen():
    floor = Floor(True, start=(2.5, 2, 0))
    floor._pushed_by = lambda _: floor.carton
    with pytest.raises(StepFailed, match="the base has met nothing"):
        floor.push()
    assert floor.robot.x < 3 - HALF - RADIUS and not floor.reports


def test_a_carton_that_turns_away_is_lined_up_with_again():
    steady, turning = Floor(True, start=(2.5, 2, 0)), Floor(True, (0, 0.16), start=(2.5, 2, 0))
    steady.push()
    turning.push()
    assert steady.reversals == 1 < turning.reversals


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize("spins", [False, True])
def test_a_carton_that_does_not_give_is_stuck_whether_the_wheels_stall_or_spin(spins, flat):
    floor = Floor(flat, wall=3, spins=spins, noise=0.002)
    with pytest.raises(Stuck, match="c does not move"):
        floor.push()
    assert not floor.reports and floor.spun / floor.push_speed < 1.1
    assert floor.robot.x < 3 - HALF - RADIUS


def test_a_carton_that_is_held_up_on_the_way_is_reported_there():
    floor = Floor(wall=3.4, spins=False)
    floor.push()
    assert floor.reports[-1].x == pytest.approx(3.4, abs=0.01)


def test_a_base_that_does_not_move_is_not_blamed_on_the_carton():
    floor = Floor(wall=0, start=(2.45, 2, 0))
    with pytest.raises(StepFailed, match="has not reached") as failure:
        floor.push()
    assert not isinstance(failure.value, Stuck)


def test_a_cancel_or_a_blind_eye_stops_the_base_and_reports_the_carton():
    blind, cancelled = Floor(), Floor()
    blind.blind_from = 12

    def check():
        if cancelled.time > 12:
            raise Cancelled("stop")

    with pytest.raises(StepFailed, match="blind"):
        blind.push()
    with pytest.raises(Cancelled):
        cancelled.push(Interruptible(cancelled, check))
    for floor in (blind, cancelled):
        assert floor.speed == 0 and 3.1 < floor.carton.x < 3.9
        assert floor.reports[-1].x == pytest.approx(floor.carton.x, abs=0.03)


def test_after_a_push_that_was_cut_short_the_base_reverses_before_it_turns():
    floor, robot = Floor(True, start=(2.7, 2, 0)), Robot(RADIUS)
    assert back_off(floor, room(objects=[carton("c", 3, 2)], robot=floor.robot), robot)
    assert floor.robot.x == pytest.approx(3 - HALF - RADIUS - 0.04, abs=0.02)
    assert not back_off(floor, room(objects=[carton("c", 3, 2)], robot=floor.robot), robot)


@pytest.mark.parametrize("sideways", [0, 0.4])
def test_a_haul_follows_its_track_and_the_load_goes_no_faster_than_allowed(sideways):
    floor, tips = Floor(start=(1, 1, 0)), []
    hitch = Hitch.at(carton("c", 2.2, 1), Point(1, 1))
    track = (Pose(1, 1), Pose(-1.5, 1), Pose(-1.5, 1, 1.5), Pose(-1.5, 1, 1.5).compose(Pose(0.5, sideways)))

    def command(speed, turn_rate, aside=0.0):
        floor.odometry = floor.odometry.compose(Pose(speed * PERIOD, aside * PERIOD, turn_rate * PERIOD))
        tips.append(hitch.load_at(floor.odometry).footprint[1])
        return PERIOD

    floor.command = command
    follow(floor, hitch, track, 0.15)
    assert floor.odometry == pytest.approx(track[-1], abs=0.012)
    assert max(map(math.dist, tips, tips[1:])) / PERIOD < 0.17


def test_the_base_keeps_to_the_limits_under_drive():
    drive = Driving(max_speed=0.05, max_turn_rate=0.4, push_speed=0.04, push_turn_rate=0.05)
    floor, commands = Floor(True, (0, 0.16)), []
    floor.limits, command = VelocityLimits.of(drive), floor.command
    floor.command = lambda *velocity: commands.append(velocity) or command(*velocity)
    Pusher(floor, floor, Clearance(Robot(RADIUS)), drive, floor.reports.append).push(
        carton("c", 3, 2), WEST, TO
    )
    assert floor.carton.x > 3.5
    assert np.abs(commands).max(axis=0).tolist() == [0.05, 0.4]
    assert max(abs(rate) for speed, rate in commands if speed == 0.04) <= 0.05
