"""Writes a comparison as a table for the terminal and as CSV."""

from __future__ import annotations

import csv
import io
import math
from typing import Any, Dict, Iterator, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from namo_sim.bench.job import REACHED, STATUSES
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


def heading(rows: Sequence[Row]) -> str:
    first = rows[0]
    bound = "" if first.h_min is None else f"h_min {first.h_min:.3g}, "
    return f"{printable(first.group)}: {bound}{counted(len(first.runs), 'run')} a row"


def caption(clock: str) -> str:
    planning = "processor" if clock == "cpu" else "wall"
    return f"Means over the runs that reached the goal, with 95% intervals. Planning is {planning} time."


def label(row: Row) -> str:
    return row.method if row.guide == "none" else f"{row.method}, {row.guide}"


def print_tables(groups: Groups, clock: str, console: Console) -> None:
    for rows in groups.values():
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        table.add_column("method, guide", overflow="fold")
        for title in ("reached, %", *(title for _, title, _ in COLUMNS)):
            table.add_column(title.replace(", ", "\n"), justify="right", no_wrap=True)
        for row in rows:
            figures = [_plus_minus(row.means[name], digits) for name, _, digits in COLUMNS]
            table.add_row(*map(Text, (label(row), _percent(row.success), *figures)))
        notes = [Text(f"{label(row)}: {note}") for row in rows for note in _notes(row)]
        console.print(Text(heading(rows), "bold"), table, *notes, "", sep="\n")
    console.print(Text(caption(clock)))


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


def _percent(share: Estimate) -> str:
    """Format a share. The value is rounded down, so that 100 means every run, and the interval outwards."""
    value, low, high = (round(100 * number, 6) for number in share)
    return f"{math.floor(10 * value) / 10:g} ({math.floor(low)}-{math.ceil(high)})"


def _plus_minus(estimate: Estimate, digits: int) -> str:
    if math.isnan(estimate.value):
        return "-"
    reach = "" if math.isnan(estimate.high) else f" ±{estimate.high - estimate.value:.{digits}f}"
    return f"{estimate.value:.{digits}f}{reach}"


def _totals(row: Row) -> Dict[str, int]:
    return {name: sum(getattr(run, name) for run in row.runs) for name in _TOTALS}


def _notes(row: Row) -> Iterator[str]:
    failures = [f"{count} {status}" for status, count in row.statuses.items() if status != REACHED]
    if failures:
        yield ", ".join(failures)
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
    return {**line, **_totals(row), "clock": clock}


def _csv(lines: Sequence[Mapping[str, Any]]) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(lines[0])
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
