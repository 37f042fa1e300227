"""From flags to rows, and from runs to figures."""

import csv
import math
import shutil
import subprocess
from dataclasses import replace

import pytest
from scipy import stats

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_sim.bench import Job, Run
from namo_sim.bench.markup import TextTable, latex, markdown
from namo_sim.bench.summary import Entry, mean, proportion, summarize
from namo_sim.bench.tables import pairs_csv, runs_csv, summary_csv, text_tables
from namo_sim.bench.variants import STUDIES, guide_label, method_label, parse_variants
from namo_sim.files import load_scenario


def labels(methods, **flags):
    return [(method_label(row), guide_label(row)) for row in parse_variants(methods, Settings(**flags))]


def entry(scenario, relocations, status="reached", method="namo", group="group"):
    figures = {**dict.fromkeys(Run._fields, 0), "relocations": relocations, "distance_m": 10.0 * relocations}
    return Entry(group, Job(scenario, Settings(method)), Run.of({**figures, "status": status, "reason": ""}))


def test_the_default_study_has_the_rows_of_the_papers_table_with_the_stand_in_labelled():
    pairs = ["(0.2, 0.2)", "(0.8, 0.2)", "(0.2, 0.8)", "(0.8, 0.8)"]
    assert labels(STUDIES["table"].methods) == [
        ("namo-sa", "none"),
        ("random-tree", "none"),
        *((f"namo-llm {pair}", "geometric stand-in") for pair in pairs),
        ("llm-plan", "geometric stand-in"),
        ("namo", "geometric"),
    ]


@pytest.mark.parametrize("study", STUDIES.values())
def test_the_rows_of_a_study_have_different_labels(study):
    assert len(set(labels(study.methods))) == study.methods.count(",") + 1


def test_common_flags_do_not_turn_a_baseline_into_another_method():
    assert labels("random-tree,llm-plan,namo-llm", guide="erring", p_obs=0.5, r=2.0) == [
        ("random-tree r=2", "none"),
        ("llm-plan r=2", "geometric, 30% wrong"),
        ("namo-llm (0.2, 0.5) r=2", "geometric, 30% wrong"),
    ]


def test_a_method_carries_its_own_settings():
    (row,) = parse_variants(
        "namo:guide=my.module:pick:p-loc=0:without=pruning+straightening", Settings(p_loc=1)
    )
    assert (row.guide, row.p_loc, row.without) == ("my.module:pick", 0, "pruning,straightening")


@pytest.mark.parametrize(
    ("methods", "cause"),
    [
        ("namo-lm", "namo-llm"),
        ("", "not a method"),
        ("namo:p_lok=1", "p_loc"),
        ("namo:r=far", "not a number"),
    ],
)
def test_a_wrong_method_is_refused_with_a_hint(methods, cause):
    with pytest.raises(InputError, match=f"--methods: .*{cause}"):
        parse_variants(methods, Settings())


@pytest.mark.parametrize(
    ("successes", "trials", "low", "high"),
    [(0, 5, 0, 0.4345), (21, 25, 0.6535, 0.9360), (100, 100, 0.9630, 1)],
)
def test_success_has_wilsons_interval(successes, trials, low, high):
    assert proportion(successes, trials) == pytest.approx((successes / trials, low, high), abs=1e-4)


def test_a_mean_has_students_interval_if_there_are_two_values():
    values = [3, 4, 4, 9, 5]
    assert mean(values) == pytest.approx((5, *stats.t.interval(0.95, 4, 5, stats.sem(values))))
    assert mean([1, 9]).low == 0
    assert mean([3])[0] == 3 and math.isnan(mean([3]).high) and math.isnan(mean([]).value)


def test_failed_runs_count_against_success_and_do_not_flatter_the_means():
    joint = load_scenario("joint")
    runs = [
        entry(joint, 2),
        entry(joint, 4),
        *(entry(joint, 0, bad) for bad in ("gave_up", "invalid", "crashed")),
    ]
    runs.append(entry(joint, 12, method="namo-sa"))
    row, _ = csv.DictReader(summary_csv(summarize(runs), "wall").splitlines())
    expected = {"runs": 5, "gave_up": 1, "invalid": 1, "crashed": 1, "success": 0.4, "relocations": 3}
    expected.update(relocations_over_h_min=1.5, distance_over_namo_sa=0.25)
    assert {key: float(row[key]) for key in expected} == expected


def test_more_seeds_in_the_same_houses_do_not_narrow_the_interval():
    door = load_scenario("door")
    houses = [entry(replace(door), relocations) for relocations in (1, 2, 6)]
    once, often = (summarize(houses * times)["group"][0].means["relocations"] for times in (1, 20))
    assert once == often == mean([1, 2, 6])


def test_a_name_stays_text_in_a_spreadsheet():
    runs = [entry(replace(load_scenario("door"), name='=1+1,"x"'), 1, group="@a")]
    (row,) = csv.DictReader(runs_csv(runs).splitlines())
    assert (row["scenario"], row["name"]) == ("'@a", '\'=1+1,"x"')


def test_a_method_that_solves_only_the_easy_problem_loses_in_pairs():
    easy, hard, hopeless = (replace(load_scenario("door")) for _ in range(3))
    runs = [entry(easy, 1), entry(hard, 9), entry(hopeless, 0, "gave_up")]
    runs += [
        entry(easy, 2, method="namo-sa"),
        *(entry(each, 0, "gave_up", "namo-sa") for each in (hard, hopeless)),
    ]
    (pair,) = csv.DictReader(pairs_csv(summarize(runs)).splitlines())
    expected = {"both": 1, "only_a": 1, "only_b": 0, "relocations_a": 1, "relocations_b": 2}
    expected.update(relocations_a_lower=1, relocations_b_lower=0, relocations_p=1)
    assert {key: float(pair[key]) for key in expected} == expected
    means, pairs = text_tables(summarize(runs))
    assert means.rows[0][2] == "5.0 (0-55.8)" and "different problems" in means.notes[-1]
    assert pairs.rows[0][:5] == ("namo-sa", "1", "1", "0", "1.0 / 2.0")


def test_a_name_stays_text_in_markdown_and_latex():
    tables = [TextTable("a_b", ("name", "reached, %"), [("x|y & z", "1 ±2")])]
    assert "| --- | ---: |\n" + r"| x\|y & z | 1 ±2 |" in markdown(tables, "")
    for text in (r"\caption{a\_b.}", r"} & reached \\", r"} & \% \\", r"x$|$y \& z\strut} & 1 $\pm$2 \\"):
        assert text in latex(tables, "")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_table_compiles_and_fits_the_page(tmp_path):
    header = ("method, guide", "reached, %", "relocations", "distance, m", "execution, s", "planning, s")
    figures = ("100 (34-100)", "5.5 (0-50.0)", "25.5 (0-169.4)", "51 (0-341)", "0.21 ±0.17")
    rows = [(name, *figures) for name in ("own_method:ThreeMetres p_loc=0.3, 50% wrong", "[a] & #b ~^$")]
    text = latex([TextTable("a_b & 50%: c", header, rows)], "")
    (tmp_path / "paper.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}\n{text}\\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
    assert b"Overfull" not in subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
