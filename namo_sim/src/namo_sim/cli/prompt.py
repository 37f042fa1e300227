"""Print the first prompt that the LLM guide would send in a scenario. It sends nothing and needs no key."""

from __future__ import annotations

import argparse
from dataclasses import fields
from typing import List, NoReturn

from namo_core.configuration.settings import Settings
from namo_core.errors import Cancelled, InputError, NamoError
from namo_planner.guides.base import Question
from namo_planner.guides.prompt import write_prompt
from namo_planner.guides.templates import template_of
from namo_sim.cli.options import SCENARIO_HELP, add_settings, settings_from
from namo_sim.files import load_scenario
from namo_sim.runner import solve


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", nargs="?", metavar="SCENARIO", help=SCENARIO_HELP)
    parser.add_argument("--template", action="store_true", help="print the template, to start your own from")
    add_settings(parser, skip={entry.name for entry in fields(Settings)} - {"method", "prompt", "wishes"})


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    template = template_of(settings)
    if args.template:
        print(template.template, end="")
        return 0
    if args.scenario is None:
        raise InputError("give a SCENARIO, or --template (see `namo prompt --help`)")
    scenario = load_scenario(args.scenario)
    asked: List[Question] = []

    def stop_at_first(question: Question) -> NoReturn:
        asked.append(question)
        raise Cancelled("the guide was asked")

    solve(scenario, settings, guide=stop_at_first)
    if not asked:
        raise NamoError(f"{args.scenario}: method {settings.method} never asks its guide here")
    print(write_prompt(asked[0], template, settings.wishes).text, end="")
    return 0
