"""The result of a trial, its file, and the table of many."""

from __future__ import annotations

import json
from collections import defaultdict
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import fmean
from typing import Dict, Iterable, List, Optional, Sequence, Tuple

from namo_core.errors import InputError
from namo_sim.files import write_whole


@dataclass(frozen=True)
class Trial:
    """The score of one run in Gazebo. Its fields are the keys of `trial.json`.

    It is a success if it has no `faults`. The figures are None if the run never ended.
    """

    scenario: str
    mapper: str
    seed: int
    faults: Sequence[str]
    relocations: Optional[int] = None
    distance_m: Optional[float] = None
    simulated_s: Optional[float] = None
    localisation: str = "truth"
    noise: bool = False
    pose_error_m: Optional[float] = None
    """The largest distance between the robot's estimated position and its true one."""
    paint: bool = True
    overshoot_m: Optional[float] = None
    """The most by which a push took its object further than was planned."""
    goal_error_m: Optional[float] = None
    """How far from the goal's centre the robot really ended."""
    clearance_m: Optional[float] = None
    """The least distance between the robot's footprint, at its true poses, and the scenario's fixed obstacles."""

    def write(self, path: Path) -> None:
        write_whole(path, json.dumps(asdict(self), indent=1, ensure_ascii=False) + "\n")

    @classmethod
    def read(cls, path: Path) -> Trial:
        try:
            return cls(**json.loads(path.read_text("utf-8")))
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"{path}: not a trial's result ({error}); remove it to repeat the trial"
            ) from None


def conditions(mapper: str, localisation: str, noise: bool, paint: bool = True) -> List[str]:
    """Return the words that name a trial's conditions: the mapper, and each option that is not the default."""
    words = [mapper]
    if localisation != "truth":
        words.append(localisation)
    if noise:
        words.append("noise")
    if not paint:
        words.append("unpainted")
    return words


def table(trials: Iterable[Trial]) -> str:
    """Return a Markdown table, followed by a list of every failure.

    The table has a row for each scenario and set of conditions, with the means over its successes.
    """
    groups: Dict[Tuple[str, str], List[Trial]] = defaultdict(list)
    for trial in trials:
        mapper = ", ".join(conditions(trial.mapper, trial.localisation, trial.noise, trial.paint))
        groups[trial.scenario.replace("|", "\\|"), mapper].append(trial)
    rows = [
        "| scenario | mapper | successes | relocations | distance, m | simulated time, s |",
        "| --- " * 6 + "|",
    ]
    failures = []
    for (scenario, mapper), group in groups.items():
        good = [trial for trial in group if not trial.faults]
        means = [
            f"{fmean(getattr(trial, key) for trial in good):.{digits}f}" if good else "-"
            for key, digits in (("relocations", 1), ("distance_m", 1), ("simulated_s", 0))
        ]
        rows.append(f"| {scenario} | {mapper} | {len(good)} of {len(group)} | {' | '.join(means)} |")
        failures += [
            f"- {scenario}, {mapper}, seed {t.seed}: {'; '.join(t.faults)}" for t in group if t.faults
        ]
    if failures:
        rows += ["", "Failures:", "", *failures]
    return "\n".join(rows) + "\n"
