"""The scripts in benchmarks/ keep up with the code that they measure. Nothing is measured here."""

import importlib

import pytest

from support import ROOT, needs_shared

SCRIPTS = sorted(path.stem for path in (ROOT / "benchmarks").glob("[!_]*.py"))


@needs_shared
@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_imports_and_says_how_to_run_it(name, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    assert f"Run: python -m benchmarks.{name}" in importlib.import_module(f"benchmarks.{name}").__doc__
