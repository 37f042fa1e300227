"""Flags that several subcommands share."""

from __future__ import annotations

import argparse
import os
from dataclasses import fields
from typing import Any, Collection, Dict, Mapping, Optional, Sequence

from namo_core.configuration.settings import Settings
from namo_core.configuration.text_file import FilePath
from namo_core.errors import InputError
from namo_core.values.grasp import LIFT
from namo_sim.compat import add_ways_flag
from namo_sim.files.output import check_writable

SCENARIO_HELP = "a scenario file, or the name of one that ships, such as case1"
HARD_HELP = "houses with chains, too little floor, and doorways that lead nowhere"


def add_footprint_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--footprint",
        metavar="'[[X, Y], ...]'",
        help="the robot's outline in generated houses, as costmap_2d takes it (default: a disc)",
    )


def add_skills_flag(parser: argparse.ArgumentParser, choices: Sequence[str], text: str) -> None:
    parser.add_argument("--skills", choices=choices, default=LIFT, help=f"{text} (default: %(default)s)")
    add_ways_flag(parser, choices)


def add_settings(parser: argparse.ArgumentParser, skip: Collection[str] = ()) -> None:
    """Add one flag for each field of Settings."""
    group = parser.add_argument_group("settings")
    for entry in fields(Settings):
        if entry.name in skip:
            continue
        kind = entry.metadata["type"]
        default = "the method's own" if entry.default is None else str(entry.default)
        group.add_argument(
            "--" + entry.name.replace("_", "-"),
            type=kind,
            default=entry.default,
            metavar={int: "N", float: "X"}.get(kind, "TEXT"),
            help=(entry.metadata["help"] + (f" (default: {default})" if default else "")).replace("%", "%%"),
        )


def settings_from(args: argparse.Namespace, **overrides: Any) -> Settings:
    """Return the settings that the flags give. An InputError names the flag at fault."""
    given = {entry.name: getattr(args, entry.name) for entry in fields(Settings) if entry.name in args}
    try:
        return Settings(**{**given, **overrides})
    except InputError as error:
        name, _, cause = str(error).partition(": ")
        if name not in given or name in overrides:
            raise
        raise InputError(f"--{name.replace('_', '-')}: {cause}") from None


def check_outputs(outputs: Mapping[str, Optional[str]], source: FilePath) -> None:
    """Refuse, before any work, an output that cannot be written or would overwrite a file in use."""
    uses: Dict[str, str] = {os.path.realpath(source): "the input"}
    for flag, path in outputs.items():
        if path is None:
            continue
        if not path:
            raise InputError(f"{flag}: the file's name is empty")
        check_writable(path)
        use = uses.setdefault(os.path.realpath(path), flag)
        if use != flag:
            raise InputError(f"{flag}: {path} is {use} too; choose another file")
