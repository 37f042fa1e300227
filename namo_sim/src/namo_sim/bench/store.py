"""Keeps finished runs on disk, in files that are named after everything that decides the result."""

from __future__ import annotations

import hashlib
import importlib
import json
import os
import re
import sys
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Dict, Iterable, Optional, Tuple

from namo_core.configuration.settings import Settings
from namo_planner.guides.plugin import load_guide
from namo_planner.guides.templates import load_template
from namo_sim.bench.job import CRASHED, Job, Run
from namo_sim.records.run_record import Record, write_record
from namo_sim.scenario import Scenario

_PACKAGES = ("namo_core", "namo_decision", "namo_mapping", "namo_planner", "namo_sim")
_NO_PART_IN_A_RUN = {"bench", "cli", "pictures", "ros"}


class Store:
    """A folder of records. A run is reused only for the same scenario, settings, prompt, clock and source code."""

    def __init__(self, folder: Path, clock: str) -> None:
        self._folder = folder
        self._common = f"{code_digest()} {clock}"
        self._scenarios: Dict[int, Tuple[Scenario, str]] = {}
        self._settings: Dict[Settings, str] = {}

    def path(self, job: Job) -> Path:
        scenario, settings = job
        if id(scenario) not in self._scenarios:
            self._scenarios[id(scenario)] = scenario, _digest([repr(scenario).encode()])
        unseeded = replace(settings, seed=0)
        if unseeded not in self._settings:
            self._settings[unseeded] = _describe(unseeded)
        parts = (self._common, self._scenarios[id(scenario)][1], self._settings[unseeded])
        name = re.sub(r"[^A-Za-z0-9_]", "_", scenario.name)[:40]
        return (
            self._folder / f"{name}-{settings.method}-{_digest(map(str.encode, parts))}-{settings.seed}.json"
        )

    def load(self, job: Job) -> Optional[Run]:
        """Return a stored run, or None if it is missing or damaged. A crashed run is not reused either."""
        path = self.path(job)
        try:
            run = Run.of(json.loads(path.read_bytes()))
        except (OSError, ValueError, LookupError, TypeError):
            return None
        return None if run.status == CRASHED else run

    def save(self, job: Job, record: Record) -> None:
        write_record(self.path(job), record)


@lru_cache(maxsize=None)
def code_digest() -> str:
    """Return a hash of every source file that can affect a run."""
    sources = []
    for package in _PACKAGES:
        # The last entry: in a catkin devel space, a stub comes before the real folder.
        root = Path(list(importlib.import_module(package).__path__)[-1])
        sources += [
            path
            for path in sorted(root.rglob("*.py"))
            if _NO_PART_IN_A_RUN.isdisjoint(path.relative_to(root).parts)
        ]
    return _digest(path.read_bytes() for path in sources)


def _describe(settings: Settings) -> str:
    """Return the settings as text, with the contents of the prompt or the guide that they name."""
    guide, own = settings.resolved.guide, ""
    if guide == "llm":
        own = load_template(settings.prompt).template + (
            settings.base_url or os.environ.get("OPENAI_BASE_URL", "")
        )
    elif ":" in guide:
        load_guide(guide)
        source = getattr(sys.modules[guide.partition(":")[0]], "__file__", None)
        own = _digest([Path(source).read_bytes()]) if source and os.path.isfile(source) else ""
    return f"{settings.with_method_defaults()!r} {own!r}"


def _digest(parts: Iterable[bytes]) -> str:
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(part).digest())
    return total.hexdigest()[:16]
