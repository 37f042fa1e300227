import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import fields

import pytest
from PIL import Image

from files.samples import DOOR, RELEASED, changed, saved
from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_sim import load_scenario, read_record, runner, validate_run
from namo_sim.cli import COMMANDS, interrupts
from namo_sim.files import write_whole
from support import ROOT


def test_a_run_is_summed_up_recorded_and_valid(namo):
    status, output, errors = namo("run", "door", "--seed", 3, "--out", "new/run.json", "-v")
    assert status == 0
    assert output.startswith("door: reached (method namo, guide geometric, seed 3)\n  1 relocation (b01), ")
    assert "relocate: " in errors
    status, output, _ = namo("check", "door", "new/run.json")
    assert status == 0 and output.startswith("new/run.json: valid; reached, relocations: 1")


def test_a_run_that_does_not_reach_its_goal_exits_1_with_its_record(namo):
    status, output, _ = namo("run", "sealed", "--out", "run.json")
    record = read_record("run.json")
    assert (status, record["outcome"], record["cause"]) == (1, "infeasible", "unreachable")
    assert "  cause: unreachable\n" in output
    assert record["reason"] and record["reason"] in output


def test_faults_change_the_run_and_are_recorded(namo):
    namo("run", "door", "--out", "clean.json")
    namo("run", "door", "--out", "faulty.json", "--faults", "noise=0.05")
    clean, faulty = read_record("clean.json"), read_record("faulty.json")
    assert (clean.get("faults"), faulty["faults"]) == (None, "noise=0.05")
    assert clean["actions"] != faulty["actions"]


def test_check_tells_an_invalid_run_from_a_sound_scenario(namo):
    assert namo("check", "door")[:2] == (
        0,
        "door: well formed; 300 x 200 cells of 0.02 m, fixed obstacles: 2, objects: 1\n",
    )
    status, _, errors = namo("check", "no_grasp", RELEASED / "run-1.json")
    assert status == 1
    assert "invalid: actions[1]" in errors and "a record of 'released', not of 'no_grasp'" in errors


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run nowhere.yaml", "nowhere.yaml: no such file"),
        ("run bad.yaml --out run.json", "bad.yaml: resolution: '0,02' has a decimal comma"),
        ("run door --p-rand 2", "--p-rand: 2.0 is not between 0 and 1"),
        ("run door --method best", "--method: 'best' is not one of namo, "),
        ("run door --faults noise=much", "--faults: noise: 'much' is not a number"),
        ("run door --seed x", "--seed: invalid int value"),
        ("run door --meth namo", "unrecognized arguments"),
        ("run door --out .", ".: cannot be written: it is a folder"),
        ("run door --out bad.yaml/run.json", "bad.yaml/run.json: cannot be written"),
        (f"run door --out {'x' * 300}", "cannot be written"),
        ("run bad.yaml --out ./bad.yaml", "--out: ./bad.yaml is the input too"),
        ("run door --out a.png --plot a.png", "--plot: a.png is --out too"),
        ("run door --plot run.txt", "run.txt: the name must end in .png or "),
        ("run door --animate run.mp4", "run.mp4: the name must end in .gif"),
        ("check door bad.yaml", "bad.yaml: line 1: not valid JSON"),
        ("walk door", "invalid choice"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_exits_2_with_one_line_before_any_work(namo, tmp_path, monkeypatch, words, message):
    monkeypatch.setattr(runner, "solve", lambda *_, **__: pytest.fail("the run began"))
    saved(tmp_path, changed(DOOR, "0.02", "0,02"), "bad.yaml")
    status, output, errors = namo(*words.split())
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors
    assert os.listdir(tmp_path) == ["bad.yaml"]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_and_is_in_the_manual(namo, capsys, command):
    with pytest.raises(SystemExit, match="0"):
        namo(command, "--help")
    assert capsys.readouterr().out.startswith(f"usage: namo {command} ")
    assert f"`namo {command}" in (ROOT / "docs" / "command-line.md").read_text()


def test_the_help_gives_every_setting_with_its_default(namo, capsys):
    with pytest.raises(SystemExit, match="0"):
        namo("run", "--help")
    entries = {text.split()[0]: " ".join(text.split()) for text in capsys.readouterr().out.split("\n  --")}
    for entry in fields(Settings):
        default = "the method's own" if entry.default is None else entry.default
        assert default == "" or f"(default: {default})" in entries[entry.name.replace("_", "-")]


def test_a_missing_extra_is_named(namo, monkeypatch):
    def needs_rosbags(*_, **__):
        raise ModuleNotFoundError("No module named 'rosbags'", name="rosbags")

    monkeypatch.setattr(runner, "solve", needs_rosbags)
    status, _, errors = namo("run", "door")
    assert status == 2 and "needs rosbags, from the extra 'bag'" in errors


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_gives_a_whole_cancelled_record(namo, monkeypatch, number):
    solve = runner.solve

    def interrupted_solve(scenario, settings, on_progress, **others):
        def report(progress):
            if progress.relocations:
                signal.raise_signal(number)
            on_progress(progress)

        return solve(scenario, settings, on_progress=report, **others)

    monkeypatch.setattr(runner, "solve", interrupted_solve)
    before = signal.getsignal(number)
    assert namo("run", "door", "--out", "run.json")[0] == 1
    record = read_record("run.json")
    assert (record["outcome"], validate_run(load_scenario("door"), record).relocations) == ("cancelled", 1)
    assert signal.getsignal(number) == before and signal.getitimer(signal.ITIMER_REAL) == (0, 0)


def test_an_interrupt_ends_a_wait_before_the_first_decision(namo, monkeypatch):
    def stuck(*_, **__):
        signal.raise_signal(signal.SIGINT)
        time.sleep(60)
        pytest.fail("the wait was not ended")

    monkeypatch.setattr(runner, "solve", stuck)
    monkeypatch.setattr(interrupts, "PATIENCE_S", 0.3)
    assert namo("run", "door", "--out", "run.json", "--animate", "run.gif")[0] == 1
    record = read_record("run.json")
    assert (record["outcome"], record["cause"], Image.open("run.gif").n_frames) == (
        "cancelled",
        "cancelled",
        1,
    )


def test_a_plain_run_imports_nothing_heavy_that_it_does_not_use(tmp_path):
    code = "import json, sys; from namo_sim.cli import main; main(['run', 'door']); print(json.dumps([*sys.modules]))"
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    loaded = set(json.loads(output.splitlines()[-1]))
    assert "door: reached" in output
    assert not loaded & {"matplotlib", "openai", "PIL", "rich", "rosbags", "rospy", "svgelements"}
    assert not loaded & {"scipy.linalg", "scipy.linalg.cython_blas"}


def test_the_command_starts_without_loading_the_kernels():
    code = "import sys; import namo_sim.cli.run, namo_sim.cli.generate; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_numba_still_has_blas_after_a_run():
    code = (
        "from namo_sim.cli import main; main(['run', 'door']); import numba, numpy;"
        "print(numba.njit(lambda a: a @ a)(numpy.arange(3.0)))"
    )
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert output.splitlines()[-1] == "5.0"


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = saved(tmp_path, "old", "run.json")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match=r"run\.json: cannot be written: No space left"):
        write_whole(path, "new")
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["run.json"])


def test_writing_keeps_links_permissions_and_pipes(tmp_path):
    target, link, pipe = saved(tmp_path, "old"), tmp_path / "link", tmp_path / "pipe"
    target.chmod(0o600)
    link.symlink_to(target)
    write_whole(link, "né")
    assert (link.is_symlink(), target.read_bytes(), target.stat().st_mode & 0o777) == (
        True,
        b"n\xc3\xa9",
        0o600,
    )
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_whole(pipe, b"through")
        assert reader.read() == b"through"
