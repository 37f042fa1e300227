"""Sweeps: validation, resuming, and the same results wherever they run."""

import csv
import importlib
import multiprocessing
import shutil
import sys
from dataclasses import replace

import pytest
from PIL import Image

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError, NamoError
from namo_core.values.actions import Move
from namo_core.values.geometry import Point
from namo_core.values.result import Outcome, RunResult
from namo_sim.bench import run_jobs, store, workers
from namo_sim.cli import main
from namo_sim.files import find_scenario, load_scenario
from namo_sim.records.run_record import read_record
from namo_sim.records.validation import validate_run
from namo_sim.runner import solve


@pytest.fixture(scope="module")
def door():
    return load_scenario("door")


@pytest.fixture
def jobs(door):
    return [(door, Settings("random-tree", seed=seed)) for seed in range(4)]


@pytest.fixture
def own_guide(tmp_path, monkeypatch):
    """Saves a guide with this body, and gives settings that name it."""
    monkeypatch.syspath_prepend(tmp_path)

    def write(body):
        (tmp_path / "bench_guide.py").write_text(f"import os\ndef pick(question):\n    {body}\n")
        return Settings(guide="bench_guide:pick")

    yield write
    for name in ("bench_guide", "bench_helper"):
        sys.modules.pop(name, None)


def figures(runs):
    return [(run.status, run.relocations, run.distance_m) for run in runs]


def count_new(jobs, folder, **options):
    seen = []
    run_jobs(jobs, processes=1, folder=folder, on_run=lambda job, run, is_new: seen.append(is_new), **options)
    assert len(seen) == len(jobs)
    return sum(seen)


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_each_job_gives_what_solve_gives_here_and_in_other_processes(jobs):
    results = [solve(*job) for job in jobs]
    expected = [("reached", result.relocations, round(result.distance_m, 6)) for result in results]
    assert len(set(expected)) == len(jobs)
    assert figures(run_jobs(jobs, processes=1)) == figures(run_jobs(jobs, processes=2)) == expected


def test_a_dask_cluster_gives_the_same_results_unless_its_code_differs(jobs, monkeypatch):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "processes": False}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        remote = run_jobs(jobs, scheduler=cluster.scheduler_address)
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) == len(jobs)
        monkeypatch.setattr(distributed.Client, "run", lambda *_: {"worker-1": "another digest"})
        with pytest.raises(InputError, match="worker-1 runs another version"):
            run_jobs(jobs, scheduler=cluster.scheduler_address)
    assert figures(remote) == figures(run_jobs(jobs, processes=1))


def test_a_malformed_scheduler_address_is_bad_input(jobs):
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match=r"scheduler: .*missing port"):
        run_jobs(jobs, scheduler="127.0.0.1")


def test_an_interrupted_sweep_goes_on_where_it_stopped(jobs, tmp_path):
    before = []

    def interrupt_the_third(job, run, is_new):
        before.append(run)
        if len(before) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_jobs(jobs, processes=1, folder=tmp_path, on_run=interrupt_the_third)
    assert count_new(jobs, tmp_path) == 1
    assert run_jobs(jobs, folder=tmp_path)[:3] == before


def test_a_damaged_record_is_made_again_and_is_a_valid_run(jobs, door, tmp_path):
    count_new(jobs[:1], tmp_path)
    (path,) = tmp_path.iterdir()
    path.write_text(path.read_text()[:50])
    assert count_new(jobs[:1], tmp_path) == 1
    assert validate_run(door, read_record(path)).relocations >= 1


def test_a_kept_run_is_not_taken_for_one_that_could_differ(door, tmp_path, own_guide, monkeypatch):
    folder, settings = tmp_path / "records", own_guide("return None")
    assert count_new([(door, settings)], folder) == 1
    assert count_new([(load_scenario("door"), settings)], folder) == 0
    assert count_new([(door, replace(settings, r=3.0))], folder) == 1
    assert count_new([(replace(door, start=door.start._replace(y=1.5)), settings)], folder) == 1
    assert count_new([(door, settings)], folder, clock="cpu") == 1
    assert count_new([(door, settings)], folder, time_limit=1000) == 1
    assert count_new([(door, settings)], folder, fresh=True) == 1
    monkeypatch.setattr(store, "code_digest", lambda: "edited")
    assert count_new([(door, settings)], folder) == 1


@pytest.mark.parametrize("edited", ["bench_guide", "bench_helper"])
def test_a_kept_run_is_repeated_once_the_guide_or_what_it_imports_has_changed(
    door, tmp_path, own_guide, edited
):
    (tmp_path / "bench_helper.py").write_text("ANSWER = None\n")
    jobs = [(door, own_guide("import bench_helper; return bench_helper.ANSWER"))]
    assert [count_new(jobs, tmp_path / "records") for _ in range(2)] == [1, 0]
    with (tmp_path / f"{edited}.py").open("a") as source:
        source.write("ANSWER = 'b01'\n")
    importlib.reload(sys.modules[edited])
    assert [count_new(jobs, tmp_path / "records") for _ in range(2)] == [1, 0]


def test_what_a_notebook_defines_runs_in_other_processes(door, tmp_path, monkeypatch):
    cell = {"__name__": "__main__"}
    exec("def guide(question): return 'nonsense'\nclass Mine:\n  def decide(self, choice): return 7", cell)
    monkeypatch.setattr(sys.modules["__main__"], "Mine", cell["Mine"], raising=False)
    jobs = [(door, Settings("namo-llm")), (door, Settings("__main__:Mine"))]
    guided, ruled = run_jobs(jobs, processes=2, guide=cell["guide"], folder=tmp_path)
    assert guided.invalid_answers > 0 and ruled.invalid_plans > 0
    assert {read_record(path)["guide"] for path in tmp_path.iterdir()} == {"__main__:guide"}
    exec("def guide(question): return None", cell)
    assert run_jobs(jobs[:1], guide=cell["guide"], folder=tmp_path)[0].invalid_answers == 0


def test_the_time_limit_ends_an_endless_loop(door, own_guide):
    (run,) = run_jobs([(door, own_guide("while True: pass"))], time_limit=0.3)
    assert (run.status, run.cause) == ("gave_up", "time_limit")


def test_a_run_that_meets_the_time_limit_keeps_its_actions(door, monkeypatch):
    class Hangs:
        def decide(self, choice):
            while choice.snapshot.objects and choice.snapshot.objects[0].pose != door.objects[0].pose:
                pass

    monkeypatch.setattr(sys.modules["__main__"], "Hangs", Hangs, raising=False)
    (run,) = run_jobs([(door, Settings("__main__:Hangs"))], clock="cpu", time_limit=1)
    assert (run.status, run.cause, run.relocations) == ("gave_up", "time_limit", 1)


def test_an_unknown_clock_is_refused(door):
    with pytest.raises(InputError, match="clock: 'process' is not one of wall, cpu"):
        run_jobs([(door, Settings())], clock="process")


def test_the_time_limit_ends_a_whole_day():
    day = load_scenario("day")
    (run,) = run_jobs([(day, Settings())], time_limit=1e-6)
    assert (run.status, run.cause) == ("gave_up", "time_limit")
    assert run.reason.startswith(f"0 of {len(day.goals)} goals reached")


def test_a_call_of_exit_is_a_crash_and_the_reason_says_where(door):
    (run,) = run_jobs([(door, Settings("namo-llm"))], guide=lambda question: sys.exit("enough"))
    assert run.status == "crashed" and run.reason.startswith("SystemExit: enough (test_sweep.py, line ")


def test_a_run_that_leaves_no_result_keeps_its_count_of_invalid_answers():
    answers = ["nonsense"]
    (run,) = run_jobs([(load_scenario("joint"), Settings("namo-llm"))], guide=lambda question: answers.pop())
    assert (run.status, run.invalid_answers) == ("crashed", 1)


def test_a_suite_is_summed_up_and_compared_in_pairs(tmp_path, own_guide, capsys):
    suite, out = tmp_path / "suite", tmp_path / "out"
    suite.mkdir()
    for name in ("door", "sealed"):
        shutil.copy(find_scenario(name), suite)
    (suite / "map.yaml").write_text("image: map.pgm\n")
    methods = f"namo,namo-llm:guide={own_guide('return 7').guide}"
    assert main(["bench", "--suite", str(suite), "--methods", methods, "--jobs", "1", "--out", str(out)]) == 0
    ours, theirs = table(out / "summary.csv")
    assert (ours["scenario"], ours["runs"], ours["reached"], ours["invalid_answers"]) == (
        str(suite),
        "2",
        "1",
        "0",
    )
    assert [(pair["both"], pair["only_a"]) for pair in table(out / "pairs.csv")] == [("1", "0")]
    for text in (
        capsys.readouterr().out,
        (out / "summary.md").read_text(),
        (out / "summary.tex").read_text(),
    ):
        assert f"{theirs['invalid_answers']} invalid answer" in text and "in pairs" in text
    assert (out / "chart.pdf").read_bytes().startswith(b"%PDF")


def test_a_crash_is_counted_and_tried_again(door, tmp_path, own_guide):
    crashing = [(door, own_guide("return 1 / 0"))]
    (run,) = run_jobs(crashing, folder=tmp_path / "records")
    assert run.status == "crashed" and run.reason.startswith("ZeroDivisionError: division by zero (")
    assert count_new(crashing, tmp_path / "records") == 1


def test_a_worker_that_dies_ends_the_sweep_with_a_message_and_leaves_no_process(door, own_guide):
    with pytest.raises(NamoError, match="worker process died"):
        run_jobs([(door, own_guide("os._exit(1)"))] * 2, processes=2)
    assert multiprocessing.active_children() == []


def test_an_interruption_does_not_wait_for_busy_workers():
    silent, _ = multiprocessing.Pipe()
    with pytest.raises(KeyboardInterrupt), workers.local_pool(1) as (pool, _size):
        pool.submit(int).result()
        pool.submit(silent.recv)
        raise KeyboardInterrupt
    assert multiprocessing.active_children() == []


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        (RunResult(Outcome.REACHED, "", (Move((Point(1, 2), Point(5, 2))),), 0.0), "touches b01"),
        (RunResult(Outcome.INFEASIBLE, "no way", (), 0.0), "called infeasible"),
    ],
)
def test_a_run_that_breaks_the_rules_is_counted_as_invalid(
    door, tmp_path, monkeypatch, capsys, result, cause
):
    monkeypatch.setattr("namo_sim.runner.solve", lambda *_, **__: result)
    assert main(["bench", "door", "--methods", "namo", "--runs", "1", "--out", str(tmp_path)]) == 1
    (row,), (run,) = table(tmp_path / "summary.csv"), table(tmp_path / "runs.csv")
    assert (row["runs"], row["invalid"], row["success"], row["relocations"]) == ("1", "1", "0", "")
    printed = capsys.readouterr()
    assert cause in run["reason"] and cause in printed.err and "1 invalid" in printed.out


def test_the_command_gives_a_table_csv_files_and_a_chart(tmp_path, capsys):
    words = [
        "bench",
        "door",
        "sealed",
        "--methods",
        "namo-sa,namo",
        "--runs",
        "2",
        "--seed",
        "5",
        "--jobs",
        "1",
    ]
    assert main([*words, "--out", str(tmp_path)]) == 0
    rows = table(tmp_path / "summary.csv")
    assert [(row["scenario"], row["method"], row["reached"], row["infeasible"]) for row in rows] == [
        ("door", "namo-sa", "2", "0"),
        ("door", "namo", "2", "0"),
        ("sealed", "namo-sa", "0", "2"),
        ("sealed", "namo", "0", "2"),
    ]
    runs = table(tmp_path / "runs.csv")
    assert sorted(run["seed"] for run in runs) == ["5"] * 4 + ["6"] * 4
    assert {(run["scenario"], run["cause"]) for run in runs} == {("door", "none"), ("sealed", "unreachable")}
    assert f" {float(rows[0]['distance_m']):.1f} " in capsys.readouterr().out
    with Image.open(tmp_path / "chart.png") as chart:
        assert len(chart.getcolors(2**16)) > 10


def test_generated_houses_are_summed_up_in_one_row(tmp_path):
    words = ["bench", "--houses", "2", "--first-seed", "3", "--methods", "namo", "--jobs", "1"]
    assert main([*words, "--out", str(tmp_path)]) == 0
    (row,) = table(tmp_path / "summary.csv")
    assert (row["scenario"], row["runs"], row["reached"]) == ("houses 3 to 4", "2", "2")
    assert [run["name"] for run in table(tmp_path / "runs.csv")] == ["house_3", "house_4"]


@pytest.mark.parametrize(
    "words",
    [
        ["--runs", "0"],
        ["--runs", "9999999"],
        ["nowhere.yaml"],
        ["--guide", "nobody"],
        ["--p-loc", "2"],
        ["--suite", "nowhere"],
        ["--time-limit", "0"],
        ["--methods", "nobody:Mine"],
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, words):
    assert main(["bench", *words, "--out", str(tmp_path / "out")]) == 2
    assert not (tmp_path / "out").exists()
