"""Keeps finished runs on disk, in files that are named after everything that decides the result."""

from __future__ import annotations

import json
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Dict, Optional, Tuple

from namo_core.configuration.plugins import load_plugin
from namo_core.configuration.settings import Settings
from namo_planner.guides.templates import load_template
from namo_sim.bench.job import CRASHED, Conditions, Job, Run
from namo_sim.bench.own_code import are_unchanged, definitions_in_main, pickled, plugins_of
from namo_sim.records.run_record import Record, write_record
from namo_sim.scenario import Scenario
from namo_sim.version import code_digest, digest


class Store:
    """A folder of records. A run is reused only for the same scenario, settings, prompt, conditions and source code."""

    def __init__(self, folder: Path, conditions: Conditions) -> None:
        self._folder = folder
        guide = digest([pickled(conditions.guide)]) if conditions.guide else ""
        self._common = f"{code_digest()} {conditions.clock} {conditions.time_limit} {guide}"
        self._scenarios: Dict[int, Tuple[Scenario, str]] = {}
        self._settings: Dict[Settings, str] = {}

    def path(self, job: Job) -> Path:
        scenario, settings = job
        if id(scenario) not in self._scenarios:
            self._scenarios[id(scenario)] = scenario, digest([repr(scenario).encode()])
        unseeded = replace(settings, seed=0)
        if unseeded not in self._settings:
            self._settings[unseeded] = _describe(unseeded)
        parts = (self._common, self._scenarios[id(scenario)][1], self._settings[unseeded])
        name, method = (
            re.sub(r"[^A-Za-z0-9_-]", "_", text)[:40] for text in (scenario.name, settings.method)
        )
        return self._folder / f"{name}-{method}-{digest(map(str.encode, parts))}-{settings.seed}.json"

    def load(self, job: Job) -> Optional[Run]:
        """Return a stored run, or None if it is missing, damaged or crashed, or if the user's modules have changed."""
        path = self.path(job)
        try:
            record = json.loads(path.read_bytes())
            run = Run.of(record)
        except (OSError, ValueError, LookupError, TypeError):
            return None
        return run if run.status != CRASHED and are_unchanged(record.get("modules", {})) else None

    def save(self, job: Job, record: Record) -> None:
        write_record(self.path(job), record)


def _describe(settings: Settings) -> str:
    """Return the settings as text, with the prompt that they name, and any code that has no module of its own."""
    parts = [repr(settings.with_method_defaults())]
    if settings.resolved.guide == "llm":
        parts += [
            load_template(settings.prompt).template,
            settings.base_url or os.environ.get("OPENAI_BASE_URL", ""),
        ]
    for spec in plugins_of(settings):
        # This puts the user's modules within reach of `are_unchanged`.
        load_plugin("method" if spec == settings.method else "guide", spec)
    parts += [digest([pickled(each)]) for each in definitions_in_main(settings).values()]
    return repr(parts)
