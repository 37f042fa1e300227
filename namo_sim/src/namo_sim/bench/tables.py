"""Writes a comparison as tables of text and as CSV."""

from __future__ import annotations

import csv
import io
import math
from itertools import combinations
from typing import Any, Dict, Iterator, List, Mapping, Sequence

from namo_sim.bench.job import REACHED, STATUSES
from namo_sim.bench.markup import TextTable
from namo_sim.bench.pairs import PAIRED_MEASURES, Contrast, Pair, compare
from namo_sim.bench.summary import MEASURES, Entry, Estimate, Row
from namo_sim.bench.variants import BASELINE, guide_label, method_label
from namo_sim.wording import counted, printable

Groups = Mapping[str, Sequence[Row]]

COLUMNS = (
    ("relocations", "relocations", 1),
    ("distance_m", "distance, m", 1),
    ("execution_s", "execution, s", 0),
    ("planning_s", "planning, s", 2),
)
_TOTALS = ("llm_calls", "llm_answers", "prompt_tokens", "completion_tokens")
_INVALID = ("invalid_plans", "invalid_answers")


def heading(rows: Sequence[Row]) -> str:
    first = rows[0]
    bound = "" if first.h_min is None else f"h_min {first.h_min:.3g}, "
    return f"{printable(first.group)}: {bound}{counted(len(first.runs), 'run')} a row"


def caption(clock: str) -> str:
    planning = "processor" if clock == "cpu" else "wall"
    return f"Means over the runs that reached the goal, with 95% intervals. Planning is {planning} time."


def label(row: Row) -> str:
    return row.method if row.guide == "none" else f"{row.method}, {row.guide}"


def text_tables(groups: Groups) -> List[TextTable]:
    """Return each group's table, and after it one that compares its first row with each of the others."""
    tables = []
    for rows in groups.values():
        tables.append(_summary_table(rows))
        if len(rows) > 1:
            tables.append(_pairs_table([compare(rows[0], other) for other in rows[1:]]))
    return tables


def pairs_csv(groups: Groups) -> str:
    """Return a line for each two rows of a group. It is empty if there is only one method."""
    return _csv([_pair_line(compare(*two)) for rows in groups.values() for two in combinations(rows, 2)])


def summary_csv(groups: Groups, clock: str) -> str:
    return _csv([_summary_line(row, rows, clock) for rows in groups.values() for row in rows])


def runs_csv(entries: Sequence[Entry]) -> str:
    return _csv(
        [
            {
                "scenario": group,
                "name": scenario.name,
                "h_min": scenario.h_min,
                "method": method_label(settings),
                "guide": guide_label(settings),
                "seed": settings.seed,
                **run._asdict(),
            }
            for group, (scenario, settings), run in entries
        ]
    )


def _summary_table(rows: Sequence[Row]) -> TextTable:
    header = ("method, guide", "reached, %", *(title for _, title, _ in COLUMNS))
    cells = [
        (
            label(row),
            _percent(row.success),
            *(_with_interval(row.means[name], digits) for name, _, digits in COLUMNS),
        )
        for row in rows
    ]
    notes = [f"{label(row)}: {note}." for row in rows for note in _notes(row)]
    if any(row.solved.keys() != rows[0].solved.keys() for row in rows):
        notes.append(
            "These rows have solved different problems, so compare them in pairs and not by their means."
        )
    return TextTable(heading(rows), header, cells, notes)


def _pairs_table(pairs: Sequence[Pair]) -> TextTable:
    columns = [column for column in COLUMNS if column[0] in PAIRED_MEASURES]
    header = (
        "B",
        "solved, by both",
        "solved, only by A",
        "solved, only by B",
        *(title for _, title, _ in columns),
    )
    cells = [
        (
            label(pair.b),
            *map(str, (pair.both, pair.only_a, pair.only_b)),
            *(_contrast(pair.contrasts[name], digits) for name, _, digits in columns),
        )
        for pair in pairs
    ]
    first = pairs[0].a
    note = (
        "The means are A / B on the problems that both have solved. A star marks p < 0.05 in the sign test."
    )
    return TextTable(f"{printable(first.group)}: in pairs with A = {label(first)}", header, cells, [note])


def _contrast(contrast: Contrast, digits: int) -> str:
    if math.isnan(contrast.a):
        return "-"
    return f"{contrast.a:.{digits}f} / {contrast.b:.{digits}f}" + ("*" if contrast.p < 0.05 else "")


def _pair_line(pair: Pair) -> Dict[str, Any]:
    line: Dict[str, Any] = {"scenario": pair.a.group, "a": label(pair.a), "b": label(pair.b)}
    line.update(both=pair.both, only_a=pair.only_a, only_b=pair.only_b)
    for name, contrast in pair.contrasts.items():
        line.update({f"{name}_{field}": value for field, value in contrast._asdict().items()})
    return line


def _percent(share: Estimate) -> str:
    """Format a share. The value is rounded down, so that 100 means every run, and the interval outwards."""
    value, low, high = (round(100 * number, 6) for number in share)
    return f"{math.floor(10 * value) / 10:g} ({math.floor(low)}-{math.ceil(high)})"


def _with_interval(estimate: Estimate, digits: int) -> str:
    """Format a mean. An interval that has been cut at zero is not symmetric, so both of its ends are shown."""
    if math.isnan(estimate.value):
        return "-"
    if estimate.low == 0 < estimate.high:
        return f"{estimate.value:.{digits}f} (0-{estimate.high:.{digits}f})"
    reach = "" if math.isnan(estimate.high) else f" ±{estimate.high - estimate.value:.{digits}f}"
    return f"{estimate.value:.{digits}f}{reach}"


def _totals(row: Row, names: Sequence[str] = _TOTALS) -> Dict[str, int]:
    return {name: sum(getattr(run, name) for run in row.runs) for name in names}


def _notes(row: Row) -> Iterator[str]:
    failures = [f"{count} {status}" for status, count in row.statuses.items() if status != REACHED]
    if failures:
        yield ", ".join(failures)
    if row.timed_out:
        yield f"{counted(row.timed_out, 'run')} met the time limit"
    plans, answers = _totals(row, _INVALID).values()
    if plans:
        yield counted(plans, "invalid plan")
    if answers:
        yield f"{counted(answers, 'invalid answer')} of the guide"
    if row.settings.resolved.guide == "llm":
        text = "{llm_answers} of {llm_calls} calls answered, {prompt_tokens} + {completion_tokens} tokens"
        yield text.format(**_totals(row))


def _summary_line(row: Row, peers: Sequence[Row], clock: str) -> Dict[str, Any]:
    line: Dict[str, Any] = {
        "scenario": row.group,
        "h_min": row.h_min,
        "method": row.method,
        "guide": row.guide,
    }
    line.update(runs=len(row.runs), **{status: row.statuses[status] for status in STATUSES})
    estimates = {"success": row.success, **{name: row.means[name] for name in MEASURES}}
    for name, estimate in {**estimates, "relocations_over_h_min": row.over_h_min}.items():
        line.update(zip((name, f"{name}_low", f"{name}_high"), estimate))
    baseline = next((peer.means["distance_m"].value for peer in peers if peer.settings.method == BASELINE), 0)
    line["distance_over_namo_sa"] = row.means["distance_m"].value / baseline if baseline else None
    return {**line, **_totals(row), "clock": clock, "timed_out": row.timed_out, **_totals(row, _INVALID)}


def _csv(lines: Sequence[Mapping[str, Any]]) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerows(lines[:1])
    writer.writerows(map(_cell, line.values()) for line in lines)
    return stream.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.6g}"
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        is_formula = value.lstrip().startswith(("=", "+", "-", "@"))
        return "'" + printable(value) if is_formula else printable(value)
    return value
