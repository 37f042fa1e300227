"""What the nodes decide between their messages: sessions, waits, admission, buttons, logs and diagnostics."""

import logging
import threading
from unittest import mock

import pytest

from namo_core.configuration.config import parse_config
from namo_core.configuration.settings import Settings
from namo_core.errors import InputError, StepFailed, Unavailable
from namo_core.runtime.health import Level
from namo_core.values.actions import Plan
from namo_core.values.geometry import Point, Pose
from namo_core.values.result import Mode, Progress
from namo_core.values.snapshot import Goal
from namo_core.values.zones import NO_ZONES, Zone, Zones
from namo_decision.admission import check_goal
from namo_decision.decision_log import DecisionLog
from namo_decision.diagnostics import decision_health
from namo_decision.layers.misplaced_objects import MisplacedObjects
from namo_decision.layers.stack import LayerStack
from namo_decision.layers.stuck_objects import objects_from_json, objects_to_json
from namo_decision.operator.buttons import buttons_for
from namo_decision.operator.intent import Intent
from namo_decision.previews import make_plan, published_plan
from namo_decision.zone_editor import ZoneEditor
from namo_decision.zone_groups import ZoneGroups
from namo_execution.waiting import Waiter
from namo_mapping.inputs.worker import LatestOnlyWorker
from namo_planner.session import PlanningSession
from nodes.fakes import FakeClock
from nodes.test_decision_node import CONFIG, Node
from support import box, carton, corners, room, task

STAIRS = Zones(keep_out=(Zone("stairs", (corners(4, 1, 6, 3),)),))
INTENT = Intent(box("b", 2, 2), "lift", Pose(1, 1), "it is in the way")


def unavailable():
    raise Unavailable("there is none yet")


def test_a_planner_is_kept_only_within_one_run_with_the_same_settings():
    make = mock.Mock(**{"return_value.plan.return_value": Plan(True, iterations=3)})
    session, made = PlanningSession(Settings(), make), []
    for settings, same_run in ((Settings(), True), (Settings(), False), (Settings(seed=7), True)):
        session.plan(None, settings, same_run, None)
        made.append(make.call_count)
    assert made == [1, 2, 3]
    assert session.health == (Level.OK, "idle", {"last plan": "found", "iterations": 3})


def test_a_planner_that_cannot_be_made_fails_each_request_with_the_cause():
    session = PlanningSession(Settings(), mock.Mock(side_effect=InputError("no key")))
    assert session.health[:2] == (Level.ERROR, "no key")
    with pytest.raises(InputError, match="no key"):
        session.plan(None, Settings(), True, None)


def test_a_wait_ends_at_its_limit_or_at_shutdown_and_that_for_the_start_needs_no_ros_clock():
    clock = FakeClock()
    with pytest.raises(StepFailed):
        Waiter(clock, 60, lambda: False).until(lambda: False, 2, "nothing")
    assert clock.wall() == pytest.approx(2, abs=0.11)
    with pytest.raises(Unavailable, match="shutting down"):
        Waiter(clock, 60, lambda: True).until(lambda: False, 2, "nothing")
    clock.is_paused = True
    with pytest.raises(Unavailable, match="2 s in vain"):
        Waiter(clock, 60, lambda: False).for_start(lambda: False, 2, "nothing")


def test_messages_that_wait_are_dropped_for_the_newest_and_an_error_does_not_end_the_worker():
    worked, began, go_on = [], threading.Semaphore(0), threading.Event()

    def work(value):
        worked.append(value)
        began.release()
        go_on.wait()
        return 1 / value

    newest = LatestOnlyWorker(work)
    newest.put(0)
    assert began.acquire(timeout=60)
    for value in range(1, 10):
        newest.put(value)
    go_on.set()
    assert began.acquire(timeout=60) and worked == [0, 9]


@pytest.mark.parametrize(
    "config, x, zones", [(CONFIG, 7, NO_ZONES), (CONFIG, 5, STAIRS), (parse_config({}), 1e5, NO_ZONES)]
)
def test_a_goal_is_refused_outside_the_workspace_in_a_zone_or_too_far_away(config, x, zones):
    check_goal(Goal(Point(2, 2)), config, zones, lambda: Pose(1, 2))
    with pytest.raises(InputError):
        check_goal(Goal(Point(x, 2)), config, zones, lambda: Pose(1, 2))


def test_make_plan_grows_the_map_to_a_goal_beyond_it():
    config, layers = parse_config({}), LayerStack(Settings())
    assert make_plan(config, layers, room(), Point(8, 2), 0)[-1] == (8, 2)
    with pytest.raises(InputError, match="tolerance"):
        make_plan(config, layers, room(), Point(5, 2), float("nan"))


@pytest.mark.parametrize(
    "walls, end, shown",
    [((), 4.8, (5, 1.0)), ([(5.2, 0, 6, 4)], 4.8, (4.8, 1.0)), ((), 3, (3, None))],
)
def test_the_published_plan_ends_on_the_goal_only_if_the_route_enters_it_and_walls_allow(walls, end, shown):
    progress = Progress(room(walls), Mode.NAVIGATE, "", route=(Point(1, 2), Point(end, 2)))
    path, heading = published_plan(task(), progress, 1.0)
    assert (path[-1].x, heading) == shown


def test_two_reasons_that_take_turns_are_logged_once_and_a_change_of_mode_always(caplog):
    log, snapshot = DecisionLog(), room()
    with caplog.at_level(logging.INFO):
        for reason in "abab":
            log.add(Progress(snapshot, Mode.NAVIGATE, reason))
        log.add(Progress(snapshot, Mode.RELOCATE, "a"))
    assert caplog.messages == ["mode navigate: a", "b", "mode relocate: a"]


def test_the_buttons_follow_the_operators_state_and_a_late_click_does_nothing():
    operator = Node().mission.operator
    buttons_for(operator, operator.state, CONFIG.frames)["pause"].click()
    assert list(buttons_for(operator, operator.state, CONFIG.frames)) == ["resume"]
    request = operator.ask(INTENT)
    buttons = {each.label: each for each in buttons_for(operator, operator.state, CONFIG.frames).values()}
    buttons["Refuse"].click()
    buttons["Approve"].click()
    assert request.answer.name == "NO"


def test_the_diagnostics_list_every_warning_in_place_of_the_activity():
    operator = Node().mission.operator
    assert decision_health(operator.state, "idle", "", [], [""])[:2] == (Level.OK, "idle")
    operator.ask(INTENT)
    assert "waiting for approval" in decision_health(operator.state, "idle", "", [], []).message
    operator.pause()
    health = decision_health(operator.state, "idle", "", ["a", "b"], ["the disk is full"])
    assert health[:2] == (Level.WARN, "no server on a, b; paused; the disk is full")


def test_stuck_objects_come_back_from_their_json():
    item = carton("c", 1, 2, 0.5)
    (kept,) = objects_from_json(objects_to_json([item]))
    assert (kept.id, kept.footprint) == (item.id, item.footprint)


def test_a_change_of_zones_is_shown_and_saved_and_a_refused_mask_is_a_warning_until_the_next():
    shown, saved = [], []
    editor = ZoneEditor(ZoneGroups(NO_ZONES), lambda layer: shown.append(layer.zones), saved.append)
    misplaced = MisplacedObjects(editor.layer)
    editor.change_by_mask("mask", mock.Mock(side_effect=InputError("it is too large")))
    assert editor.warnings(misplaced, unavailable) == [
        "the last mask on namo/mask is ignored: it is too large"
    ]
    editor.change_by_mask("mask", lambda: STAIRS)
    assert editor.warnings(misplaced, unavailable) == []
    assert ZoneGroups(NO_ZONES, saved[-1]).zones == STAIRS
    editor.change("mask", None)
    assert shown == [NO_ZONES, STAIRS, NO_ZONES]
