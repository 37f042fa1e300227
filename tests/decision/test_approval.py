"""Intents, approvals and forbidden objects, in whole runs of the outer loop on the embedded robot."""

from dataclasses import replace

import pytest

from namo_core.configuration.settings import Settings
from namo_core.errors import Cancelled, StepFailed
from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose
from namo_core.values.ports import Ports
from namo_core.values.result import Mode, Outcome
from namo_decision.audit.entries import Answer
from namo_decision.context import Context
from namo_decision.layers.stack import LayerStack
from namo_decision.loop import OuterLoop
from namo_decision.operator.intent import Operator, Request
from namo_decision.recorder import RunRecorder
from namo_planner.methods import make_planner
from namo_sim.robot import EmbeddedRobot
from namo_sim.world.true_world import TrueWorld
from sim.test_hidden_doorways import doorway
from support import CARTON, manipulations, two_doorways, variant

SKILLS = ["lift", "push", "haul"]
TIME_LIMIT_S = 5.0


class Site(Operator):
    """A robot and its operator, who is asked about the objects in `answers`. None stands for no answer."""

    def __init__(self, scenario, **answers):
        self.world, self.answers, self.settings = TrueWorld(scenario), answers, Settings()
        self.robot, self.layers = EmbeddedRobot(self.world), LayerStack(self.settings)
        self.requests, self.intents, self.decisions = [], [], []
        self.while_waiting = lambda: None
        wait = self.robot.wait

        def wait_and_answer(seconds):
            self.while_waiting()
            wait(seconds)
            for request in self.requests:
                if self.answers[request.intent.item.id]:
                    request.close(self.answers[request.intent.item.id])

        self.robot.wait = wait_and_answer

    def ask(self, intent):
        if intent.item.id not in self.answers:
            return None
        self.requests.append(Request(intent, TIME_LIMIT_S, lambda answer: None))
        return self.requests[-1]

    def announce(self, intent):
        assert self.world.load or self.world.objects[intent.item.id].pose == intent.item.pose
        self.intents.append(intent)

    def run(self, **changes):
        task = replace(self.world.scenario.task, **changes)
        ports, recorder = Ports(self.robot, make_planner(self.settings), self.robot), RunRecorder(lambda: 0.0)
        robot = Context(task, ports, self.settings, self.decisions.append, recorder, self.layers, self)
        return OuterLoop(robot).run()

    @property
    def asked(self):
        return [(request.intent.item.id, request.answer) for request in self.requests]


def coarse(name="door", **changes):
    return variant(name, resolution=0.05, **changes)


def moved(result):
    return [action.object_id for action in manipulations(result)]


@pytest.mark.parametrize("skill", SKILLS)
def test_a_yes_is_followed_by_the_relocation_that_was_asked_about(skill):
    site = Site(two_doorways(skill), c1=Answer.YES)
    result = site.run()
    (action,), (intent,) = manipulations(result), site.intents
    assert result.outcome is Outcome.REACHED and site.asked == [("c1", Answer.YES)]
    assert site.requests[0].intent == intent and intent.skill == skill
    assert action.to == pytest.approx(intent.to, abs=0.02)


@pytest.mark.parametrize("skill, answer", [("lift", Answer.NO), ("push", None), ("haul", Answer.NO)])
def test_after_a_no_or_no_answer_the_robot_does_without_the_object(skill, answer):
    site = Site(two_doorways(skill), c1=answer)
    result = site.run()
    assert result.outcome is Outcome.REACHED and moved(result) == ["b1"]
    assert site.asked == [("c1", answer or Answer.TIMED_OUT)]


def test_a_refusal_that_closes_the_only_route_is_the_cause_and_the_next_goal_asks_again():
    site = Site(coarse(), b01=Answer.NO)
    result = site.run()
    assert (result.outcome, result.cause, moved(result)) == (Outcome.GAVE_UP, Cause.NOT_APPROVED, [])
    assert "b01" in result.reason
    site.answers["b01"] = Answer.YES
    assert site.run().outcome is Outcome.REACHED


def test_a_yes_outlasts_a_failed_grasp():
    site, failures = Site(coarse(), b01=Answer.YES), [StepFailed("it slipped")]
    grasp = site.robot.grasp

    def slip_once(*target):
        if failures:
            raise failures.pop()
        grasp(*target)

    site.robot.grasp = slip_once
    assert site.run().outcome is Outcome.REACHED
    assert len(site.requests) == 1 and len(site.intents) == 2


def test_a_yes_does_not_cover_another_place_when_the_approved_one_has_been_taken():
    site = Site(two_doorways(), c1=Answer.YES)
    other = replace(site.world.objects["b1"], id="other", kind=CARTON)
    site.while_waiting = lambda: site.world.put(other.at(site.requests[0].intent.to))
    result = site.run()
    first, second = (request.intent for request in site.requests)
    assert first.to != second.to and [action.to for action in manipulations(result)] == [second.to]


def test_the_request_is_withdrawn_when_someone_takes_the_object_away():
    site = Site(two_doorways(), c1=None)
    site.while_waiting = lambda: site.world.put(site.world.objects["c1"].at(Pose(1, 3)))
    result = site.run()
    assert (result.outcome, moved(result), site.asked) == (Outcome.REACHED, [], [("c1", Answer.WITHDRAWN)])


def test_a_cancel_withdraws_the_request_and_a_late_yes_is_not_taken():
    def cancel():
        raise Cancelled()

    site = Site(coarse(), b01=None)
    site.while_waiting = cancel
    assert site.run().outcome is Outcome.CANCELLED
    assert not site.requests[0].close(Answer.YES) and site.asked == [("b01", Answer.WITHDRAWN)]


def test_a_forbidden_object_stays_so_until_it_is_allowed():
    site = Site(coarse())
    site.layers.forbidden_objects.forbid("b01")
    for _ in range(2):
        result = site.run()
        assert (result.outcome, result.cause, moved(result)) == (Outcome.GAVE_UP, Cause.OBJECT_FORBIDDEN, [])
    assert site.layers.forbidden_objects.allow() == {"b01"}
    assert site.run().outcome is Outcome.REACHED


def test_move_nothing_holds_for_one_goal():
    site = Site(coarse())
    result = site.run(move_nothing=True)
    assert (result.outcome, result.cause, moved(result)) == (Outcome.GAVE_UP, Cause.OBJECT_FORBIDDEN, [])
    assert moved(site.run()) == ["b01"]


def test_a_goal_that_no_relocation_would_open_is_still_infeasible():
    fixed = [{"rect": [4.2, 0, 4.4, 4]}]
    site = Site(coarse(fixed=fixed, robot={"knows": "all"}))
    assert site.run(move_nothing=True).outcome is Outcome.INFEASIBLE


def test_the_log_and_the_intent_name_the_object_that_is_really_moved():
    site = Site(coarse("access"))
    result = site.run()
    assert [intent.item.id for intent in site.intents] == moved(result) and len(site.intents) > 1
    assert all(intent.item.id in intent.reason for intent in site.intents)
    for decision in site.decisions:
        if decision.mode is Mode.RELOCATE:
            assert decision.plan[0].manipulation.object_id in decision.reason


def test_an_approved_push_is_not_extended_past_its_place():
    site = Site(doorway(1.2), c1=Answer.YES)
    result = site.run()
    assert result.outcome is Outcome.REACHED and len(site.requests) == result.relocations > 1
    for request, action in zip(site.requests, manipulations(result)):
        assert action.to.x <= request.intent.to.x + 0.01
