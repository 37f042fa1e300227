"""Scoring trials, resuming them, and their table. A fake takes the place of roslaunch."""

import math

import pytest

from namo_core.errors import InputError
from namo_core.values.geometry import Pose
from namo_gazebo.results import Trial, table
from namo_gazebo.scoring import Body, OutlineWatch, faults, tilt_of
from namo_gazebo.trials import main, plan_jobs, run_jobs
from namo_gazebo.world import ROBOT_MODEL
from namo_sim.files import load_scenario
from support import ROOT, SCENARIOS

BOX = "object_b01"


@pytest.mark.parametrize(
    ("bodies", "touched", "expected"),
    [
        ({}, [], []),
        ({ROBOT_MODEL: Body(4.7, 2)}, [], ["the robot ended 0.30 m from the goal's centre"]),
        ({ROBOT_MODEL: Body(5, 2, tilt=1)}, [], ["the robot tipped over"]),
        ({}, [ROBOT_MODEL], ["the robot touched a wall or furniture"]),
        ({}, [BOX], ["b01 touched a wall or furniture"]),
        ({BOX: Body(3, 2)}, [BOX], []),
        ({BOX: Body(2, 1, 0.03, tilt_of(math.sqrt(0.5), 0))}, [], ["b01 is not upright"]),
        ({BOX: Body(2, 1, tilt=math.nan)}, [], ["b01 is not upright"]),
        ({BOX: Body(2, 1, 0.025)}, [], ["b01 is not on the floor"]),
    ],
)
def test_a_trial_is_judged_by_the_end_state_and_the_contacts(bodies, touched, expected):
    end = {ROBOT_MODEL: Body(5.1, 2), BOX: Body(2, 1), **bodies}
    assert faults(load_scenario("door"), end, touched) == expected


def succeed(job):
    Trial(job.name, job.mapper, job.seed, [], 1 + job.seed, 4.0, 50.0).write(job.result)
    return "unused"


def test_an_interrupted_series_of_trials_resumes_and_keeps_its_failures(tmp_path):
    jobs, launched = plan_jobs(["door:3", "joint"], "rgbd", tmp_path), []

    def launch(job):
        launched.append((job.name, job.seed))
        assert not (job.folder / "run.json").exists(), "the referee would score the interrupted run"
        if len(launched) == 3:
            (job.folder / "run.json").touch()
            raise KeyboardInterrupt
        return "it crashed" if job.seed == 1 else succeed(job)

    with pytest.raises(KeyboardInterrupt):
        list(run_jobs(jobs, launch))
    lines = table(run_jobs(jobs, launch)).splitlines()
    assert launched == [("door", 0), ("door", 1), ("door", 2), ("door", 2), ("joint", 0)]
    assert lines[2:4] == [
        "| door | rgbd | 2 of 3 | 2.0 | 4.0 | 50 |",
        "| joint | rgbd | 1 of 1 | 1.0 | 4.0 | 50 |",
    ]
    assert lines[-1] == "- door, rgbd, seed 1: it crashed"


def test_an_edited_scenario_or_another_mapper_is_run_anew(tmp_path):
    edited = tmp_path / "door.yaml"
    edited.write_text((SCENARIOS / "door.yaml").read_text().replace("[5, 2]", "[5, 3]"))
    kinds = (("door", "rgbd"), ("door", "hydra"), (str(edited), "rgbd"))
    assert len({plan_jobs([source], mapper, tmp_path)[0].folder for source, mapper in kinds}) == 3


def test_the_table_of_finished_trials_needs_no_gazebo_and_holds_both_mappers(tmp_path, monkeypatch):
    monkeypatch.setenv("NAMO_GAZEBO_MISSING", "move_base ")
    for mapper in ("rgbd", "hydra"):
        list(run_jobs(plan_jobs(["door"], mapper, tmp_path), succeed))
    assert main(["door", "--out", str(tmp_path)]) == 0
    assert (tmp_path / "table.md").read_text().count("1 of 1") == 2


@pytest.mark.parametrize(
    ("words", "cause"),
    [(["door"], "not installed: move_base"), (["door:0"], "1 or more"), (["nowhere"], "nowhere")],
)
def test_bad_input_is_named_before_anything_runs(words, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("NAMO_GAZEBO_MISSING", "move_base ")
    assert main([*words, "--out", str(tmp_path)]) == 2
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_a_damaged_result_is_named_and_kept(tmp_path):
    (tmp_path / "trial.json").write_text("[]")
    with pytest.raises(InputError, match=r"trial\.json: not a trial's result"):
        Trial.read(tmp_path / "trial.json")


def test_the_outline_is_judged_at_its_true_heading_against_the_frame_of_a_door():
    scenario = load_scenario(ROOT / "namo_gazebo" / "scenarios" / "narrow_door" / "carton.yaml")
    watch = OutlineWatch(scenario, scenario.task.robot)
    watch.add(Pose(2.3, 1.5))
    watch.add(Pose(1, 1))
    assert (watch.least_gap, watch.faults) == (0.075, [])
    watch.add(Pose(2.4, 1.5, 0.8))
    assert watch.faults == ["the robot's outline touched a wall or furniture"]
