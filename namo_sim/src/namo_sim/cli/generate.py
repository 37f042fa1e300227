"""Generate houses with joint and access dependencies and a proven h_min."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any, Mapping

import yaml

from namo_core.errors import InputError
from namo_core.values.grasp import BUILT_IN_SKILLS, LIFT
from namo_sim.cli.counts import at_least
from namo_sim.cli.options import HARD_HELP, add_footprint_flag, add_skills_flag
from namo_sim.files import write_whole
from namo_sim.generate import generate_house


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--seed", type=at_least(0), default=0, metavar="N", help="seed of the first house (default: 0)")
    add("--count", type=at_least(1), default=1, metavar="N", help="how many houses (default: 1)")
    add_skills_flag(parser, BUILT_IN_SKILLS, "how the robot moves objects")
    add("--hard", action="store_true", help=HARD_HELP)
    add_footprint_flag(parser)
    add("--out", metavar="PATH", help="a .yaml file, or a folder for a file each (default: print it)")


def run(args: argparse.Namespace) -> int:
    to_folder = args.out is not None and Path(args.out).suffix.lower() not in (".yaml", ".yml")
    if args.count > 1 and not to_folder:
        raise InputError(f"--out: {args.count} houses need a folder")
    flags = "" if args.skills == LIFT else f" --skills {args.skills}"
    if args.hard:
        flags += " --hard"
    if args.footprint is not None:
        flags += f" --footprint '{''.join(args.footprint.split())}'"
    for seed in range(args.seed, args.seed + args.count):
        house = generate_house(seed, skills=args.skills, hard=args.hard, footprint=args.footprint)
        text = f"# namo generate --seed {seed}{flags}\n{_as_yaml(house)}"
        if args.out is None:
            print(text, end="")
        else:
            path = Path(args.out, f"{house['name']}.yaml") if to_folder else args.out
            write_whole(path, text)
            fewest = f", h_min {house['h_min']}" if "h_min" in house else ""
            print(f"wrote {path}: {len(house['objects'])} objects{fewest}")
    return 0


def _as_yaml(house: Mapping[str, Any]) -> str:
    """Return a house as YAML, with one key, obstacle or object a line."""

    def inline(value: Any) -> str:
        return yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=200).strip()[1:-1]

    return "".join(
        f"{key}:\n" + "".join(f"  - {inline(item)}\n" for item in value)
        if key in ("fixed", "objects")
        else f"{key}: {inline(value)}\n"
        for key, value in house.items()
    )
