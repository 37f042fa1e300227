"""Driving a robot with a footprint where it has no room to turn."""

import math

import pytest

from decision.rig import robot_on
from namo_core.values.cause import Cause
from namo_core.values.footprint import body_at
from namo_core.values.geometry import Point, Pose
from namo_decision.control.tracks import TrackMonitor, has_room_to_turn, plan_track
from namo_decision.failures import TrackFailure, UnseenFailure
from support import LONG_ROBOT, NARROW_DOORWAY, room

THROUGH_DOOR = (Point(1, 2), Point(5, 2))


def test_move_base_drives_where_there_is_room_and_a_track_leads_through_the_door():
    robot, ports = robot_on(room(NARROW_DOORWAY), footprint=LONG_ROBOT.footprint)
    assert robot.follower.drive(robot.costmap, THROUGH_DOOR)
    assert [kind for kind, _ in ports.steps] == ["drive", "follow", "drive"]
    (track,) = ports.taken("follow")
    assert track[0].x < 2.9 - LONG_ROBOT.radius
    assert track[-1].x > 3.1 + LONG_ROBOT.bumper


def test_a_door_that_has_closed_on_the_way_to_it_ends_the_drive_without_a_failure():
    robot, ports = robot_on(room(NARROW_DOORWAY), footprint=LONG_ROBOT.footprint)
    ports.map = room([(2.9, 0, 3.1, 1.9), (2.9, 2.1, 3.1, 4)])
    robot.layers.dynamic_obstacles.apply = lambda snapshot: snapshot
    assert not robot.follower.drive(robot.costmap, THROUGH_DOOR)
    assert not ports.taken("follow")


def test_a_track_ends_where_the_outline_would_cover_unknown_floor():
    snapshot = room(NARROW_DOORWAY, robot=(2, 2), unknown=[(3.5, 0, 6, 4)])
    track = plan_track(snapshot, LONG_ROBOT, THROUGH_DOOR)
    assert not track.is_whole
    assert body_at(LONG_ROBOT, track.poses[-1]).bounds[2] == pytest.approx(3.49, abs=0.015)


def test_the_robot_backs_out_of_a_bay_only_over_floor_that_it_has_seen():
    bay, way_out = [(2, 0, 6, 1.7), (2, 2.3, 6, 4)], (Point(3, 2), Point(1, 2))
    track = plan_track(room(bay, robot=(3, 2)), LONG_ROBOT, way_out)
    assert track.poses[1].x < 2
    assert track.poses[1].yaw == pytest.approx(0, abs=0.01)
    with pytest.raises(UnseenFailure) as raised:
        plan_track(room(bay, robot=(3, 2), unknown=[(0, 1.7, 2.55, 2.3)]), LONG_ROBOT, way_out)
    assert len(raised.value.cells)


def test_a_gap_that_is_too_narrow_is_named():
    with pytest.raises(TrackFailure) as raised:
        plan_track(room([(2.9, 0, 3.1, 1.85), (2.9, 2.15, 3.1, 4)], robot=(2, 2)), LONG_ROBOT, THROUGH_DOOR)
    assert raised.value.cause is Cause.NO_TRACK
    assert math.dist(raised.value.ahead, (2.9, 2)) < LONG_ROBOT.radius


@pytest.mark.parametrize(("x", "has_room"), [(2, True), (3, False)])
def test_the_robot_has_no_room_to_turn_in_the_door(x, has_room):
    assert has_room_to_turn(room(NARROW_DOORWAY, robot=(x, 2)), LONG_ROBOT, math.pi / 2) == has_room


@pytest.mark.parametrize(("y", "is_free"), [(2.3, True), (2.1, False)])
def test_the_monitor_stops_a_track_for_an_obstacle_under_the_outline_only(y, is_free):
    monitor = TrackMonitor(room(walls=()), LONG_ROBOT, (Pose(1, 2), Pose(3, 2)))
    assert monitor.is_free(room([(1.8, y, 1.9, y + 0.1)])) == is_free


@pytest.mark.parametrize(("x", "is_free"), [(1.2, True), (1.7, False)])
def test_the_monitor_stops_a_track_that_has_lost_its_margin_once_the_robot_has_made_progress(x, is_free):
    monitor = TrackMonitor(room(walls=()), LONG_ROBOT.grown(0.04), (Pose(1, 2.04), Pose(3, 2.04)))
    # This wall is 1 cm from the robot's side.
    assert monitor.is_free(room([(2.3, 2.26, 2.4, 2.4)], robot=(x, 2.04))) == is_free
