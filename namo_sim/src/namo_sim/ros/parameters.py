"""Prints, as YAML, what the nodes may know of a scenario: neither its walls nor its objects."""

from __future__ import annotations

import argparse
import os
import sys
from dataclasses import asdict
from typing import Any, Callable, Dict

import shapely
import yaml

from namo_core.configuration.config import parse_config
from namo_core.configuration.text_file import blaming
from namo_core.errors import InputError
from namo_core.values.grasp import HAUL, LIFT
from namo_core.values.snapshot import Robot
from namo_core.values.zones import polygons_of
from namo_sim.faults import ROBOT_MARGIN, parse_faults
from namo_sim.files import check_writable, load_scenario
from namo_sim.files.output import suffix_of
from namo_sim.pictures import PLOT_SUFFIXES
from namo_sim.scenario import Scenario
from namo_sim.stack import LOCALISATIONS, SOURCE_AGAIN

EMBEDDED = {
    "mapper": "scan",
    "arm_interface": "typed",
    # Its sensors are exact, and its move_base drives straight: it needs every corner of a route.
    "scans": {"object_margin": 0.0},
    "drive": {"tolerance": 0.0, "handover": 0.0, "settle": 0.0},
}

GAZEBO_RADIUS = 0.3
"""What the robot in Gazebo needs, with room for move_base's tracking errors. A scenario may ask for more."""
GAZEBO_FOOTPRINT = [[-0.205, -0.155], [-0.205, 0.155], [0.077, 0.155], [0.077, -0.155]]
"""Its outline, as ROBOTIS gives it. A scenario's footprint may be larger."""
GMAPPING_MARGIN = 0.03


def to_parameters(scenario: Scenario) -> Dict[str, Any]:
    grid = scenario.grid
    classes = [
        {
            "name": name,
            "polygon": [list(map(float, corner)) for corner in kind.outline],
            "grasps": [list(map(float, point)) for point in kind.grasps],
            "movable": kind.movable,
            "height": kind.height,
            "mass": kind.mass,
            "skills": list(kind.skills),
            "needs_approval": name in scenario.needs_approval,
            **({} if kind.cost is None else {"cost": kind.cost}),
        }
        for name, kind in scenario.classes.items()
    ]
    return {
        "workspace": {
            "origin": list(map(float, grid.origin)),
            "size": [grid.cols * grid.resolution, grid.rows * grid.resolution],
            "resolution": grid.resolution,
        },
        "robot": _robot_parameters(scenario.task.robot),
        "classes": classes,
        "goal_radius": scenario.task.goal.radius,
        **{
            key: [[list(map(float, corner)) for corner in polygon] for polygon in polygons_of(zones)]
            for key, zones in scenario.zones._asdict().items()
        },
    }


def _robot_parameters(robot: Robot) -> Dict[str, Any]:
    parameters = {
        **asdict(robot),
        "skills": list(robot.skills),
        "footprint": list(map(list, robot.footprint)),
    }
    del parameters["padding"], parameters["radius" if robot.footprint else "footprint"]
    return parameters


def check_gazebo_can_run(scenario: Scenario) -> None:
    """Raise InputError for a day, since only the embedded simulator makes its changes."""
    if scenario.goals:
        raise InputError(
            f"{scenario.name}: goals: Gazebo runs a single goal; run a day in scenario.launch with sim:=embedded"
        )


def _fit_to_gazebo_robot(robot: Dict[str, Any], scenario: Scenario) -> None:
    """Raise the radius in the `robot`'s parameters to Gazebo's. Raises InputError if a footprint is too small."""
    if "radius" in robot:
        robot["radius"] = max(robot["radius"], GAZEBO_RADIUS)
    elif not shapely.Polygon(robot["footprint"]).covers(shapely.Polygon(GAZEBO_FOOTPRINT)):
        raise InputError(
            f"{scenario.name}: robot.footprint: must cover the robot in Gazebo, a Waffle Pi: {GAZEBO_FOOTPRINT}"
        )


def _margin(args: argparse.Namespace) -> float:
    if args.localisation not in LOCALISATIONS:
        raise InputError(f"localisation: {args.localisation!r} is not one of {', '.join(LOCALISATIONS)}")
    for name in ("noise", "paint"):
        if getattr(args, name).lower() not in ("true", "false"):
            raise InputError(f"{name}: {getattr(args, name)!r} is not true or false")
    if args.paint.lower() == "false" and (args.sim, args.mapper) != ("gazebo", "rgbd"):
        raise InputError("paint:=false is for sim:=gazebo with mapper:=rgbd")
    if args.sim != "gazebo" and (args.localisation != "truth" or args.noise.lower() == "true"):
        raise InputError(
            "localisation and noise are for sim:=gazebo; the embedded simulator has faults:=robot"
        )
    if args.localisation != "truth":
        missing = os.environ.get(f"NAMO_{args.localisation.upper()}_MISSING", "").strip()
        if missing:
            raise InputError(
                f"localisation:={args.localisation} needs a package that is not installed: {missing}"
            )
        return GMAPPING_MARGIN
    return ROBOT_MARGIN if args.faults and parse_faults(args.faults).robot else 0.0


def _choose_mapper(sim: str, mapper: str, faults: str, has_arm: bool = True) -> Dict[str, Any]:
    if sim not in ("embedded", "gazebo"):
        raise InputError(f"sim: {sim!r} is not one of auto, embedded, gazebo")
    if mapper not in ("hydra", "rgbd"):
        raise InputError(f"mapper: {mapper!r} is not one of auto, hydra, rgbd")
    if faults:
        with blaming("faults"):
            errors = parse_faults(faults)
            if sim != "embedded":
                raise InputError("only sim:=embedded simulates perception errors")
        return {**EMBEDDED, "scans": {}} if errors.robot else {**EMBEDDED, "mapper": "layers"}
    if sim == "embedded":
        return EMBEDDED
    missing = os.environ.get("NAMO_GAZEBO_MISSING" if has_arm else "NAMO_ARMLESS_MISSING", "").split()
    missing += os.environ.get("NAMO_HYDRA_MISSING", "").split() if mapper == "hydra" else []
    if missing:
        raise InputError(
            f"sim:=gazebo needs packages that are not installed: {', '.join(missing)}; {SOURCE_AGAIN}"
        )
    return {"mapper": mapper}


def launch_parser() -> argparse.ArgumentParser:
    """Return a parser of the arguments that every launch file with a scenario passes on."""
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("scenario", "sim", "mapper", "method", "guide", "seed", "record", "plot"):
        parser.add_argument(name)
    parser.add_argument("faults", nargs="?", default="")
    parser.add_argument("localisation", nargs="?", default="truth")
    parser.add_argument("noise", nargs="?", default="false")
    parser.add_argument("paint", nargs="?", default="true")
    return parser


def settings_from(args: argparse.Namespace) -> Dict[str, Any]:
    """Return the settings that the launch's arguments give."""
    seed = int(args.seed) if args.seed.isdecimal() else args.seed
    settings = {"method": args.method, "guide": args.guide, "seed": seed}
    return {key: value for key, value in settings.items() if value != ""}


def check_outputs(args: argparse.Namespace) -> None:
    """Raise InputError now if the record or the plot could not be written after the run."""
    if args.plot:
        suffix_of(args.plot, PLOT_SUFFIXES)
    for path in filter(None, (args.record, args.plot)):
        check_writable(path)


def print_parameters(make: Callable[[], Any]) -> None:
    """Print what `make` returns as YAML, or else stop the launch with its InputError."""
    try:
        yaml.safe_dump(make(), sys.stdout)
    except InputError as error:
        print(f"namo: {error}", file=sys.stderr)
        sys.exit(2)


def _parameters(args: argparse.Namespace) -> Dict[str, Any]:
    scenario = load_scenario(args.scenario)
    if args.sim == "gazebo":
        check_gazebo_can_run(scenario)
    parameters, skills = to_parameters(scenario), scenario.task.robot.skills
    parameters.update(_choose_mapper(args.sim, args.mapper, args.faults, LIFT in skills))
    parameters["robot"]["margin"] = _margin(args)
    if args.sim == "gazebo":
        _fit_to_gazebo_robot(parameters["robot"], scenario)
        parameters["robot"]["skills"] = [name for name in skills if name != HAUL]  # It has no hitch.
    parameters["settings"] = settings_from(args)
    parse_config(parameters)
    check_outputs(args)
    return parameters


def main() -> None:
    args = launch_parser().parse_args(["--", *sys.argv[1:]])
    print_parameters(lambda: _parameters(args))
