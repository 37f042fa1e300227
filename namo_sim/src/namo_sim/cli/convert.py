"""Convert a namosim SVG into a scenario file. Of several robots or goals, the first is taken."""

from __future__ import annotations

import argparse
from pathlib import Path

import yaml

from namo_core.values.grasp import HAUL, LIFT
from namo_sim.cli.options import add_skills_flag, check_outputs
from namo_sim.files import write_whole
from namo_sim.files.namosim import import_namosim


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a namosim scenario (.svg)")
    parser.add_argument("--out", metavar="SCENARIO", required=True, help="the scenario file to write")
    add_skills_flag(parser, (LIFT, HAUL), "how the robot moves objects; haul is namosim's own problem")


def run(args: argparse.Namespace) -> int:
    check_outputs({"--out": args.out}, args.file)
    scenario = import_namosim(Path(args.file), hauled=args.skills == HAUL)
    text = yaml.safe_dump(scenario, default_flow_style=None, sort_keys=False, allow_unicode=True, width=110)
    write_whole(args.out, "# Imported from namosim.\n" + text)
    print(f"wrote {args.out}; fixed obstacles: {len(scenario['fixed'])}, objects: {len(scenario['objects'])}")
    if args.skills == LIFT:
        print(
            "loads are lifted and the map is unknown, unlike in namosim; --skills haul gives its own problem"
        )
    return 0
