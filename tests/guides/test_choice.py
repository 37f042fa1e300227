"""The guides that need no model: the erring one, and a user's own."""

import json
import re
import sys
from collections import Counter

import pytest

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_planner.guides import make_guide
from namo_planner.guides.noisy import NoisyGuide
from namo_sim.cli import main
from support import ROOT


@pytest.fixture
def write_module(tmp_path, monkeypatch):
    """Saves `my_guide.py` in the working directory, which is not on Python's path."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(filter(None, sys.path)))
    yield (tmp_path / "my_guide.py").write_text
    sys.modules.pop("my_guide", None)


@pytest.mark.parametrize("rate", [0, 0.3, 1])
def test_the_erring_guide_errs_at_its_rate_and_evenly(question, rate):
    guide, asked = NoisyGuide(lambda _: "b01", rate), question()
    answers = Counter(guide(asked) for _ in range(4000))
    shares = [answers[name] / 4000 for name in ("b01", "b02", "b03")]
    assert shares == pytest.approx([1 - rate, rate / 2, rate / 2], abs=0.025)
    assert rate not in (0, 1) or shares[0] == 1 - rate


def test_the_erring_guide_cannot_err_among_one_candidate(question):
    assert NoisyGuide(lambda _: "b01", 1)(question({"b01": (3, 2)})) == "b01"


def test_the_settings_choose_the_guide():
    assert make_guide(Settings(method="random-tree")) is None
    assert make_guide(Settings(guide="erring", error_rate=0.6)) == NoisyGuide(make_guide(Settings()), 0.6)


def test_the_guide_in_the_manual_has_ten_lines_and_solves_a_scenario(write_module, question, tmp_path):
    (source,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "llm.md").read_text(), re.DOTALL)
    assert len(source.splitlines()) <= 10
    write_module(source)
    assert make_guide(Settings(guide="my_guide:on_the_way"))(question()) == "b01"
    assert main(["run", "joint", "--guide", "my_guide:on_the_way", "--out", "run.json"]) == 0
    assert json.loads((tmp_path / "run.json").read_text())["guide"] == "my_guide:on_the_way"


def test_a_class_is_instantiated(write_module, question):
    write_module(
        "class Last:\n    def __call__(self, question):\n        return question.candidates[-1].id\n"
    )
    assert make_guide(Settings(guide="my_guide:Last"))(question()) == "b03"


@pytest.mark.parametrize(
    ("name", "source", "cause"),
    [
        ("geometrik", "", "not one of geometric, llm"),
        ("./my_guide.py:pick", "", "package.module:name"),
        ("no_such_guide:pick", "", "No module named"),
        ("my_guide:pick", "", "no attribute 'pick'"),
        ("my_guide:pick", "pick = 3", "not a function"),
        ("my_guide:pick", "def pick(:", "SyntaxError"),
    ],
)
def test_a_guide_that_cannot_be_loaded_is_bad_input(write_module, name, source, cause):
    write_module(source)
    with pytest.raises(InputError, match=f"^guide: .*{cause}"):
        make_guide(Settings(guide=name))
