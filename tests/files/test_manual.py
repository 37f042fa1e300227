"""The examples in the manual run as they are printed."""

import re

from files.samples import saved
from namo_sim import Cause, load_scenario
from support import ROOT


def blocks(page, language):
    return re.findall(
        f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL
    )


def test_the_python_examples_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for code in blocks("python-api.md", "python"):
        exec(code, {})
    output = capsys.readouterr().out
    assert output.startswith("reached ") and "b01 went to" in output and "No relocation would help" in output
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run.json", "run.png"]


def test_the_manual_explains_every_cause():
    section = (
        (ROOT / "docs" / "troubleshooting.md")
        .read_text(encoding="utf-8")
        .split("## Failure causes")[1]
        .split("\n## ")[0]
    )
    assert set(re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE)) - {"cause"} == {
        cause.value for cause in Cause
    }


def test_the_example_scenario_is_the_door(tmp_path):
    (text,) = blocks("scenarios.md", "yaml")
    assert load_scenario(saved(tmp_path, text + "h_min: 1")) == load_scenario("door")
