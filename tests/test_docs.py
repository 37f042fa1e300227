"""The manual agrees with the code: its links, its names, its generated tables and its examples."""

import functools
import importlib
import re
import runpy
import sys
from dataclasses import fields
from types import ModuleType

import pytest

from decision.test_loop import faulty, run
from namo_core.errors import StepFailed
from namo_core.values.cause import Cause
from namo_core.values.grid import FREE, OCCUPIED
from namo_core.values.result import Outcome
from namo_decision.recoveries.table import RECOVERIES
from namo_mapping.camera_options import CameraOptions
from namo_mapping.sources.hydra.options import HydraOptions
from namo_sim import Settings, load_scenario, solve
from support import ROOT, corners, room

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_functions_named_in_the_architecture_exist():
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    names = re.findall(r"`(namo_\w+(?:\.\w+)+)`", text)
    assert len(names) > 15
    for name in names:
        module, parts = None, name.split(".")
        for split in range(len(parts), 0, -1):
            try:
                module = importlib.import_module(".".join(parts[:split]))
                break
            except ModuleNotFoundError:
                continue
        assert functools.reduce(getattr, parts[split:], module), name


def page_text(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["decision.md", "parameters.md"])
def test_the_generated_tables_are_up_to_date(name):
    updated = runpy.run_path(str(ROOT / "scripts" / "update_manual.py"))["updated"]
    assert "<!-- begin generated" in page_text(name)
    assert updated(page_text(name)) == page_text(name), "run: python scripts/update_manual.py"


def test_the_parameter_reference_has_every_key_of_the_camera_and_of_hydra():
    rows = dict(
        re.findall(r"^\| `((?:camera|hydra)/\w+)` \| (.*?) \|", page_text("parameters.md"), re.MULTILINE)
    )
    camera = {f"camera/{entry.name}": getattr(CameraOptions(), entry.name) for entry in fields(CameraOptions)}
    default_text = runpy.run_path(str(ROOT / "scripts" / "update_manual.py"))["default_text"]
    assert set(rows) == {*camera, *(f"hydra/{name}" for name in HydraOptions._fields)}
    assert {key: rows[key] for key in camera} == {key: default_text(value) for key, value in camera.items()}


def test_every_compat_module_is_listed():
    modules = {
        ".".join(file.relative_to(source).with_suffix("").parts)
        for source in ROOT.glob("namo_*/src")
        for file in [*source.rglob("compat.py"), *source.rglob("compat/[a-z]*.py")]
    }
    assert set(re.findall(r"^\| `(namo_[\w.]+)` \|", page_text("compatibility.md"), re.MULTILINE)) == modules


def contributors_example(file_name):
    """Run the example that begins with a comment naming a file, and return what it defines."""
    (code,) = re.findall(rf"```python\n# {file_name}\n(.*?)```", page_text("contributing.md"), re.DOTALL)
    names = {}
    exec(code, names)
    return names


def test_the_example_of_a_recovery_runs(monkeypatch):
    pause = contributors_example("recoveries/pause_before_regrasp.py")["PauseBeforeRegrasp"]
    monkeypatch.setitem(RECOVERIES, Cause.GRASP_FAILED, (pause, *RECOVERIES[Cause.GRASP_FAILED]))
    robot, waits = faulty("grasp", StepFailed("it slipped"), 2), []
    robot.wait = waits.append
    assert run(robot).outcome is Outcome.REACHED
    assert waits == [2.0]


def test_the_example_of_a_solver_runs(monkeypatch):
    (code,) = re.findall(r"```python\n# mine.py\n(.*?)```", page_text("own-method.md"), re.DOTALL)
    monkeypatch.setitem(sys.modules, "mine", ModuleType("mine"))
    exec(code, vars(sys.modules["mine"]))
    assert solve(load_scenario("door"), Settings("mine:FirstBlocker")).outcome is Outcome.REACHED


def test_the_example_of_a_layer_runs():
    layer = contributors_example("layers/keep_out.py")["KeepOutLayer"](corners(2, 1, 3, 2))
    snapshot = layer.apply(room(walls=()))
    assert [snapshot.occupancy[snapshot.grid.cell(point)] for point in ((2.5, 1.5), (1, 1))] == [
        OCCUPIED,
        FREE,
    ]
