"""Writes and reads the run record, `namo-run/1`."""

from __future__ import annotations

import json
import re
import textwrap
from dataclasses import asdict, replace
from typing import Any, Dict, List, Mapping

from namo_core.configuration.fields import check_format
from namo_core.configuration.settings import Settings
from namo_core.configuration.text_file import FilePath, blaming, read_text
from namo_core.errors import InputError
from namo_core.values.actions import Action, Move
from namo_core.values.narrow_place import NarrowPlace
from namo_core.values.result import RunResult
from namo_sim.day import DayResult, GoalRun
from namo_sim.files.limits import MAX_RECORD_BYTES
from namo_sim.files.output import write_whole
from namo_sim.scenario import Scenario
from namo_sim.version import version

FORMAT = "namo-run/1"

Record = Dict[str, Any]

_URL_SECRETS = re.compile(r"[^/]*@|\?.*")
"""A URL's user, password and query, which a record leaves out because it may be published."""


def to_record(scenario: Scenario, settings: Settings, result: RunResult, **extra_keys: Any) -> Record:
    """Return a run as plain JSON values. `extra_keys` are added, and replace standard keys of the same name.

    A day's record has `runs` in place of `actions`: a record for each goal, with the ids of the `changes` made.
    """
    settings = replace(settings, guide=result.guide or settings.guide).with_method_defaults()
    header = _header(scenario, settings, result)
    if isinstance(result, DayResult):
        return {
            **header,
            **extra_keys,
            "runs": [_goal_record(scenario, settings, run) for run in result.runs],
        }
    trace = {"trace": _trace(result)} if scenario.people else {}
    return {**header, **trace, **extra_keys, "actions": [_entry(action) for action in result.actions]}


def _goal_record(scenario: Scenario, settings: Settings, run: GoalRun) -> Record:
    """Return the record of one of a day's goals. A robot that has not moved leaves no trace in it."""
    result = run.result if run.result.actions else replace(run.result, trace=())
    return to_record(scenario, settings, result, changes=[change.item.id for change in run.changes])


def _header(scenario: Scenario, settings: Settings, result: RunResult) -> Record:
    return {
        "format": FORMAT,
        "scenario": scenario.name,
        "method": settings.method,
        "guide": settings.resolved.guide,
        "seed": settings.seed,
        "outcome": result.outcome.value,
        "cause": result.cause.value,
        **({"narrow_place": _narrow_place(result.narrow_place)} if result.narrow_place else {}),
        "reason": result.reason,
        "relocations": result.relocations,
        "distance_m": _rounded(result.distance_m),
        "planning_s": _rounded(result.planning_s),
        "execution_s": _rounded(result.planning_s + result.distance_m / scenario.task.robot.speed),
        "slowest_decision_s": _rounded(result.slowest_decision_s),
        "llm_calls": result.usage.calls,
        "prompt_tokens": result.usage.prompt_tokens,
        "completion_tokens": result.usage.completion_tokens,
        "invalid_plans": result.invalid_plans,
        "invalid_answers": result.invalid_answers,
        "version": version(),
        "settings": {**asdict(settings), "base_url": _URL_SECRETS.sub("", settings.base_url)},
    }


def _narrow_place(place: NarrowPlace) -> Record:
    return {
        "position": list(map(_rounded, place.position)),
        "width_m": _rounded(place.width),
        "needed_width_m": _rounded(place.needed_width),
        "is_corner": place.is_corner,
    }


def write_record(path: FilePath, record: Mapping[str, Any]) -> None:
    """Write a record whole or not at all, one key or action a line."""
    write_whole(path, _text(record) + "\n")


def _text(record: Mapping[str, Any]) -> str:
    """Return a record as JSON, with its `actions` or its `runs` last."""
    last = "runs" if "runs" in record else "actions"
    entries = map(_text if last == "runs" else json.dumps, record[last])
    listed = ",".join("\n" + textwrap.indent(entry, "  ") for entry in entries)
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items() if key != last]
    return "{\n" + ",\n".join([*lines, f' "{last}": [{listed}]']) + "\n}"


def read_record(path: FilePath) -> Record:
    """Read a record, and check that its keys have the right types. Unknown keys are kept."""
    from namo_sim.records.schema import parse_record

    with blaming(path):
        try:
            record: Record = json.loads(read_text(path, MAX_RECORD_BYTES), object_pairs_hook=_unrepeated)
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
        except (RecursionError, ValueError):
            raise InputError("is nested too deeply, or holds a number with too many digits") from None
        check_format(record, FORMAT)
        parse_record(record)
    return record


def _unrepeated(pairs: Any) -> Dict[str, Any]:
    """Return the pairs of a JSON object as a dict. Raises InputError if a key is repeated."""
    entries: Dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise InputError(f"{key!r}: the key is repeated; keep one")
        entries[key] = value
    return entries


def _rounded(number: float) -> float:
    """Round to six decimals, which hides the last bits in which two machines' results may differ."""
    return round(float(number), 6) + 0.0


def _trace(result: RunResult) -> List[List[float]]:
    """Return the rounded trace. Of two entries whose times round to the same value, the later is kept."""
    moments = [list(map(_rounded, moment)) for moment in result.trace]
    return [
        moment for moment, after in zip(moments, [*moments[1:], None]) if not after or after[0] > moment[0]
    ]


def _entry(action: Action) -> Dict[str, Any]:
    if isinstance(action, Move):
        return {"type": "move", "path": [list(map(_rounded, point)) for point in action.track or action.path]}
    # The skills load the compiled kernels, which `namo --help` and a run that is interrupted early must not wait for.
    from namo_core.skills.registry import skill_of

    skill = skill_of(action.skill_grasp)
    return {
        "type": skill.record_type,
        "object": action.object_id,
        **({"grasp": int(action.grasp)} if skill.holds_load else {}),
        "to": list(map(_rounded, action.to)),
        "path": [list(map(_rounded, point)) for point in action.track or action.path],
    }
