"""`namo bench --study guide`."""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Dict, List

from rich.console import Console
from rich.progress import Progress

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_planner.guides import make_guide
from namo_sim.bench.guide_study import Answer, as_csv, ask_all, label, table
from namo_sim.bench.variants import parse_variants
from namo_sim.cli.options import settings_from
from namo_sim.files import check_writable, write_whole
from namo_sim.generate.questions import PLAIN, WITH_A_WISH, make_question


def run(args: argparse.Namespace) -> int:
    """Ask the fixed questions of each guide. A method in `--methods` selects the prompt that it uses."""
    for name in ("scenarios", "houses", "runs", "scheduler", "wishes"):
        if getattr(args, name):
            raise InputError(f"--study guide: its questions are fixed and asked here, so it takes no {name}")
    common = settings_from(args)
    if common.guide is None and (common.base_url or common.model != Settings.model):
        common = replace(common, guide="llm")
    variants = parse_variants("namo,namo-llm" if args.methods is None else args.methods, common)
    rows = {label(each): each for each in (Settings(), *variants)}
    rows.pop("geometric stand-in", None)
    path = Path(args.out, "guide.csv")
    check_writable(path)
    for settings in rows.values():
        make_guide(settings)

    answers: Dict[str, List[Answer]] = {}
    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as progress:
        questions = [
            make_question(each) for each in progress.track(range(PLAIN + WITH_A_WISH), description="proving")
        ]
        try:
            for name, settings in rows.items():
                bar = progress.add_task("asking", total=len(questions))
                for answer in ask_all(settings, questions, partial(progress.advance, bar)):
                    answers.setdefault(name, []).append(answer)
        finally:  # Answers cost time and money.
            write_whole(path, as_csv(questions, answers))
    Console(width=None if sys.stdout.isatty() else 200, markup=False, highlight=False).print(
        table(questions, answers)
    )
    if len(rows) == 1:
        print("No model was asked: add --guide llm, with --model and --base-url.")
    print(f"wrote {path}")
    return 0
