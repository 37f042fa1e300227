"""Convert a namosim SVG or a MazeNamo PDDL problem into a scenario file, or a folder of them into a suite."""

from __future__ import annotations

import argparse
from pathlib import Path

import yaml

from namo_core.errors import InputError
from namo_core.values.grasp import HAUL, LIFT
from namo_sim.cli.options import add_skills_flag, check_outputs
from namo_sim.files import write_whole
from namo_sim.files.mazenamo import import_mazenamo
from namo_sim.files.namosim import import_namosim

_PDDL, _SVG = ".pddl", ".svg"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a namosim scenario (.svg), a MazeNamo problem (.pddl), or a folder of them",
    )
    parser.add_argument(
        "--out", metavar="SCENARIO", required=True, help="the scenario file to write; for a folder, a folder"
    )
    add_skills_flag(
        parser, (LIFT, HAUL), "how the robot moves namosim's objects; haul is namosim's own problem"
    )


def run(args: argparse.Namespace) -> int:
    source = Path(args.file)
    if source.is_dir():
        files = sorted(path for path in source.iterdir() if path.suffix.lower() in (_PDDL, _SVG))
        if not files:
            raise InputError(f"{source}: holds no {_SVG} or {_PDDL} file; name the folder that has them")
        targets = {path: str(Path(args.out, path.stem + ".yaml")) for path in files}
    else:
        targets = {source: args.out}
    for path, target in targets.items():
        _convert(path, target, args.skills)
    if args.skills == LIFT and not all(map(_is_pddl, targets)):
        print(
            "loads are lifted and the map is unknown, unlike in namosim; --skills haul gives its own problem"
        )
    return 0


def _convert(path: Path, target: str, skill: str) -> None:
    check_outputs({"--out": target}, path)
    if not _is_pddl(path):
        origin, scenario = "namosim", import_namosim(path, hauled=skill == HAUL)
    elif skill == HAUL:
        raise InputError("--skills: MazeNamo's robot always lifts and pushes; leave the flag out")
    else:
        origin, scenario = "MazeNamo", import_mazenamo(path)
    text = yaml.safe_dump(scenario, default_flow_style=None, sort_keys=False, allow_unicode=True, width=110)
    write_whole(target, f"# Imported from {origin}.\n{text}")
    print(f"wrote {target}; fixed obstacles: {len(scenario['fixed'])}, objects: {len(scenario['objects'])}")


def _is_pddl(path: Path) -> bool:
    return path.suffix.lower() == _PDDL
