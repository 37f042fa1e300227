"""What servers on a user's own machine do differently, with a stand-in for each habit."""

import os
from itertools import takewhile
from types import SimpleNamespace

import pytest

from namo_core.configuration.settings import Settings
from namo_core.errors import Cancelled, InputError
from namo_core.values.actions import LlmUsage, PlanRequest
from namo_planner.guides import make_guide
from namo_planner.methods import make_planner
from namo_sim import solve
from namo_sim.generate.questions import make_question
from support import box, room, task, valid_run, variant


def llm(**settings):
    return make_guide(Settings(guide="llm", **settings))


def test_a_server_of_ones_own_needs_no_key_unless_it_asks_for_one(server, question, monkeypatch):
    monkeypatch.delenv("OPENAI_API_KEY")
    assert llm()(question()) == "b01"
    monkeypatch.delenv("OPENAI_BASE_URL")
    assert llm(base_url=server.url)(question()) == "b01"
    server.on_get = lambda handler: handler.send(401, {})
    with pytest.raises(InputError, match="OPENAI_API_KEY: is not set"):
        llm(base_url=server.url)


@pytest.mark.parametrize(
    ("status", "refused", "says_which", "left"),
    [
        (400, ["response_format"], False, {"temperature", "max_tokens"}),
        (500, ["response_format"], True, {"temperature", "max_tokens"}),
        (400, ["max_tokens", "temperature"], True, {"response_format", "max_completion_tokens"}),
        (422, ["max_tokens", "max_completion_tokens", "response_format"], True, {"temperature"}),
    ],
)
def test_what_a_server_refuses_is_left_out_from_then_on(server, question, status, refused, says_which, left):
    def answer(handler):
        key = next((key for key in refused if key in server.requests[-1]), None)
        handler.send(status, {"error": f"unsupported {key * says_which}"}) if key else handler.say("B")

    server.on_post, guide = answer, llm()
    assert [guide(question()), guide(question())] == ["b02", "b02"]
    assert len(server.requests) == len(refused) + 2 and guide.usage.calls == 2
    assert set(server.requests[-1]) - {"path", "authorization", "model", "messages"} == left


def test_a_model_that_thinks_its_bound_away_gets_a_larger_one(server, question):
    server.on_post = lambda h: h.say("B") if server.requests[-1]["max_tokens"] > 1000 else h.say("", "length")
    guide = llm()
    assert (guide(question()), guide.usage) == ("b02", LlmUsage(1, 1800, 8))


def test_a_reply_that_is_cut_short_with_an_error_gets_a_larger_bound(server, question):
    def answer(handler):
        request = server.requests[-1]
        if "max_tokens" in request:
            handler.send(400, {"error": "Unsupported parameter: 'max_tokens'. Use 'max_completion_tokens'."})
        elif request["max_completion_tokens"] < 1000:
            handler.send(400, {"error": "Could not finish the message because max_tokens was reached."})
        else:
            handler.say("B")

    server.on_post, guide = answer, llm()
    assert [guide(question()), guide(question())] == ["b02", "b02"]
    assert len(server.requests) == 4 and "response_format" in server.requests[-1]


def test_a_reply_that_names_no_candidate_counts_as_an_invalid_answer(server):
    server.on_post = lambda handler: handler.say("I would rather not say.")
    result = solve(variant("door", resolution=0.05), Settings("namo-llm"), guide=llm())
    assert result.guide == "llm" and result.invalid_answers == result.usage.calls > 0


def test_a_bound_beyond_the_context_is_left_out(server, question):
    def answer(handler):
        bound = server.requests[-1].get("max_tokens")
        if bound is None:
            handler.say("B")
        elif bound > 4096:
            handler.send(400, {"message": "This model's maximum context length is 4096 tokens."})
        else:
            handler.say("", "length")

    server.on_post, guide = answer, llm()
    assert [guide(question()), guide(question())] == ["b02", "b02"]
    assert len(server.requests) == 4 and "response_format" in server.requests[-1]


@pytest.fixture
def clock(monkeypatch):
    """The time that the client and the planner see. It stands still until the test adds to `now`."""
    fake = SimpleNamespace(now=0.0, monotonic=lambda: fake.now, sleep=lambda _: None)
    monkeypatch.setattr("namo_planner.guides.chat.time", fake)
    monkeypatch.setattr("namo_planner.budget.time", fake)
    return fake


def test_only_the_first_reply_may_take_longer_than_the_time_out(server, question, clock):
    def answer_after_100_s(handler):
        clock.now += 100
        handler.say("B")

    server.on_post, guide = answer_after_100_s, llm(llm_timeout=30)
    assert [guide(question()), guide(question())] == ["b02", None]


def test_a_model_that_is_loading_is_waited_for_beyond_the_plans_time_limit(server, caplog, clock):
    def load_for_50_s(handler):
        if clock.now < 50:
            clock.now += 10
            handler.send(503, {"error": "Loading model"})
        else:
            handler.say("A")

    server.on_post = load_for_50_s
    snapshot = room(objects=[box("a", 3, 1.91), box("b", 3, 2.09)])
    plan = make_planner(Settings(guide="llm")).plan(PlanRequest(snapshot, task(), 0, time_limit=2))
    assert plan.found and clock.now == 50
    assert "waiting for the model to load" in caplog.text


def test_the_wait_for_a_reply_can_be_cancelled(server):
    def on_iteration(*_):
        if server.requests:
            raise Cancelled("stop")

    server.on_post = lambda handler: server.closing.wait()
    with pytest.raises(Cancelled):
        make_planner(Settings(guide="llm")).plan(
            PlanRequest(room(objects=[box("a", 3, 2)]), task(), 0), on_iteration
        )


@pytest.mark.parametrize("method", ["namo", "namo-llm"])
def test_the_fixed_part_of_a_prompt_comes_first(server, method):
    guide = llm(method=method)
    for number in (0, 1):
        guide(make_question(number).question)
    one, other = (request["messages"][0]["content"] for request in server.requests)
    assert one != other and "Reply with" in "".join(
        a for a, _ in takewhile(lambda pair: pair[0] == pair[1], zip(one, other))
    )


@pytest.mark.skipif(
    "NAMO_TEST_LLM" not in os.environ, reason="set NAMO_TEST_LLM to 'BASE_URL MODEL' of a real server"
)
def test_a_real_server_names_a_candidate_each_time_and_the_robot_arrives():
    base_url, model = os.environ["NAMO_TEST_LLM"].split()
    for method in ("namo", "namo-llm"):
        guide, asked = llm(method=method, base_url=base_url, model=model), make_question(0).question
        assert guide(asked) in {item.id for item in asked.candidates}
        assert guide.usage.prompt_tokens > 100 > guide.usage.completion_tokens > 0
    result = valid_run(variant("access"), guide="llm", base_url=base_url, model=model)
    assert result.outcome.value == "reached" and result.usage.calls > 0
