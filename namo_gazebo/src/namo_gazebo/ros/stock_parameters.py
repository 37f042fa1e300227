"""Checks the arguments of stock.launch, and prints as YAML what the nodes may know of its scenario."""

from __future__ import annotations

import argparse
import os
import sys
from typing import Any, Dict

from namo_core.configuration.config import parse_config
from namo_core.errors import InputError
from namo_sim.files import load_scenario
from namo_sim.ros.parameters import (
    check_gazebo_can_run,
    check_outputs,
    launch_parser,
    print_parameters,
    settings_from,
    to_parameters,
)
from namo_sim.stack import LOCALISATIONS, SOURCE_AGAIN

_CHOICES = {
    "sim": ("auto", "gazebo"),
    "mapper": ("auto", "rgbd"),
    "faults": ("",),
    "localisation": LOCALISATIONS,
    "noise": ("true", "false"),
    "paint": ("true", "false"),
}


def _parameters(args: argparse.Namespace) -> Dict[str, Any]:
    """Return the classes, the goal's radius and the settings. The map has no fence, as on a real robot."""
    for name, choices in _CHOICES.items():
        if getattr(args, name).lower() not in choices:
            allowed = " or ".join(map(repr, choices))
            raise InputError(f"{name}: with a stock TurtleBot3 it is {allowed}, not {getattr(args, name)!r}")
    parts = "STOCK", args.localisation.upper()
    missing = [name for part in parts for name in os.environ.get(f"NAMO_{part}_MISSING", "").split()]
    if missing:
        raise InputError(
            f"this launch needs packages that are not installed: {', '.join(missing)}; {SOURCE_AGAIN}"
        )
    scenario = load_scenario(args.scenario)
    check_gazebo_can_run(scenario)
    known = to_parameters(scenario)
    parameters = {key: known[key] for key in ("classes", "goal_radius", "keep_out", "keep_clear")}
    parameters["settings"] = settings_from(args)
    parse_config(parameters)
    check_outputs(args)
    return parameters


def main() -> None:
    """Print the parameter that the first argument names, or all of them for `all`."""
    key, *words = sys.argv[1:]
    args = launch_parser().parse_args(["--", *words])
    print_parameters(lambda: _parameters(args) if key == "all" else _parameters(args)[key])
