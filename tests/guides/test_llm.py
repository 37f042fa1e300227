"""The LLM guide, with the real openai client against a local stand-in server."""

import csv
import json
import logging
import signal
import socket
import sys
import threading
import traceback

import pytest

from namo_core.configuration.settings import Settings
from namo_core.errors import Cancelled, InputError
from namo_core.values.actions import LlmUsage
from namo_planner.guides import make_guide
from namo_planner.guides.llm import TIME_OUTS_PER_RUN
from namo_sim.cli import main


def llm(**settings):
    return make_guide(Settings(guide="llm", **settings))


def refuse(status, message="Incorrect API key"):
    return lambda handler: handler.send(status, {"error": {"message": f"{message}: {handler.server.key}"}})


def stay_silent(handler):
    handler.server.closing.wait()


def trickle(handler):
    handler.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
    while not handler.server.closing.wait(0.02):
        handler.wfile.write(b"z")


def flood(handler):
    handler.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
    while not handler.server.closing.is_set():
        handler.wfile.write(b" " * 2**16)


BAD_REPLIES = {
    "no choices": lambda handler: handler.send(200, {"id": "1"}),
    "empty choices": lambda handler: handler.send(200, {"choices": [], "usage": None}),
    "wrong types": lambda handler: handler.send(200, {"choices": "A", "usage": {"prompt_tokens": "9"}}),
    "a list": lambda handler: handler.send(200, [1]),
    "no content": lambda handler: handler.say(None),
    "empty content": lambda handler: handler.say(""),
    "no candidate": lambda handler: handler.say("ANSWER: Z"),
    "html": lambda handler: handler.send(200, "<html>Please log in</html>", "text/html"),
    "broken json": lambda handler: handler.send(200, '{"choices": [{'),
    "deep json": lambda handler: handler.send(200, "[" * 100_000),
    "hangs up": lambda handler: None,
    "endless": flood,
    **{str(status): refuse(status, "No") for status in (400, 404, 429, 500, 503)},
}


def test_the_request_is_a_portable_chat_completion_with_the_papers_model(server, question):
    server.on_post = lambda handler: handler.say("The doorway matters.\nANSWER: B")
    guide = llm(method="namo-llm")
    assert guide(question()) == "b02"
    (request,) = server.requests
    (message,) = request.pop("messages")
    schema = request.pop("response_format")["json_schema"]["schema"]
    assert schema["properties"] == {"answer": {"type": "string", "enum": ["A", "B", "C"]}}
    assert request == {
        "path": "/v1/chat/completions",
        "authorization": f"Bearer {server.key}",
        "model": "gpt-5.4",
        "temperature": 1,
        "max_tokens": 256,
    }
    assert message["role"] == "user" and 'B "b02"' in message["content"]
    assert (guide.usage, guide.answers) == (LlmUsage(1, 900, 4), 1)


def test_another_server_model_and_template_can_be_named(server, question, tmp_path):
    (tmp_path / "mine.txt").write_text("Pick one: $candidates")
    llm(base_url=server.url + "/other", model="small", prompt=str(tmp_path / "mine.txt"))(question())
    (request,) = server.requests
    assert (request["path"], request["model"]) == ("/v1/other/chat/completions", "small")
    assert request["messages"][0]["content"].startswith('Pick one: A "b01"')


@pytest.mark.parametrize("name", BAD_REPLIES)
def test_a_bad_reply_costs_one_call_and_the_next_question_is_answered(server, question, caplog, name):
    caplog.set_level(logging.DEBUG)
    guide, good = llm(), server.on_post
    server.on_post = BAD_REPLIES[name]
    assert guide(question()) is None
    assert (len(server.requests), guide.usage.calls) == (2 if name == "400" else 1, 1)
    assert [record.levelname for record in caplog.records if record.name.startswith("namo")] == ["WARNING"]
    server.on_post = good
    assert guide(question()) == "b01"
    assert server.key not in caplog.text


@pytest.mark.parametrize("stall", [stay_silent, trickle])
def test_a_stalling_server_costs_a_run_a_few_time_outs(server, question, stall):
    guide = llm(llm_timeout=0.1)
    server.on_post = stall
    assert [guide(question()) for _ in range(50)] == [None] * 50
    first_run = guide.usage.calls
    assert 1 <= first_run <= TIME_OUTS_PER_RUN
    guide.reset()
    guide(question())
    assert guide.usage.calls == first_run + 1


def test_an_interruption_during_the_wait_is_not_taken_for_a_bad_reply(server, question):
    def cancel(*_):
        raise Cancelled("the user interrupted the run")

    def interrupt(handler):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
        stay_silent(handler)

    server.on_post, before = interrupt, signal.signal(signal.SIGUSR1, cancel)
    try:
        with pytest.raises(Cancelled):
            llm()(question())
    finally:
        signal.signal(signal.SIGUSR1, before)


def test_a_dead_server_is_called_ever_more_rarely(server, question):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        guide = llm(base_url=f"http://127.0.0.1:{closed.getsockname()[1]}/v1")
        assert [guide(question()) for _ in range(63)] == [None] * 63
    assert guide.usage.calls == 6


def test_the_guide_comes_back_after_a_burst_of_429s(server, question):
    server.on_post = lambda h: h.send(429, {}) if len(server.requests) <= 3 else h.say("C")
    guide = llm()
    assert [guide(question()) for _ in range(9)] == [None] * 7 + ["b03"] * 2


def test_calls_are_capped_for_each_run_and_usage_runs_on(server, question):
    guide = llm(max_llm_calls=2)
    assert [guide(question()) for _ in range(4)] == ["b01", "b01", None, None]
    guide.reset()
    assert guide(question()) == "b01"
    assert (len(server.requests), guide.usage) == (3, LlmUsage(3, 2700, 12))


@pytest.mark.parametrize("key", ["", " ", "sk-secret\nmore", "sk-secret\u2026"])
def test_a_missing_or_garbled_key_is_an_error_at_the_start(server, monkeypatch, key):
    monkeypatch.setenv("OPENAI_API_KEY", key)
    if not key.strip():
        monkeypatch.delenv("OPENAI_BASE_URL")
    with pytest.raises(InputError, match="OPENAI_API_KEY") as error:
        llm()
    assert "secret" not in str(error.value)


def test_a_refused_key_is_an_error_at_the_start_that_does_not_show_it(server):
    server.on_get = refuse(401)
    with pytest.raises(InputError, match="refused the key") as error:
        llm()
    assert server.key not in "".join(traceback.format_exception(error.type, error.value, error.tb))


@pytest.mark.parametrize("listing", [refuse(404), refuse(403), refuse(401, "Missing scopes: api.model.read")])
def test_a_key_need_not_be_able_to_list_models(server, question, listing):
    server.on_get = listing
    assert llm()(question()) == "b01"


def test_a_key_refused_at_the_first_call_is_an_error_but_one_revoked_later_is_not(server, question):
    working, fresh = llm(), llm()
    working(question())
    server.on_post = refuse(401)
    assert working(question()) is None
    with pytest.raises(InputError, match="refused the key"):
        fresh(question())


def test_a_base_url_without_a_scheme_is_refused(server):
    with pytest.raises(InputError, match="base_url: is not a URL"):
        llm(base_url=server.url[len("http://") :])


def test_a_missing_client_library_is_named(server, monkeypatch):
    monkeypatch.setitem(sys.modules, "openai", None)
    with pytest.raises(InputError, match=r"\[llm\]"):
        llm()


@pytest.mark.parametrize("reply", ["good", "429", "html"])
def test_a_run_reaches_its_goal_and_records_every_call_but_not_the_key(server, tmp_path, capsys, reply):
    server.on_post = BAD_REPLIES.get(reply, server.on_post)
    assert main(["run", "joint", "--method", "namo-llm", "--out", str(tmp_path / "run.json")]) == 0
    text = (tmp_path / "run.json").read_text()
    record = json.loads(text)
    assert record["guide"] == "llm" and record["llm_calls"] == len(server.requests) > 0
    assert record["prompt_tokens"] == (900 * record["llm_calls"] if reply == "good" else 0)
    assert server.key not in text + "".join(capsys.readouterr())


def test_no_node_is_asked_about_twice(server):
    server.on_post = lambda handler: handler.say("no idea")
    assert main(["run", "door", "--method", "namo-llm", "--seed", "3"]) == 0
    prompts = [request["messages"][0]["content"] for request in server.requests]
    assert len(set(prompts)) == len(prompts) > 0


def test_namo_prompt_prints_what_is_sent(server, capsys):
    assert main(["prompt", "access"]) == 0
    printed = capsys.readouterr().out
    assert server.requests == []
    assert main(["run", "access", "--guide", "llm"]) == 0
    assert server.requests[0]["messages"][0]["content"] == printed


def test_a_key_alone_never_calls_the_model(server, tmp_path):
    assert main(["run", "door"]) == 0
    bench = ["bench", "door", "--methods", "namo-llm", "--runs", "1", "--out", str(tmp_path)]
    assert main(bench) == 0
    assert server.requests == []
    assert main([*bench, "--guide", "llm", "--model", "mock"]) == 0
    (row,) = csv.DictReader((tmp_path / "summary.csv").read_text().splitlines())
    assert row["guide"] == "llm mock"
    assert int(row["llm_answers"]) == int(row["llm_calls"]) == len(server.requests) > 0
