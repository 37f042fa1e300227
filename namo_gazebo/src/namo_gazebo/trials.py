"""Runs scenarios in Gazebo, scores each trial from Gazebo's own state, and writes OUT/table.md.

Trials whose results are in OUT already are not run again. After a change to the code, take a new folder.
"""

from __future__ import annotations

import argparse
import hashlib
import math
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path
from typing import Callable, Iterator, List, NamedTuple, Optional, Sequence, Tuple

from namo_core.errors import InputError, NamoError
from namo_core.values.grasp import LIFT
from namo_gazebo.results import Trial, conditions, table
from namo_sim.files import check_writable, find_scenario, load_scenario, write_whole
from namo_sim.ros.parameters import check_gazebo_can_run
from namo_sim.stack import LOCALISATIONS, SOURCE_AGAIN

DEFAULT_TRIALS = {
    "rgbd": ("door:5", "joint:5", "access:5", "case1:10", "case2", "case3", "case4"),
    "hydra": ("case1:25",),
}
SHUTDOWN_S = 60.0
"""How long roslaunch gets to stop its nodes before it is killed."""


class Job(NamedTuple):
    """One trial to run: a scenario, a seed, the conditions, and the folder for its files."""

    name: str
    file: Path
    mapper: str
    seed: int
    folder: Path
    localisation: str = "truth"
    noise: bool = False
    paint: bool = True
    launch_arguments: Tuple[str, ...] = ()

    @property
    def result(self) -> Path:
        return self.folder / "trial.json"


def plan_jobs(
    specs: Sequence[str],
    mapper: str,
    out: Path,
    localisation: str = "truth",
    noise: bool = False,
    paint: bool = True,
    launch_arguments: Tuple[str, ...] = (),
) -> List[Job]:
    """Return a job for each seed of each SCENARIO[:TRIALS].

    A job's folder is named after a hash of the scenario and the launch arguments, so a change to either runs it anew.
    """
    jobs = {}
    for spec in specs:
        counted = re.fullmatch(r"(.+):(-?\d+)", spec)
        source, count = (counted[1], int(counted[2])) if counted else (spec, 1)
        if count < 1:
            raise InputError(f"{spec}: the number of trials must be 1 or more")
        scenario = load_scenario(source)
        check_gazebo_can_run(scenario)
        digest = hashlib.sha256(" ".join((repr(scenario), *launch_arguments)).encode()).hexdigest()[:6]
        stem = re.sub(r"[^\w-]", "_", scenario.name)[:40]
        for seed in range(count):
            folder = out.resolve() / "-".join(
                (stem, digest, *conditions(mapper, localisation, noise, paint), str(seed))
            )
            file = Path(find_scenario(source)).resolve()
            jobs[folder] = Job(
                scenario.name, file, mapper, seed, folder, localisation, noise, paint, launch_arguments
            )
    return list(jobs.values())


def run_jobs(jobs: Sequence[Job], launch: Callable[[Job], str]) -> Iterator[Trial]:
    """Yield the result of each job, and run those that have none yet.

    `launch` runs a job, and leaves its result in its file. What it returns is recorded as the fault if it leaves none.
    """
    for job in jobs:
        if not job.result.exists():
            job.folder.mkdir(parents=True, exist_ok=True)
            (job.folder / "run.json").unlink(missing_ok=True)  # Left by an interrupted trial.
            cause = launch(job)
            if not job.result.exists():
                Trial(
                    job.name,
                    job.mapper,
                    job.seed,
                    [cause],
                    localisation=job.localisation,
                    noise=job.noise,
                    paint=job.paint,
                ).write(job.result)
        yield Trial.read(job.result)


def _roslaunch(job: Job, real_time_factor: float, time_limit: float) -> str:
    """Run trial.launch for a job, and return the fault to record if it has left no result.

    It starts a ROS master and a Gazebo master of its own, so that it never meets ones that are running.
    """
    with socket.socket() as ros, socket.socket() as gazebo:
        for probe in (ros, gazebo):
            probe.bind(("127.0.0.1", 0))
        ros_port, gazebo_port = ros.getsockname()[1], gazebo.getsockname()[1]
    environment = {
        **os.environ,
        **dict.fromkeys(("ROS_IP", "ROS_HOSTNAME", "GAZEBO_IP"), "127.0.0.1"),
        "ROS_MASTER_URI": f"http://127.0.0.1:{ros_port}",
        "GAZEBO_MASTER_URI": f"http://127.0.0.1:{gazebo_port}",
        "ROS_LOG_DIR": str(job.folder / "ros"),
        "PYTHONUNBUFFERED": "1",
    }
    command = ["roslaunch", "-p", str(ros_port), "namo_gazebo", "trial.launch", f"scenario:={job.file}"]
    command += [f"mapper:={job.mapper}", f"seed:={job.seed}", f"folder:={job.folder}"]
    command += [
        f"localisation:={job.localisation}",
        f"noise:={job.noise}",
        f"paint:={job.paint}",
        f"real_time_factor:={real_time_factor}",
        *job.launch_arguments,
    ]
    with open(job.folder / "launch.log", "wb") as log:
        process = subprocess.Popen(command, env=environment, stdout=log, stderr=log, start_new_session=True)
    try:
        process.wait(time_limit)
        return "the launch ended before the run did"
    except subprocess.TimeoutExpired:
        return f"the run had not ended after {time_limit:g} s of wall time"
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(SHUTDOWN_S)
        except subprocess.TimeoutExpired:
            process.kill()


def _require_stack(robot: str, *choices: str) -> None:
    """Raise InputError unless the ROS packages for a kind of robot, a mapper and a localisation are installed."""
    for part in (robot, *({"hydra", "gmapping", "amcl"} & {*choices})):
        missing = os.environ.get(f"NAMO_{part.upper()}_MISSING")
        if missing is None:
            raise InputError("the catkin workspace is not sourced")
        if missing.strip():
            raise InputError(f"these ROS packages are not installed: {missing.strip()}; {SOURCE_AGAIN}")


def _positive(text: str) -> float:
    """Parse a flag's value as a finite number above 0."""
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a finite number above 0")
    return float(text)


def _parse(argv: Optional[Sequence[str]]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="rosrun namo_gazebo trials", description=__doc__)
    add = parser.add_argument
    add("scenarios", nargs="*", metavar="SCENARIO[:TRIALS]", help="default: the full table of the mapper")
    add("--mapper", choices=DEFAULT_TRIALS, default="rgbd", help="default: %(default)s")
    add("--localisation", choices=LOCALISATIONS, default="truth", help="default: %(default)s")
    add("--noise", action="store_true", help="depth noise, and a camera that is tilted against its tf")
    add("--no-paint", action="store_true", help="cardboard objects, vivid furniture, and the detector shape")
    add("--world", type=Path, help="someone else's world file: run the scenarios in it, with a stock Waffle")
    add("--raw-scan", action="store_true", help="let SLAM read the scan with the movable objects in it")
    add("--out", type=Path, default=Path("out/trials"), help="default: %(default)s")
    add("--real-time-factor", type=_positive, default=2.0, help="as the machine allows; default: %(default)s")
    add("--time-limit", type=_positive, default=1800.0, help="wall seconds for a trial; default: %(default)s")
    return parser.parse_args(argv)


def _launch_arguments(args: argparse.Namespace) -> Tuple[str, ...]:
    """Return the arguments of trial.launch for `--raw-scan` and `--world`."""
    arguments = ["slam_scan:=scan"] if args.raw_scan else []
    if args.world:
        if not args.world.is_file():
            raise InputError(f"--world: {args.world}: no such file")
        arguments.append(f"world:={args.world.resolve()}")
    return tuple(arguments)


def main(argv: Optional[Sequence[str]] = None) -> int:
    """Run the command. Return 0 if every trial succeeded, 1 if not, 2 for bad input, and 130 if interrupted."""
    args = _parse(argv)
    trials: List[Trial] = []
    try:
        jobs = plan_jobs(
            args.scenarios or DEFAULT_TRIALS[args.mapper],
            args.mapper,
            args.out,
            args.localisation,
            args.noise,
            not args.no_paint,
            _launch_arguments(args),
        )
        if args.no_paint and args.mapper != "rgbd":
            raise InputError("--no-paint is for --mapper rgbd")
        check_writable(args.out / "table.md")
        if not all(job.result.exists() for job in jobs):
            has_arm = any(
                LIFT in load_scenario(file).task.robot.skills for file in {job.file for job in jobs}
            )
            robot = "stock" if args.world else "gazebo" if has_arm else "armless"
            _require_stack(robot, args.mapper, args.localisation)
        for trial in run_jobs(jobs, lambda job: _roslaunch(job, args.real_time_factor, args.time_limit)):
            trials.append(trial)
            verdict = "; ".join(trial.faults) or "success"
            print(f"[{len(trials)}/{len(jobs)}] {trial.scenario}, seed {trial.seed}: {verdict}", flush=True)
            others = set(args.out.resolve().glob("*/trial.json")) - {job.result for job in jobs}
            write_whole(args.out / "table.md", table([*trials, *map(Trial.read, sorted(others))]))
    except NamoError as error:
        print(f"trials: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("trials: interrupted; the same command resumes", file=sys.stderr)
        return 130
    print("\n" + table(trials), end="")
    return int(any(trial.faults for trial in trials))
