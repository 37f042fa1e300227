"""Grasps and releases on a kinematic stand-in, and the way back from every step that can fail."""

import math
import random
from types import SimpleNamespace

import pytest

from arm.rig import Rig
from namo_core.errors import Cancelled, StepFailed, Stuck
from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.objects import MapObject
from namo_execution.arm.handling import measure_steadily
from namo_execution.arm.kinematics import STOWED, TRAVEL
from support import BOX

START = Pose(2.38, 2.03, 1.0)
MAPPED = MapObject("b", BOX, Pose(3.02, 1.97, 0.1))
TO = Pose(2.4, 1.4, -math.pi / 2)


def go_on():
    pass


def holding(**options):
    rig = Rig(START, **options)
    rig.handler.grasp(MAPPED, 1, go_on)
    rig.calls.clear()
    return rig


def assert_at_rest(rig):
    """Folded and still, with MoveIt, mapping and the gripper agreed on the load."""
    assert not rig.moving and not rig.busy
    assert rig.joints == (STOWED if rig.held else TRAVEL)
    assert bool(rig.reported_load) == bool(rig.held)


@pytest.mark.parametrize("delay", [0, 2, 4])
def test_a_box_is_carried_from_wherever_move_base_stops(delay):
    rng = random.Random(delay)
    for _ in range(40):
        box, grasp = Pose(3, 2, rng.uniform(-3, 3)), rng.randrange(2)
        point = MapObject("b", BOX, box).grasp_points[grasp]
        start = Pose(
            point.x + rng.uniform(-0.07, 0.07), point.y + rng.uniform(-0.07, 0.07), rng.uniform(-3, 3)
        )
        rig = Rig(start, box, delay)
        rig.handler.grasp(MapObject("b", BOX, box._replace(x=3.03)), grasp, go_on)
        assert rig.held and rig.planned_load and math.dist(rig.robot.point, start.point) < 0.025
        assert_at_rest(rig)

        yaw = rng.uniform(-3, 3)
        to = Pose(*Pose(*point, yaw).to_world((-BOX.grasps[grasp].x, 0)), yaw)
        reported = rig.handler.release(to, go_on)
        assert reported == rig.box.pose and math.dist(reported.point, to.point) < 0.03
        assert abs(wrap_angle(reported.yaw - to.yaw)) < 0.1
        assert math.dist(rig.reports[-1][1].pose.point, reported.point) < 0.03
        assert rig.planned_load is None
        assert_at_rest(rig)


def test_a_missed_grasp_is_noticed_and_can_be_repeated():
    rig = Rig(START)
    rig.camera_error = 0.05
    with pytest.raises(StepFailed, match="the fingers missed b"):
        rig.handler.grasp(MAPPED, 1, go_on)
    assert not rig.reports and math.dist(rig.robot.point, START.point) < 0.025
    assert_at_rest(rig)
    rig.camera_error = 0
    rig.handler.grasp(MAPPED, 1, go_on)
    assert rig.held


def test_a_box_far_from_its_mapped_place_is_not_approached():
    rig = Rig(START, Pose(3.3, 2, 0))
    with pytest.raises(StepFailed, match="from the grasp point"):
        rig.handler.grasp(MAPPED, 1, go_on)
    assert rig.robot.point == START.point


def test_a_blocked_base_ends_the_step():
    rig = Rig(START)
    rig.stuck = True
    with pytest.raises(StepFailed, match="could not turn"):
        rig.handler.grasp(MAPPED, 1, go_on)
    assert_at_rest(rig)


@pytest.mark.parametrize("step", ["check_load", "release"])
def test_a_dropped_box_is_reported(step):
    rig = holding()
    rig.drop()
    with pytest.raises(StepFailed, match="b was dropped"):
        rig.handler.release(TO, go_on) if step == "release" else rig.handler.check_load()
    assert rig.reports[-1] == (None, None) and rig.planned_load is None
    assert_at_rest(rig)


def test_steps_out_of_order_are_refused():
    with pytest.raises(StepFailed, match="the gripper is empty"):
        Rig(START).handler.release(TO, go_on)
    with pytest.raises(StepFailed, match="the gripper holds b"):
        holding().handler.grasp(MAPPED, 1, go_on)


STEPS = [
    (lambda: Rig(START), lambda rig, check: rig.handler.grasp(MAPPED, 1, check)),
    (holding, lambda rig, check: rig.handler.release(TO, check)),
]


@pytest.mark.parametrize(("make", "step"), STEPS, ids=["grasp", "release"])
def test_one_failure_anywhere_leaves_the_robot_folded_and_the_load_known(make, step):
    sound = make()
    step(sound, go_on)
    for name, count in sound.calls.items():
        for n in range(1, count + 1, 7 if name == "command" else 1):
            rig = make()
            rig.fail = (name, n)
            try:
                step(rig, go_on)
            except StepFailed as error:
                assert str(error) == f"{name} broke"
            else:
                assert bool(rig.held) == bool(sound.held), "it reports a success that was none"
            assert rig.calls[name] >= n
            assert_at_rest(rig)


@pytest.mark.parametrize(("make", "step"), STEPS, ids=["grasp", "release"])
def test_a_cancel_at_any_time_leaves_the_robot_folded_and_the_load_known(make, step):
    sound = make()
    step(sound, go_on)
    for n in range(0, sound.calls["command"], 5):
        rig = make()

        def check(rig=rig, n=n):
            if rig.calls["command"] >= n:
                raise Cancelled

        with pytest.raises(Cancelled):
            step(rig, check)
        assert_at_rest(rig)


@pytest.mark.parametrize(("make", "step"), STEPS, ids=["grasp", "release"])
def test_in_a_pause_the_base_stands_and_only_then_backs_out(make, step):
    sound = make()
    step(sound, go_on)
    waited = []
    for n in range(1, sound.calls["command"], 15):
        rig = make()

        def is_running(rig=rig, n=n):
            return rig.calls["command"] < n or n in waited

        def wait_for_resume(rig=rig, n=n):
            if not is_running():
                assert rig.calls["command"] == n and not rig.moving
                waited.append(n)
            return True

        def check(rig=rig, n=n):
            if rig.calls["command"] >= n:
                raise Cancelled

        rig.handler.may_drive = SimpleNamespace(is_set=is_running, wait=wait_for_resume)
        with pytest.raises(Cancelled):
            step(rig, check)
        assert n in waited or rig.calls["command"] == n
        assert_at_rest(rig)
    assert len(waited) > 1


@pytest.mark.parametrize("jump", [Pose(0.05, -0.03, 0.01), Pose(0.5, 0.2, 0.1)])
def test_a_jump_during_the_measurement_does_not_move_the_grasp(jump):
    real, shifts = Pose(3, 2), [Pose(0.01, 0)]

    def measure(expected):
        shifts.append(jump)
        seen = jump.compose(real)
        if math.dist(seen.point, expected.pose.point) > 0.2:
            raise StepFailed("not there")
        return seen

    assert measure_steadily(measure, lambda: shifts[-1], MAPPED) == pytest.approx(real)
    with pytest.raises(StepFailed, match="not there"):
        measure_steadily(measure, lambda: jump, MAPPED.at(Pose(1, 1)))


def test_a_box_that_the_arm_cannot_raise_is_stuck_and_is_let_go():
    rig = Rig(Pose(2.4, 2))
    move = rig.move

    def move_unless_holding(joints):
        if rig.held:
            raise StepFailed("the arm did not reach its pose")
        move(joints)

    rig.move = move_unless_holding
    with pytest.raises(Stuck, match=r"^b does not come off the floor"):
        rig.handler.grasp(rig.box, 1, lambda: None)
    assert rig.held is None and rig.reported_load is None and not rig.busy
