"""`namo report`, on the released sample of `namo-audit/1`. Never change that file."""

import json

import numpy as np
import pytest
from PIL import Image

from files.samples import RELEASED
from namo_decision.audit.entries import ENTRIES
from namo_decision.audit.history import history_of
from namo_decision.audit.reader import read_log

SAMPLE = RELEASED / "audit-1.jsonl"
LINES = SAMPLE.read_text().splitlines()


def rows(output):
    return [" ".join(line.split()) for line in output.splitlines()]


def test_the_sample_has_every_event_with_the_keys_that_are_written_today():
    lines = list(read_log(SAMPLE))
    assert {header.event for header, _ in lines} == set(ENTRIES)
    for text, (header, entry) in zip(LINES, lines):
        assert set(json.loads(text)) <= {*header.model_dump(), *entry.model_dump(by_alias=True)}


def test_the_tables_show_the_goals_the_relocations_and_the_operator(namo):
    status, output, errors = namo("report", SAMPLE)
    assert (status, errors) == (0, "")
    assert {
        "1 03-04 08:01:00 5.00, 2.00 reached 0:01:30 6.1 1 1",
        "2 03-04 08:03:20 refused 0.0 0 0",
        "goal 2: the goal lies outside the workspace",
        "4 03-04 08:08:20 5.00, 0.40 open 1 0",
        "1 03-04 08:01:20 1 b01 box lift 3.00, 2.00 2.01, 0.79 done",
        "2 03-04 08:07:00 3 c1 carton push 4.50, 1.00 4.90, 1.00 cut_short",
        "3 03-04 08:08:30 4 c1 carton push 4.90, 1.00 4.90, 2.50 unfinished",
        "03-04 08:01:35 1 pause",
        "03-04 08:05:00 forbid b01",
        "03-05 08:00:00 /namo_decision started",
        "03-05 08:02:10 5 approval to lift b01 to 1.00, 3.00: timed_out",
    } <= set(rows(output))


def test_one_day_can_be_chosen(namo):
    output = namo("report", SAMPLE, "--day", "2026-03-05")[1]
    assert rows(output)[0] == "2026-03-05 08:00 to 08:02: 1 goal (1 gave_up), 0 relocations"


def test_bad_lines_are_named_and_what_a_later_version_adds_is_ignored(namo, tmp_path):
    first = json.loads(LINES[0])
    later = [json.dumps({**json.loads(line), "battery": 0.5}) for line in LINES]
    added = [
        json.dumps({**first, "event": "charging"}),
        "",
        "[1]",
        "\0\0\0",
        json.dumps({**first, "time": "noon"}),
    ]
    (tmp_path / "log").write_text("\n".join([*later[:2], *added, *later[2:]]))
    status, output, errors = namo("report", "log")
    assert (status, output) == namo("report", SAMPLE)[:2]
    assert [line.split()[4] for line in errors.splitlines()] == ["5", "6", "7"] and "'time'" in errors


def test_a_log_whose_beginning_was_rotated_away_still_shows_its_relocation(namo, tmp_path):
    (tmp_path / "log.1").write_text("\n".join(LINES[6:8]))
    assert "1 08:02:00 1 b01 box lift 3.00, 2.00 2.01, 0.79 done" in rows(namo("report", "log")[1])


@pytest.mark.parametrize(
    "words, message",
    [
        (["missing"], "missing: cannot be read"),
        (["."], "cannot be read"),
        ([RELEASED / "run-1.json"], "has no entry of an audit log"),
        ([SAMPLE, "--day", "2026-01-01"], "it covers 2026-03-04 08:00 to 2026-03-05 08:02"),
        ([SAMPLE, "--day", "monday"], "must be a date"),
        ([SAMPLE, "--scenario", "door"], "add --plot"),
    ],
)
def test_bad_input_is_explained(namo, words, message):
    status, output, errors = namo("report", *words)
    assert (status, output) == (2, "") and message in errors


def test_the_picture_names_what_was_moved_over_a_map(namo, tmp_path):
    Image.fromarray(np.pad(np.full((38, 58), 254, np.uint8), 1)).save(tmp_path / "map.pgm")
    (tmp_path / "map.yaml").write_text(
        "{image: map.pgm, resolution: 0.1, origin: [0, 0, 0], negate: 0, occupied_thresh: 0.65, free_thresh: 0.196}"
    )
    assert namo("report", SAMPLE, "--plot", "moved.svg", "--map", "map.yaml")[0] == 0
    picture = (tmp_path / "moved.svg").read_text()
    assert all(text in picture for text in ("b01: 1", "c1: 2, 3", "planned place", "wall or unknown"))


def test_a_simulated_day_is_logged_as_its_record_has_it(namo, tmp_path):
    assert namo("run", "day", "--audit", "day.jsonl", "--out", "day.json")[0] == 0
    runs, history = (
        json.loads((tmp_path / "day.json").read_text())["runs"],
        history_of(read_log(tmp_path / "day.jsonl")),
    )
    assert [goal.end.outcome for goal in history.goals] == [run["outcome"] for run in runs]
    assert [(each.goal, each.start.object, each.reached) for each in history.relocations] == [
        (number, action["object"], pytest.approx(action["to"], abs=1e-3))
        for number, run in enumerate(runs, start=1)
        for action in run["actions"]
        if action["type"] != "move"
    ]
