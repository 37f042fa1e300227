"""From flags to rows, and from runs to figures."""

import csv
import math
from dataclasses import replace

import pytest
from scipy import stats

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_sim.bench import Job, Run
from namo_sim.bench.summary import Entry, mean, proportion, summarize
from namo_sim.bench.tables import runs_csv, summary_csv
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
